// RUN: qopt %s --split-input-file -p merge-gates > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Rotations add up across the control of a cx, and the pair of cx then cancels. H, Z, H is a flip.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate h %a
// CHECK-NEXT:  qasm.gate rz(3.14159{{[0-9]*}}) %a
// CHECK-NEXT:  qasm.gate h %a
// CHECK-NEXT:  %bit = qasm.measure %a
// RESULT:      bit shots
// RESULT-NEXT:   1   100
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate h %a
qasm.gate rz(1.5707963267948966) %a
qasm.gate cx %a, %b
qasm.gate rz(1.5707963267948966) %a
qasm.gate cx %a, %b
qasm.gate h %a
%bit = qasm.measure %a
classical.output "bit" as "bit" = %bit : i1

// -----

// Inverse pairs cancel from the inside out, and cz does not mind the order of its qubits.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   qasm.gate
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate h %a
qasm.gate t %a
qasm.gate cz %a, %b
qasm.gate cz %b, %a
qasm.gate tdg %a
qasm.gate h %a

// -----

// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate cx %a, %b
// CHECK-NEXT:  [[QUARTER:%\w+]] = arith.constant 2.500000e-01
// CHECK-NEXT:  [[SUM:%\w+]] = arith.addf {{.*}}%t
// CHECK-NEXT:  qasm.gate phase([[SUM]]) %a
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%t = classical.input "t" as "float" : f64
qasm.gate phase(0.25) %a
qasm.gate cx %a, %b
qasm.gate phase(%t) %a

// -----

// Z does not commute with the target of a cx, and a cx does not undo its mirror image.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate z %b
// CHECK-NEXT:  qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.gate z %b
// CHECK-NEXT:  qasm.gate cx %b, %a
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate z %b
qasm.gate cx %a, %b
qasm.gate z %b
qasm.gate cx %b, %a

// -----

// Nothing crosses a barrier, a delay, a measurement, a branch, or a box that it does not commute with.
// CHECK-LABEL: builtin.module
// CHECK-COUNT-9: qasm.gate z %q
%q = qasm.qubit "q"
%d = timing.constant "10ns"
qasm.gate z %q
qasm.barrier %q
qasm.gate z %q
timing.delay[%d] %q
qasm.gate z %q
%bit = qasm.measure %q
qasm.gate z %q
timing.box {
  qasm.gate z %q
  qasm.gate h %q
  qasm.gate z %q
}
qasm.gate z %q
classical.if %bit {
  qasm.gate z %q
}
qasm.gate z %q

// -----

// A rotation by θ costs θ²/4 in infidelity, and 1e-12 is allowed. In a loop such errors would add up.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   qasm.gate rx
// CHECK:       qasm.gate ry(0.0001) %q
// CHECK:       classical.for
// CHECK-NEXT:    qasm.gate rz(1.0e-07) %q
%q = qasm.qubit "q"
qasm.gate rx(1.0e-07) %q
qasm.gate ry(0.0001) %q
%one = arith.constant 1 : i64
%last = arith.constant 1000 : i64
classical.for %i = %one to %last step %one {
  qasm.gate rz(1.0e-07) %q
}

// -----

// What the program calibrates is left as written.
// CHECK-LABEL: builtin.module
// CHECK-COUNT-2: qasm.gate x %q
pulse.calibration inline "x" on (?) with (%any : !qasm.qubit) {}
%q = qasm.qubit "q"
qasm.gate x %q
qasm.gate x %q
