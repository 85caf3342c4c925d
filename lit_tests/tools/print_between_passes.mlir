// RUN: qopt %s -p resolve-modifiers,merge-gates,simplify-gates --print-between-passes | filecheck %s

// CHECK-LABEL: IR after resolve-modifiers:
// CHECK:         qasm.gate s %q
// CHECK-NEXT:    qasm.gate sdg %q
// CHECK-NEXT:    qasm.gate id %q
// CHECK-LABEL: IR after merge-gates:
// CHECK:         qasm.qubit
// CHECK-NEXT:    qasm.gate id %q
// CHECK-NEXT:  }

// What the last pass leaves is the output, and has no heading.
// CHECK-NOT:   IR after
// CHECK:         qasm.qubit
// CHECK-NEXT:  }
%q = qasm.qubit "q"
qasm.gate s %q
qasm.gate inv s %q
qasm.gate id %q
