// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// The loops add 1 + 5 (3 is skipped, and 7 stops), then 10 + 20, and 100 for each of two set bits.
// The while then counts up to a multiple of 7, and the shot ends in its case.
// CHECK-LABEL: builtin.module
// RESULT:        n shots
// RESULT-NEXT: 238   100
int n;
for int i in [1:2:9] {
  if (i == 3) continue;
  if (i == 7) break;
  n += i;
}
for int i in {10, 20} n += i;
for bit b in "101" { if (b) n += 100; }
while (n % 7 != 0) n += 1;
switch (n) {
  case 237, 238 { end; }
  default { n = -1; }
}
n = -2;

// -----

// CHECK-LABEL: builtin.module
// CHECK:       classical.if {{%\w+}} {
// CHECK-NEXT:    qasm.gate x
// CHECK-NEXT:  } else {
// CHECK-NEXT:    qasm.gate y
// CHECK-NEXT:  }
// CHECK:       [[START:%\w+]] = arith.constant 8 : i64
// CHECK-NEXT:  [[STOP:%\w+]] = arith.constant 0 : i64
// CHECK-NEXT:  [[STEP:%\w+]] = arith.constant -2 : i64
// CHECK-NEXT:  classical.for %i = [[START]] to [[STOP]] step [[STEP]] {
// CHECK:         classical.continue
// CHECK:       classical.while {
// CHECK-NEXT:    [[GO:%\w+]] = classical.load
// CHECK-NEXT:    classical.condition [[GO]]
// CHECK-NEXT:  } do {
// CHECK-NEXT:    classical.break
// CHECK:       classical.switch {{%\w+}} : i8 case [1, 255] {
// CHECK-NEXT:    classical.end
// CHECK-NEXT:  } default {
include "stdgates.inc";
qubit q;
input bool flag;
input int[8] n;
if (flag) x q; else y q;
for int i in [8:-2:0] { continue; }
while (flag) { break; }
switch (n) { case 1, -1 { end; } }

// -----

// CHECK: :[[# @LINE + 1]]:11: error: 'break' is not inside a loop
if (true) break;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'return' is not inside a subroutine
return;

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: the step of a range cannot be zero
for int i in [0:0:3] {}

// -----

// CHECK: :[[# @LINE + 2]]:12: error: unknown {{.*}} 'i'
for int i in [0:3] {}
int last = i;

// -----

// CHECK: :[[# @LINE + 2]]:32: error: 1 is already a case
input int n;
switch (n) { case 1 {} case 2, 1 {} }

// -----

// CHECK: :[[# @LINE + 2]]:19: error: 4 is not a value of uint[2]
input uint[2] n;
switch (n) { case 4 {} }

// -----

// CHECK: :[[# @LINE + 2]]:9: error: a switch needs an integer, not float
input float f;
switch (f) { case 1 {} }
