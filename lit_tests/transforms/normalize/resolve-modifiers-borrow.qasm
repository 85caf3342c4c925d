// RUN: qopt %s --split-input-file --keep-meaning -p 'resolve-modifiers{borrow=true},decompose-gates' > %t %{no-warnings}
// RUN: grep -E 'module|qasm.gate .*,' %t | filecheck %s
// RUN: %{first-case} %s | qopt -f qasm -p resolve-modifiers | filecheck %s --check-prefix=UNASKED

// The checks see only the gates on two qubits.

// With n - 2 qubits to borrow, n controls take 8n - 6 cx. The spares may be in any state.
// CHECK-LABEL:    builtin.module
// CHECK-COUNT-34: qasm.gate cx
// CHECK-NOT:      qasm.gate
// UNASKED:        qasm.gate
// UNASKED-NOT:    %spare
include "stdgates.inc";
qubit[6] q;
qubit[3] spare;
ctrl(5) @ x q[0], q[1], q[2], q[3], q[4], q[5];

// -----

// With one, they take 12n - 18.
// CHECK-LABEL:    builtin.module
// CHECK-COUNT-42: qasm.gate cx
// CHECK-NOT:      qasm.gate
include "stdgates.inc";
qubit[6] q;
qubit spare;
ctrl(5) @ x q[0], q[1], q[2], q[3], q[4], q[5];

// -----

// With a clean ancilla, they take 6n - 6.
// CHECK-LABEL:    builtin.module
// CHECK-COUNT-24: qasm.gate cx
// CHECK-NOT:      qasm.gate
include "stdgates.inc";
qubit[6] q;
qubit spare;
h q[0:4];
@qstrata.ancillas spare
ctrl(5) @ x q[0], q[1], q[2], q[3], q[4], q[5];

// -----

// In a program with timing of its own, an idle qubit may be meant to idle.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   %spare
include "stdgates.inc";
qubit[6] q;
qubit[3] spare;
delay[10ns] q[0];
ctrl(5) @ x q[0], q[1], q[2], q[3], q[4], q[5];
