// RUN: qopt %s --split-input-file --verify-diagnostics -p lower-loops > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --input stride=-3 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Counting down from 7 in steps of 3 meets 7, 4 and 1. A range that runs the wrong way is empty.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.for
// CHECK:       classical.assert {{%\w+}}, "the step of a range cannot be zero"
// CHECK-NOT:   classical.for
// CHECK:       classical.while
// CHECK-NOT:   classical.for
// RESULT:      down up shots
// RESULT-NEXT:   12  0   100
%stride = classical.input "stride" as "int" : i64
%zero = arith.constant 0 : i64
%seven = arith.constant 7 : i64
%down = classical.for %i = %seven to %zero step %stride carry(%sum = %zero : i64) {
  %next = arith.addi %sum, %i : i64
  classical.yield (%next : i64)
}
%up = classical.for %j = %zero to %seven step %stride carry(%count = %zero : i64) {
  classical.yield (%seven : i64)
}
classical.output "down" as "int" = %down : i64
classical.output "up" as "int" = %up : i64

// -----

// A controller can count 2**32 - 1 iterations by itself.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for %i = %one to %last step %one {
// CHECK-NEXT:    qasm.gate x %q
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 4294967295 : i64
classical.for %i = %one to %last step %one {
  qasm.gate x %q
}

// -----

// It cannot count one more.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.for
// CHECK:       classical.while
// CHECK:         qasm.gate x %q
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 4294967296 : i64
classical.for %i = %one to %last step %one {
  qasm.gate x %q
}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: this loop has exits; run lower-exits first
%n = classical.input "n" as "int" : i64
classical.for %i = %n to %n step %n {
  classical.break
}
