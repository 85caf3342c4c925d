// RUN: qopt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 1]]:11: error: expected ';'
int n = 1 int m = 2;

// -----

// CHECK: :[[# @LINE + 1]]:13: error: expected {{.*}}, found ';'
int n = 1 + ;

// -----

// CHECK: :[[# @LINE + 1]]:11: error: this '{' is never closed
if (true) {
  reset $0;

// -----

// CHECK: :[[# @LINE + 1]]:9: error: this string is never closed
include "stdgates.inc;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: cannot find the file 'missing.inc'
include "missing.inc";

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: only a variable, or part of one, can be assigned to
1 + 1 = 2;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: this comment is never closed
/* to the end
