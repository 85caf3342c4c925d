// RUN: qopt %s --split-input-file -p isolate-stretches | filecheck %s

// The whole block goes in a scope. A branch on qubits gets one of its own, and so does its body.
// CHECK-LABEL: builtin.module
// CHECK:       %g = timing.stretch "g"
// CHECK-NEXT:  timing.scope {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:    %bit = qasm.measure %q
// CHECK-NEXT:    timing.scope {
// CHECK-NEXT:      classical.if %bit {
// CHECK-NEXT:        timing.scope {
// CHECK-NEXT:          %twice = timing.add %g, %g
// CHECK-NEXT:          timing.delay[%twice] %q
// CHECK-NEXT:        }
// CHECK-NEXT:      }
// CHECK-NEXT:    }
// CHECK-NEXT:    qasm.gate h %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%g = timing.stretch "g"
timing.delay[%g] %q
%bit = qasm.measure %q
classical.if %bit {
  %twice = timing.add %g, %g
  timing.delay[%twice] %q
}
qasm.gate h %q

// -----

// A call is one operation of the scope. It needs a scope of its own only if it acts on qubits.
// CHECK-LABEL: builtin.module
// CHECK:       timing.scope {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:    func.call @nothing()
// CHECK-NEXT:    timing.scope {
// CHECK-NEXT:      func.call @flip(%q)
// CHECK-NEXT:    }
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:  }
func.func private @nothing() {
  func.return
}
func.func private @flip(%a: !qasm.qubit) {
  qasm.gate x %a
  func.return
}
%q = qasm.qubit "q"
%g = timing.stretch "g"
timing.delay[%g] %q
func.call @nothing() : () -> ()
func.call @flip(%q) : (!qasm.qubit) -> ()
timing.delay[%g] %q

// -----

// A statement that may stop the shot ends the scope, and what the scope measures comes out of it.
// CHECK-LABEL: builtin.module
// CHECK:       [[BIT:%\w+]] = timing.scope -> (i1) {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:    [[INNER:%\w+]] = qasm.measure %q
// CHECK-NEXT:    classical.yield ([[INNER]] : i1)
// CHECK-NEXT:  }
// CHECK-NEXT:  classical.if [[BIT]] {
// CHECK-NEXT:    classical.end
// CHECK-NEXT:  }
// CHECK-NEXT:  timing.scope {
// CHECK-NEXT:    timing.delay[%g] %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%g = timing.stretch "g"
timing.delay[%g] %q
%bit = qasm.measure %q
classical.if %bit {
  classical.end
}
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
