// RUN: qopt %s --split-input-file -p simplify-gates | filecheck %s

// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.qubit
// CHECK-NEXT:  qasm.reset %a
// CHECK-NEXT:  qasm.gate x %b
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.reset %a
qasm.gate id %a
qasm.gate rz(0.0) %a
qasm.gate rx(6.283185307179586) %a
qasm.gate cphase(-6.283185307179586) %a, %b
qasm.gate x %b
qasm.reset %a

// -----

// A controlled rotation by 2π is Z on its control. The other angles are small or unknown, and not zero.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate crz(6.283185307179586) %a, %b
// CHECK-NEXT:  qasm.gate ctrl rz(6.283185307179586) %a, %b
// CHECK-NEXT:  qasm.gate rz(1.0e-06) %a
// CHECK-NEXT:  qasm.gate rz(%x) %a
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%x = classical.input "x" as "float" : f64
qasm.gate crz(6.283185307179586) %a, %b
qasm.gate ctrl rz(6.283185307179586) %a, %b
qasm.gate rz(1.0e-06) %a
qasm.gate rz(%x) %a

// -----

// A reset stays after a gate, a barrier or a delay.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.reset %q
// CHECK-NEXT:  qasm.gate x %q
// CHECK-NEXT:  qasm.reset %q
// CHECK-NEXT:  qasm.barrier %q
// CHECK-NEXT:  qasm.reset %q
// CHECK-NEXT:  timing.delay[%d] %q
// CHECK-NEXT:  qasm.reset %q
%q = qasm.qubit "q"
%d = timing.constant "10ns"
qasm.reset %q
qasm.gate x %q
qasm.reset %q
qasm.barrier %q
qasm.reset %q
timing.delay[%d] %q
qasm.reset %q

// -----

// What the program calibrates is left as written.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate id %q
// CHECK-NEXT:  qasm.reset %q
// CHECK-NEXT:  qasm.reset %q
pulse.calibration inline "id" on (?) with (%any : !qasm.qubit) {}
pulse.calibration inline "reset" on (?) with (%any : !qasm.qubit) {}
%q = qasm.qubit "q"
qasm.gate id %q
qasm.reset %q
qasm.reset %q
