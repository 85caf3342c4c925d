// RUN: qopt %s --split-input-file --keep-meaning -p promote-variables,fold-constants,merge-parities > %t %{no-warnings}
// RUN: filecheck %s < %t

// Both t act on a ⊕ b, on different wires.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.gate rz(1.5707963267948966) %b
// CHECK-NEXT:  qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.gate cx %b, %a
// CHECK-NEXT:  }
include "stdgates.inc";
qubit a; qubit b;
cx a, b;
t b;
cx a, b;
cx b, a;
t a;

// -----

// A flip turns the sign of an angle, and a swap takes the value to another wire.
// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.qubit
// CHECK-NEXT:  qasm.gate x %a
// CHECK-NEXT:  qasm.gate swap %a, %b
// CHECK-NEXT:  }
include "stdgates.inc";
qubit a; qubit b;
t a;
x a;
swap a, b;
t b;

// -----

// A sum with a run-time angle stands at the last of its gates.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   qasm.gate rz
// CHECK:       qasm.gate swap %a, %b
// CHECK-NEXT:  arith.constant 2.500000e-01
// CHECK-NEXT:  [[SUM:%\w+]] = arith.addf {{.*}}%turn
// CHECK-NEXT:  qasm.gate rz([[SUM]]) %b
// CHECK-NOT:   qasm.gate
include "stdgates.inc";
input float turn;
qubit a; qubit b;
rz(0.25) a;
swap a, b;
rz(turn) b;

// -----

// A value is lost at an h, a barrier, a delay, a measurement and a branch.
// CHECK-LABEL:   builtin.module
// CHECK-COUNT-7: qasm.gate t %q
include "stdgates.inc";
qubit q;
t q;
h q;
t q;
barrier q;
t q;
delay[10ns] q;
t q;
bit c = measure q;
t q;
if (c) t q;
t q;
