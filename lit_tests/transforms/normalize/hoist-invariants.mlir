// RUN: qopt %s --split-input-file -p hoist-invariants | filecheck %s

// A chain of invariants leaves a box and the loop around it. What depends on the iteration stays.
// CHECK-LABEL: builtin.module
// CHECK:       %square = arith.mulf %t, %t
// CHECK-NEXT:  %sine = math.sin %square
// CHECK-NEXT:  classical.for %i
// CHECK-NEXT:    timing.box {
// CHECK-NEXT:      qasm.gate rz(%sine) %q
// CHECK-NEXT:    }
// CHECK-NEXT:    %angle = arith.sitofp %i
// CHECK-NEXT:    qasm.gate rx(%angle) %q
%q = qasm.qubit "q"
%t = classical.input "t" as "float" : f64
%one = arith.constant 1 : i64
%last = arith.constant 100 : i64
classical.for %i = %one to %last step %one {
  timing.box {
    %square = arith.mulf %t, %t : f64
    %sine = math.sin %square : f64
    qasm.gate rz(%sine) %q
  }
  %angle = arith.sitofp %i : i64 to f64
  qasm.gate rx(%angle) %q
}

// -----

// A division may fail, so it stays in a block that may not run. A call to an extern always stays.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for %i = %one to %n
// CHECK-NEXT:    classical.sdiv %one, %n
// CHECK:       classical.for %j = %one to %one
// CHECK-NEXT:    classical.call @random(%n)
// CHECK-NEXT:    classical.if %flag {
// CHECK-NEXT:      classical.srem %one, %n
classical.extern @random ["int"] -> "int"
%flag = classical.input "flag" as "bool" : i1
%n = classical.input "n" as "int" : i64
%one = arith.constant 1 : i64
classical.for %i = %one to %n step %one {
  %quotient = classical.sdiv %one, %n : (i64, i64) -> i64
}
classical.for %j = %one to %one step %one {
  %drawn = classical.call @random(%n) : (i64) -> i64
  classical.if %flag {
    %remainder = classical.srem %one, %n : (i64, i64) -> i64
  }
}
