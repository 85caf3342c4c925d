// RUN: qstrata compile %s -O0 --target %S/../Inputs/timed.json --emit stats | filecheck %s --match-full-lines

// Each op counts once, however often it runs, except under "executed". The deepest path is x, cx, cx, measure
// and the two x of the longer branch; a barrier adds no depth.
// CHECK:      {
// CHECK-NEXT:   "counts": {"cx": 2, "measure": 1, "x": 5},
// CHECK-NEXT:   "depth": 6,
// CHECK-NEXT:   "two_qubit_gates": 2,
// CHECK-NEXT:   "qubits": 4,
// CHECK-NEXT:   "layout": {"qubits": ["q[0]", "q[1]", "q[2]", "q[3]"], "initial": [0, 1, 2, 3], "final": [0, 1, 2, 3]},
// CHECK-NEXT:   "approximation": {"rewrites": 0, "infidelity": 0.0, "worst": 0.0},
// CHECK-NEXT:   "executed": {"counts": {"cx": {"least": 2, "most": 2}, "measure": {"least": 1, "most": 1}, "x": {"least": 102, "most": 103}}, "two_qubit_gates": {"least": 2, "most": 2}}
// CHECK-NEXT: }
include "stdgates.inc";
qubit[4] q;
x q[0];
cx q[0], q[1];
barrier q[1], q[2];
cx q[1], q[2];
bit c = measure q[2];
if (c) { x q[2]; x q[2]; } else { x q[2]; }
for int i in [1:100] { x q[3]; }
