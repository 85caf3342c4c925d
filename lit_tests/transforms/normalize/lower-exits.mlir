// RUN: qopt %s --split-input-file -p lower-exits > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Iterations 1, 3 and 4 add up to 8. The shot then ends before the sum is cleared.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{classical.(break|continue|end)}}
// RESULT:      sum shots
// RESULT-NEXT:   8   100
%sum = classical.variable "sum" output "int" : !classical.ref<i64>
%zero = arith.constant 0 : i64
%one = arith.constant 1 : i64
%two = arith.constant 2 : i64
%five = arith.constant 5 : i64
%ten = arith.constant 10 : i64
classical.for %i = %one to %ten step %one {
  %skip = arith.cmpi eq, %i, %two : i64
  classical.if %skip {
    classical.continue
  }
  %stop = arith.cmpi eq, %i, %five : i64
  classical.if %stop {
    classical.break
  }
  %old = classical.load %sum : !classical.ref<i64> -> i64
  %new = arith.addi %old, %i : i64
  classical.store %new, %sum : i64, !classical.ref<i64>
}
%total = classical.load %sum : !classical.ref<i64> -> i64
%done = arith.cmpi ne, %total, %zero : i64
classical.if %done {
  classical.end
}
classical.store %zero, %sum : i64, !classical.ref<i64>

// -----

// What follows a continue moves to the other side of its branch.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for
// CHECK:         classical.if %flag {
// CHECK-NOT:     {{qasm.gate|classical.continue}}
// CHECK:         } else {
// CHECK-NEXT:      qasm.gate x %q
// CHECK-NEXT:    }
// CHECK-NOT:   {{classical.(break|continue|end)}}
%q = qasm.qubit "q"
%flag = classical.input "flag" as "bool" : i1
%one = arith.constant 1 : i64
classical.for %i = %one to %one step %one {
  classical.if %flag {
    classical.continue
  }
  qasm.gate x %q
}

// -----

// A loop with no exit gets no flag.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.variable
// CHECK:       classical.while {
// CHECK-NEXT:    classical.condition %flag
// CHECK-NEXT:  } do {
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%flag = classical.input "flag" as "bool" : i1
classical.while {
  classical.condition %flag
} do {
  qasm.gate x %q
}
