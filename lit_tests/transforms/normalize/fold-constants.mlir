// RUN: qopt %s --split-input-file --verify-diagnostics -p fold-constants > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Integers wrap at their width, and divide as in C.
// CHECK-LABEL: builtin.module
// CHECK-DAG:   [[WRAPPED:%\w+]] = arith.constant 44 : i8
// CHECK-DAG:   [[QUOTIENT:%\w+]] = arith.constant -3 : i8
// CHECK-DAG:   [[REMAINDER:%\w+]] = arith.constant -1 : i8
// CHECK:       classical.output "wrapped" as "int[8]" = [[WRAPPED]]
// CHECK-NEXT:  classical.output "quotient" as "int[8]" = [[QUOTIENT]]
// CHECK-NEXT:  classical.output "remainder" as "int[8]" = [[REMAINDER]]
// RESULT:      wrapped quotient remainder shots
// RESULT-NEXT:      44       -3        -1   100
%hundred = arith.constant 100 : i8
%three = arith.constant 3 : i8
%two = arith.constant 2 : i8
%minus_seven = arith.constant -7 : i8
%wrapped = arith.muli %hundred, %three : i8
%quotient = classical.sdiv %minus_seven, %two : (i8, i8) -> i8
%remainder = classical.srem %minus_seven, %two : (i8, i8) -> i8
classical.output "wrapped" as "int[8]" = %wrapped : i8
classical.output "quotient" as "int[8]" = %quotient : i8
classical.output "remainder" as "int[8]" = %remainder : i8

// -----

// A constant becomes part of its gate, and chooses a qubit, a branch or a duration.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %a = qasm.qubit
// CHECK-NEXT:  %b = qasm.qubit
// CHECK-NEXT:  qasm.gate rz(1.5) %b
// CHECK-NEXT:  qasm.gate x %a
// CHECK-NEXT:  [[HALF:%\w+]] = timing.constant "50ns"
// CHECK-NEXT:  timing.delay{{.}}[[HALF]]] %a
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%half = arith.constant 0.5 : f64
%three = arith.constant 3.0 : f64
%angle = arith.mulf %half, %three : f64
%one = arith.constant 1 : i64
%pair = qasm.register %a, %b : !qasm.register<2>
%second = qasm.select %pair[%one] : !qasm.register<2>
qasm.gate rz(%angle) %second
%yes = arith.cmpf olt, %half, %three : f64
classical.assert %yes, "holds"
classical.if %yes {
  qasm.gate x %a
} else {
  qasm.gate y %a
}
%zero = arith.constant 0 : i64
classical.for %i = %one to %zero step %one {
  qasm.gate z %a
}
%whole = timing.constant "100ns"
%wait = timing.mul %whole, %half
timing.delay[%wait] %a

// -----

// A small branch with no effects becomes a select.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.if
// CHECK:       [[CHOSEN:%\w+]] = arith.select %flag, %x, %y
// CHECK-NEXT:  classical.output "r" as "uint[8]" = [[CHOSEN]]
%flag = classical.input "flag" as "bool" : i1
%x = classical.input "x" as "uint[8]" : i8
%y = classical.input "y" as "uint[8]" : i8
%r = classical.if %flag -> (i8) {
  classical.yield (%x : i8)
} else {
  classical.yield (%y : i8)
}
classical.output "r" as "uint[8]" = %r : i8

// -----

// What can fail stays though unused, as does an error that only some shots hit.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   arith.addi
// CHECK:       classical.udiv %x, %x
// CHECK-NOT:   arith.addi
// CHECK:       classical.if %flag {
// CHECK:         classical.udiv %zero, %zero
%flag = classical.input "flag" as "bool" : i1
%x = classical.input "x" as "uint[8]" : i8
%unused = arith.addi %x, %x : i8
%risky = classical.udiv %x, %x : (i8, i8) -> i8
classical.if %flag {
  %zero = arith.constant 0 : i8
  %doomed = classical.udiv %zero, %zero : (i8, i8) -> i8
}

// -----

// Zero times a float is not always zero: the float may be negative, infinite or NaN.
// CHECK-LABEL: builtin.module
// CHECK:       [[PRODUCT:%\w+]] = arith.mulf %x, %zero
// CHECK-NEXT:  classical.output "r" as "float" = [[PRODUCT]]
%x = classical.input "x" as "float" : f64
%zero = arith.constant 0.0 : f64
%r = arith.mulf %x, %zero : f64
classical.output "r" as "float" = %r : f64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: division by zero
%zero = arith.constant 0 : i8
%doomed = classical.sdiv %zero, %zero : (i8, i8) -> i8

// -----

// CHECK: :[[# @LINE + 2]]:1: error: index 4 is out of range for size 4
%four = arith.constant 4 : i64
%doomed = classical.index %four [4] : (i64) -> i64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: this never holds
%no = arith.constant false
classical.assert %no, "this never holds"
