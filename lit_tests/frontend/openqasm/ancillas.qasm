// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qopt %t.mlir -t qasm3 | filecheck %s --check-prefix=PRINTED
// RUN: qstrata run %t.mlir --input dirty=false --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: not qstrata run %t.mlir --input dirty=true --level source 2>&1 | filecheck %s --check-prefix=DIRTY

// The annotation becomes a modifier, and is printed as an annotation again. The gate leaves its ancillas in |0⟩.
// CHECK-LABEL: builtin.module {
// CHECK:       qasm.gate ancilla(2) ctrl(3) x %spare0, %spare1, %q0, %q1, %q2, %q3{{$}}
// PRINTED:      @qstrata.ancillas spare[0], spare[1]
// PRINTED-NEXT: ctrl(3) @ x q[0], q[1], q[2], q[3];
// RESULT:      dirty    c left shots
// RESULT-NEXT: false 1111   00   100
// DIRTY: error: {{.*}}an ancilla of this gate is not in |0⟩
include "stdgates.inc";
input bool dirty;
qubit[4] q;
qubit[2] spare;
x q[0:2];
if (dirty) x spare[1];
@qstrata.ancillas spare
ctrl(3) @ x q[0], q[1], q[2], q[3];
bit[4] c = measure q;
bit[2] left = measure spare;

// -----

// Each gate of a broadcast gets the same ancilla.
// CHECK-LABEL: builtin.module {
// CHECK:       qasm.gate ancilla ctrl(2) x %spare, %q0, %q1, %targets0
// CHECK-NEXT:  qasm.gate ancilla ctrl(2) x %spare, %q0, %q1, %targets1
include "stdgates.inc";
qubit[2] q;
qubit[2] targets;
qubit spare;
@qstrata.ancillas spare
ctrl(2) @ x q[0], q[1], targets;

// -----

// CHECK: :[[# @LINE + 4]]:{{[0-9]+}}: error: the same qubit is given twice
include "stdgates.inc";
qubit[3] q;
@qstrata.ancillas q[0]
ctrl(2) @ x q[0], q[1], q[2];

// -----

// CHECK: error: unknown name 'spare'
include "stdgates.inc";
qubit[3] q;
@qstrata.ancillas spare
ctrl(2) @ x q[0], q[1], q[2];

// -----

// CHECK: :[[# @LINE + 2]]:1: error: @qstrata.ancillas q[1] does not fit this statement
qubit[2] q;
@qstrata.ancillas q[1]
reset q[0];
