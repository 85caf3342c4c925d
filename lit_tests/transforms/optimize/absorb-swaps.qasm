// RUN: qopt %s --split-input-file --keep-meaning -p 'attach-target{target="line:3"},promote-variables,absorb-swaps' > %t %{no-warnings}
// RUN: filecheck %s < %t

// What follows the swap names the other qubit, and the module notes where each state ends.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  qstrata.permutation = #qasm.permutation<1, 0>
// CHECK:       qasm.gate x %a
// CHECK-NEXT:  qasm.gate h %b
// CHECK-NEXT:  qasm.barrier %b, %a
// CHECK-NEXT:  qasm.measure %a
include "stdgates.inc";
qubit a; qubit b;
x a;
swap a, b;
h a;
barrier a, b;
bit c = measure b;

// -----

// A swap stays before a barrier that gates follow, and inside a branch.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap %a, %b
// CHECK-NEXT:  qasm.barrier %a, %b
// CHECK:       classical.if
// CHECK-NEXT:    qasm.gate swap %a, %b
include "stdgates.inc";
qubit a; qubit b;
x a;
swap a, b;
barrier a, b;
h a;
bit c = measure a;
if (c) swap a, b;
c = measure b;

// -----

// The result of a program that measures nothing is its unitary.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap %a, %b
// CHECK-NEXT:  qasm.gate h %a
include "stdgates.inc";
qubit a; qubit b;
swap a, b;
h a;

// -----

// As written, this fits the line. Without its swap, all three pairs would have to meet.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap %q0, %q1
// CHECK-NEXT:  qasm.gate cx %q1, %q2
include "stdgates.inc";
qubit[3] q;
h q[0];
cx q[0], q[1];
cx q[1], q[2];
swap q[0], q[1];
cx q[1], q[2];
bit[3] c = measure q;
