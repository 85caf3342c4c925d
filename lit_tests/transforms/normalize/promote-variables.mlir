// RUN: qopt %s --split-input-file -p promote-variables > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A variable starts at zero, and a loop carries it: 0 + 1 + 2 + 3.
// CHECK-LABEL: builtin.module
// CHECK:       [[ZERO:%\w+]] = arith.constant 0 : i64
// CHECK-NOT:   {{classical.(variable|load|store)}}
// CHECK:       [[SUM:%\w+]] = classical.for %i = %one to %three step %one carry([[OLD:%\w+]] = [[ZERO]] : i64) {
// CHECK-NEXT:    [[NEW:%\w+]] = arith.addi [[OLD]], %i
// CHECK-NEXT:    classical.yield ([[NEW]] : i64)
// CHECK-NEXT:  }
// CHECK-NEXT:  classical.output "sum" as "int" = [[SUM]]
// RESULT:      sum shots
// RESULT-NEXT:   6   100
%sum = classical.variable "sum" output "int" : !classical.ref<i64>
%one = arith.constant 1 : i64
%three = arith.constant 3 : i64
classical.for %i = %one to %three step %one {
  %old = classical.load %sum : !classical.ref<i64> -> i64
  %new = arith.addi %old, %i : i64
  classical.store %new, %sum : i64, !classical.ref<i64>
}

// -----

// A branch gives only the variables that it changes.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{classical.(variable|load|store)}}
// CHECK:       [[CHANGED:%\w+]] = classical.if %flag -> (i8) {
// CHECK-NEXT:    classical.yield (%y : i8)
// CHECK-NEXT:  } else {
// CHECK-NEXT:    classical.yield (%x : i8)
// CHECK-NEXT:  }
// CHECK-DAG:   classical.output "changed" as "uint[8]" = [[CHANGED]]
// CHECK-DAG:   classical.output "same" as "uint[8]" = %y
%flag = classical.input "flag" as "bool" : i1
%x = classical.input "x" as "uint[8]" : i8
%y = classical.input "y" as "uint[8]" : i8
%changed = classical.variable "changed" output "uint[8]" : !classical.ref<i8>
%same = classical.variable "same" output "uint[8]" : !classical.ref<i8>
classical.store %x, %changed : i8, !classical.ref<i8>
classical.store %y, %same : i8, !classical.ref<i8>
classical.if %flag {
  %read = classical.load %same : !classical.ref<i8> -> i8
  classical.store %read, %changed : i8, !classical.ref<i8>
}

// -----

// An output is set wherever the shot can end.
// CHECK-LABEL: builtin.module
// CHECK:       classical.if %flag
// CHECK-NEXT:    classical.output "out" as "uint[8]" = %x
// CHECK-NEXT:    classical.end
// CHECK:       classical.output "out" as "uint[8]" = %y
%flag = classical.input "flag" as "bool" : i1
%x = classical.input "x" as "uint[8]" : i8
%y = classical.input "y" as "uint[8]" : i8
%out = classical.variable "out" output "uint[8]" : !classical.ref<i8>
classical.store %x, %out : i8, !classical.ref<i8>
classical.if %flag {
  classical.end
}
classical.store %y, %out : i8, !classical.ref<i8>

// -----

// An output stays a variable while a subroutine can end the shot.
// CHECK-LABEL: builtin.module
// CHECK:       %out = classical.variable "out" output "bool"
// CHECK-NEXT:  classical.store %flag, %out
// CHECK-NEXT:  func.call @stop_if(%flag)
func.func private @stop_if(%stop : i1) {
  classical.if %stop {
    classical.end
  }
  func.return
}
%flag = classical.input "flag" as "bool" : i1
%out = classical.variable "out" output "bool" : !classical.ref<i1>
classical.store %flag, %out : i1, !classical.ref<i1>
func.call @stop_if(%flag) : (i1) -> ()
