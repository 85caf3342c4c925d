// RUN: qstrata compile %s --emit cqasm | filecheck %s --match-full-lines
// RUN: qstrata compile %s --emit cqasm --target cc_light.s7 -O0 | filecheck %s --check-prefix=TIMED
// RUN: qstrata compile %s --emit cqasm --target cc_light.s7 --level gates | filecheck %s --check-prefix=UNTIMED
// RUN: not qstrata compile %s --emit cqasm3 2>&1 | filecheck %s --check-prefix=FEEDBACK
// RUN: grep -v '^if' %s > %t.qasm
// RUN: qstrata compile %t.qasm --emit cqasm3 | filecheck %s --check-prefix=THREE --match-full-lines
include "stdgates.inc";
qubit[3] q;
bit[2] c;
x q[0];
x q[1];
cz q[0], q[1];
delay[40ns] q[0];
c[1] = measure q[0];
// FEEDBACK: cqasm.qasm:[[# @LINE + 1]]:{{.*}} error: cQASM 3 has no feedback
if (!c[1]) y q[2];
c[0] = measure q[2];

// CHECK:      version 1.0
// CHECK-NEXT: qubits 3
// CHECK-NEXT: # c[0] is b[2], c[1] is b[0]
// CHECK-NEXT: x q[0]
// CHECK-NEXT: x q[1]
// CHECK-NEXT: cz q[0], q[1]
// CHECK-NEXT: wait q[0], 40
// CHECK-NEXT: measure q[0]
// CHECK-NEXT: not b[0]
// CHECK-NEXT: c-y b[0], q[2]
// CHECK-NEXT: measure q[2]
// CHECK-NEXT: not b[0]

// The two cycles of cz and the two of the wait.
// TIMED:      { x q[{{.}}] | x q[{{.}}] }
// TIMED-NEXT: cz
// TIMED-NEXT: skip 3
// TIMED-NEXT: measure

// UNTIMED-NOT: skip
// UNTIMED:     # wait q[{{.}}], 2
// UNTIMED-NOT: skip

// THREE:      version 3.0
// THREE-NEXT: qubit[3] q
// THREE-NEXT: bit[2] c
// THREE:      CZ q[0], q[1]
// THREE-NEXT: wait(40) q[0]
// THREE-NEXT: c[1] = measure q[0]
// THREE-NEXT: c[0] = measure q[2]
