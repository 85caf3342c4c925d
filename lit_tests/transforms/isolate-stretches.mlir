// RUN: qopt %s --split-input-file -p isolate-stretches | filecheck %s

// The whole basic block goes in the scope, and what it measures comes out.
// CHECK-LABEL: builtin.module
// CHECK:       %g = timing.stretch "g"
// CHECK-NEXT:  [[BIT:%\w+]] = timing.scope -> (i1) {
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:    [[INNER:%\w+]] = qasm.measure %q
// CHECK-NEXT:    classical.yield ([[INNER]] : i1)
// CHECK-NEXT:  }
// CHECK-NEXT:  classical.if [[BIT]] {
// CHECK-NEXT:    timing.scope {
// CHECK-NEXT:      [[TWICE:%\w+]] = timing.add %g, %g
// CHECK-NEXT:      timing.delay{{.}}[[TWICE]]] %q
// CHECK-NEXT:    }
// CHECK-NEXT:  }
// CHECK-NEXT:  qasm.gate h %q
%q = qasm.qubit "q"
%g = timing.stretch "g"
qasm.gate x %q
timing.delay[%g] %q
%bit = qasm.measure %q
classical.if %bit {
  %twice = timing.add %g, %g
  timing.delay[%twice] %q
}
qasm.gate h %q

// -----

// A call ends a basic block.
// CHECK-LABEL: builtin.module
// CHECK:       timing.scope {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:  }
// CHECK-NEXT:  func.call @f()
// CHECK-NEXT:  timing.scope {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:  }
func.func private @f() {
  func.return
}
%q = qasm.qubit "q"
%g = timing.stretch "g"
timing.delay[%g] %q
func.call @f() : () -> ()
timing.delay[%g] %q

// -----

// A box is a scope already, and a fixed delay needs none.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   timing.scope
// CHECK:       timing.box {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:  }
// CHECK-NEXT:  timing.delay[%fixed] %q
%q = qasm.qubit "q"
%g = timing.stretch "g"
%fixed = timing.constant "10ns"
timing.box {
  timing.delay[%g] %q
}
timing.delay[%fixed] %q

// -----

// The duration of a box belongs to the scope outside it.
// CHECK-LABEL: builtin.module
// CHECK:       timing.scope {
// CHECK-NEXT:    timing.box[%g] {
// CHECK-NEXT:      qasm.gate x %q
%q = qasm.qubit "q"
%g = timing.stretch "g"
timing.box[%g] {
  qasm.gate x %q
}
