// RUN: qopt %s --split-input-file -p lower-switches > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// The values 0 to 5 reach every case and the default: 1 + 10 + 1 + 100 + 1000 + 1000.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.switch
// RESULT:       sum shots
// RESULT-NEXT: 2112   100
%zero = arith.constant 0 : i64
%one = arith.constant 1 : i64
%five = arith.constant 5 : i64
%sum = classical.for %i = %zero to %five step %one carry(%so_far = %zero : i64) {
  %term = classical.switch %i : i64 -> (i64) case [0, 2] {
    classical.yield (%one : i64)
  } case [1] {
    %ten = arith.constant 10 : i64
    classical.yield (%ten : i64)
  } case [3] {
    %hundred = arith.constant 100 : i64
    classical.yield (%hundred : i64)
  } default {
    %thousand = arith.constant 1000 : i64
    classical.yield (%thousand : i64)
  }
  %next = arith.addi %so_far, %term : i64
  classical.yield (%next : i64)
}
classical.output "sum" as "int" = %sum : i64

// -----

// CHECK-LABEL: builtin.module
// CHECK:       [[THREE:%\w+]] = arith.constant 3 : i8
// CHECK-NEXT:  [[IS_THREE:%\w+]] = arith.cmpi eq, %v, [[THREE]]
// CHECK-NEXT:  classical.if [[IS_THREE]] {
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:  } else {
// CHECK-NEXT:    qasm.gate y %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%v = classical.input "v" as "uint[8]" : i8
classical.switch %v : i8 case [3] {
  qasm.gate x %q
} default {
  qasm.gate y %q
}

// -----

// With no case, the default always runs.
// CHECK-LABEL: builtin.module
// CHECK:       [[NEVER:%\w+]] = arith.constant false
// CHECK-NEXT:  classical.if [[NEVER]] {
// CHECK:       } else {
// CHECK-NEXT:    qasm.gate y %q
%q = qasm.qubit "q"
%v = classical.input "v" as "uint[8]" : i8
classical.switch %v : i8 default {
  qasm.gate y %q
}
