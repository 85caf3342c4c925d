// RUN: qopt %s --split-input-file --keep-meaning -p canonicalize > %t %{no-warnings}
// RUN: filecheck %s < %t

// A branch on a constant becomes the side that it takes, and a loop that never runs goes.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %q = qasm.qubit
// CHECK-NEXT:  qasm.gate x %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%true = arith.constant true
%zero = arith.constant 0 : i64
%one = arith.constant 1 : i64
classical.if %true { qasm.gate x %q } else { qasm.gate y %q }
classical.for %i = %one to %zero step %one { qasm.gate h %q }

// -----

// Arithmetic folds into the gate that uses it, and a constant index names its qubit.
// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.qubit
// CHECK-NEXT:  qasm.gate rx(3.0) %b
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%both = qasm.register %a, %b : !qasm.register<2>
%seven = arith.constant 7 : i64
%two = arith.constant 2 : i64
%three = classical.sdiv %seven, %two : (i64, i64) -> i64
%index = classical.srem %seven, %two : (i64, i64) -> i64
%angle = arith.sitofp %three : i64 to f64
%chosen = qasm.select %both[%index] : !qasm.register<2>
qasm.gate rx(%angle) %chosen

// -----

// Modifiers that do nothing go. A rotation by zero goes too, and one by a whole turn, which is -1, stays.
// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.qubit
// CHECK-NEXT:  qasm.gate sdg %a
// CHECK-NEXT:  qasm.gate ctrl t %a, %b
// CHECK-NEXT:  qasm.gate ctrl rz(6.283185307179586) %a, %b
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate inv s %a
qasm.gate ctrl inv pow(1) inv t %a, %b
qasm.gate ctrl rz(0.0) %a, %b
qasm.gate ctrl rz(6.283185307179586) %a, %b
