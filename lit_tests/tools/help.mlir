// RUN: qopt --help | filecheck %s

// CHECK: usage: qopt
// CHECK: --split-input-file
// CHECK: passes of qstrata:

// Each pass has a line with a summary.
// CHECK-DAG: {{^}} compile {{[A-Z]}}
// CHECK-DAG: {{^}} attach-target {{[A-Z]}}
// CHECK-DAG: {{^}} apply-directives {{[A-Z]}}
// CHECK-DAG: {{^}} apply-platform {{[A-Z]}}
// CHECK-DAG: {{^}} mark-held-qubits {{[A-Z]}}
// CHECK-DAG: {{^}} isolate-stretches {{[A-Z]}}
// CHECK-DAG: {{^}} inline-subroutines {{[A-Z]}}
// CHECK-DAG: {{^}} lower-exits {{[A-Z]}}
// CHECK-DAG: {{^}} lower-switches {{[A-Z]}}
// CHECK-DAG: {{^}} share-variables {{[A-Z]}}
// CHECK-DAG: {{^}} outline-pulses {{[A-Z]}}
// CHECK-DAG: {{^}} promote-variables {{[A-Z]}}
// CHECK-DAG: {{^}} fold-constants {{[A-Z]}}
// CHECK-DAG: {{^}} unroll-loops {{[A-Z]}}
// CHECK-DAG: {{^}} resolve-modifiers {{[A-Z]}}
// CHECK-DAG: {{^}} resolve-qubits {{[A-Z]}}
// CHECK-DAG: {{^}} simplify-gates {{[A-Z]}}
// CHECK-DAG: {{^}} merge-gates {{[A-Z]}}
// CHECK-DAG: {{^}} absorb-swaps {{[A-Z]}}
// CHECK-DAG: {{^}} drop-phases {{[A-Z]}}
// CHECK-DAG: {{^}} relax-toffolis {{[A-Z]}}
// CHECK-DAG: {{^}} decompose-gates {{[A-Z]}}
// CHECK-DAG: {{^}} merge-parities {{[A-Z]}}
// CHECK-DAG: {{^}} resynthesize-blocks {{[A-Z]}}
// CHECK-DAG: {{^}} place-qubits {{[A-Z]}}
// CHECK-DAG: {{^}} route-qubits {{[A-Z]}}
// CHECK-DAG: {{^}} translate-basis {{[A-Z]}}
// CHECK-DAG: {{^}} select-instructions {{[A-Z]}}
// CHECK-DAG: {{^}} reorder-gates {{[A-Z]}}
// CHECK-DAG: {{^}} insert-stretches {{[A-Z]}}
// CHECK-DAG: {{^}} link-calibrations {{[A-Z]}}
// CHECK-DAG: {{^}} lower-loops {{[A-Z]}}
// CHECK-DAG: {{^}} lower-delays {{[A-Z]}}
// CHECK-DAG: {{^}} hoist-invariants {{[A-Z]}}
// CHECK-DAG: {{^}} resolve-durations {{[A-Z]}}
// CHECK-DAG: {{^}} resolve-stretches {{[A-Z]}}
// CHECK-DAG: {{^}} schedule {{[A-Z]}}
// CHECK-DAG: {{^}} decouple {{[A-Z]}}
// CHECK-DAG: {{^}} space-signals {{[A-Z]}}
// CHECK-DAG: {{^}} lower-to-eqasm {{[A-Z]}}
// CHECK-DAG: {{^}} lower-to-controllers {{[A-Z]}}
// CHECK-DAG: {{^}} compensate-latencies {{[A-Z]}}
// CHECK-DAG: {{^}} allocate-registers {{[A-Z]}}
// CHECK-DAG: {{^}} check-memory {{[A-Z]}}
