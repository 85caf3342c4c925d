// RUN: qopt %s -o %t.mlir 2>&1 | filecheck %s
// RUN: not qstrata compile %s --strict --syntax-only 2>&1 | filecheck %s --check-prefix=STRICT

OPENQASM 3;
include "stdgates.inc";

// A spelling of the drafts is named once, with today's. With --strict it is an error.
// STRICT: :[[# @LINE + 2]]:7: error: a constant with no type is a draft spelling
// CHECK:  :[[# @LINE + 1]]:7: warning: a constant with no type is a draft spelling; write {{.*}}const int
const n = 2;
// CHECK-NOT: a constant with no type
const m = 3;

// CHECK: :[[# @LINE + 1]]:8: warning: a size after the name is a draft spelling; write 'qubit[size] q'
qubit q[2];

// CHECK: :[[# @LINE + 1]]:5: warning: a loop variable with no type is a draft spelling; write 'for int i in'
for i in [0:1] { x q[i]; }

// CHECK: :[[# @LINE + 1]]:29: warning: the specification allows an array only in the global scope
def local() { array[int, 2] a = {1, 2}; }

// A division of integers is real only in an exponent.
// CHECK:     :[[# @LINE + 2]]:5: warning: 1/2 is a division of integers, and gives 0; write 1.0/2 for a real number
// CHECK-NOT: warning:
rz(1/2) q[0];
pow(1/2) @ x q[0];
rz(4/2) q[0];
