// RUN: qopt %s --split-input-file --verify-diagnostics --keep-meaning \
// RUN:   -p 'attach-target{target="line:4"},promote-variables,place-qubits{layout="0,1,2,3"},route-qubits' > %t %{no-warnings}
// RUN: filecheck %s < %t

// No layout holds this triangle, so the branch undoes its swap, and both paths meet in one layout.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  final = [0, 1, 2, 3]
// CHECK-NOT:   swap
// CHECK:       classical.if
// CHECK:         qasm.gate swap [[PAIR:.*]]
// CHECK-NEXT:    qasm.gate cx
// CHECK-NEXT:    qasm.gate swap [[PAIR]]
// CHECK-NEXT:  }
// CHECK-NOT:   swap
include "stdgates.inc";
qubit[4] q;
ry(1) q;
bit m = measure q[3];
if (m) { cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2]; }
bit[4] c = measure q;

// -----

// Sides that want the same swap meet in the layout after it.
// CHECK-LABEL: builtin.module
// CHECK:       classical.if
// CHECK:         qasm.gate swap [[PAIR:.*]]
// CHECK-NEXT:    qasm.gate cx
// CHECK-NEXT:  } else {
// CHECK:         qasm.gate swap [[PAIR]]
// CHECK-NEXT:    qasm.gate cy
// CHECK-NEXT:  }
// CHECK-NOT:   swap
include "stdgates.inc";
qubit[4] q;
ry(1) q;
bit m = measure q[3];
if (m) { cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2]; } else { cy q[0], q[1]; cy q[1], q[2]; cy q[0], q[2]; }
bit[4] c = measure q;

// -----

// One swap in front of a loop serves all its iterations.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap
// CHECK-NOT:   swap
// CHECK:       classical.for
// CHECK-NOT:   swap
include "stdgates.inc";
qubit[4] q;
for int i in [1:3] { cx q[0], q[2]; h q[0]; }

// -----

// Each iteration ends in the layout that it began in.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  final = [0, 1, 2, 3]
// CHECK-NOT:   swap
// CHECK:       classical.for
// CHECK:         qasm.gate swap [[PAIR:.*]]
// CHECK-NEXT:    qasm.gate cx
// CHECK-NEXT:    qasm.gate swap [[PAIR]]
// CHECK-NEXT:  }
// CHECK-NOT:   swap
include "stdgates.inc";
qubit[4] q;
for int i in [1:3] { cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2]; }

// -----

// Under `noswap`, all the swaps stand in front. Here q[0] must come between its two partners.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap
// CHECK:       timing.box
// CHECK-NEXT:    qasm.gate cx
// CHECK-NEXT:    qasm.gate h
// CHECK-NEXT:    qasm.gate cx
// CHECK-NEXT:  }
// CHECK-NOT:   swap %
include "stdgates.inc";
qubit[4] q;
@openqasm.noswap
box { cx q[0], q[1]; h q[0]; cx q[0], q[2]; }

// -----

// The gates of one broadcast are one statement.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap
// CHECK:       qasm.gate cx
// CHECK-NEXT:  qasm.gate cx
// CHECK-NOT:   swap %
include "stdgates.inc";
qubit[4] q;
@openqasm.noswap
cx q[0], q[1:2];

// -----

// CHECK: :[[# @LINE + 4]]:1: error: no layout on 'line:4' was found to couple these qubits, and @openqasm.noswap forbids a swap
include "stdgates.inc";
qubit[4] q;
@openqasm.noswap
box { cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2]; }
