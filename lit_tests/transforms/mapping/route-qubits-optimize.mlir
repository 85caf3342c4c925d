// RUN: qopt %s --split-input-file --keep-meaning -p 'attach-target{target="line:3"},route-qubits{optimize=true}' > %t %{no-warnings}
// RUN: sed '/pulse.calibration/,/^  }/d' %t | grep -E 'module|qasm.(gate|barrier)' | filecheck %s
// RUN: qopt %s --split-input-file -p 'attach-target{target="line:3"},route-qubits' | filecheck %s --check-prefix=PLAIN

// A bridge takes the cx over b and moves nothing, so the pairs that follow are still coupled.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  final = [0, 1, 2]
// CHECK-NEXT:  qasm.gate cx %p0, %p1
// CHECK-NEXT:  qasm.gate cx %p1, %p2
// CHECK-NEXT:  qasm.gate cx %p0, %p1
// CHECK-NEXT:  qasm.gate cx %p1, %p2
// CHECK-NEXT:  qasm.barrier
// CHECK-NOT:   swap
// PLAIN-LABEL:   builtin.module
// PLAIN-COUNT-2: qasm.gate swap
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 1
%c = qasm.qubit "c" on 2
qasm.gate cx %a, %c
qasm.barrier %a, %b, %c
qasm.gate cx %a, %b
qasm.gate cx %b, %c
qasm.gate h %b
qasm.gate cx %a, %b

// -----

// The unused qubit is in |0⟩, so two cx move a into it.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  initial = [0, 2], final = [1, 2]
// CHECK-NEXT:  qasm.gate cx %p0, %p1
// CHECK-NEXT:  qasm.gate cx %p1, %p0
// CHECK-NEXT:  qasm.gate cx %p1, %p2
// CHECK-NOT:   qasm.gate
// PLAIN-LABEL: builtin.module
// PLAIN:       qasm.gate swap
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 2
qasm.gate cx %a, %b

// -----

// The cz commute, so those that are on couplings go first. In the order written they take two swaps.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  qasm.gate cz
// CHECK-NEXT:  qasm.gate cz
// CHECK-NEXT:  qasm.gate swap
// CHECK-NEXT:  qasm.gate cz
// CHECK-NOT:   qasm.gate
// PLAIN-LABEL:   builtin.module
// PLAIN-COUNT-2: qasm.gate swap
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 1
%c = qasm.qubit "c" on 2
qasm.gate cz %a, %c
qasm.gate cz %a, %b
qasm.gate cz %b, %c

// -----

// A program with a calibration of its own gets a plain swap.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  qasm.gate swap
// CHECK-NEXT:  qasm.gate cx
// CHECK-NOT:   qasm.gate
// PLAIN-LABEL: builtin.module
pulse.calibration inline "x" on (?) with (%any : !qasm.qubit) {}
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 2
qasm.gate cx %a, %b
