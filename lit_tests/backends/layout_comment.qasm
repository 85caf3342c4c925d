// RUN: qstrata compile %s --target line:4 --layout 1,3 --emit qasm3 | filecheck %s --check-prefixes=THREE,CHECK
// RUN: qstrata compile %s --target line:4 --layout 1,3 --emit qasm2 | filecheck %s --check-prefixes=TWO,CHECK
// RUN: qstrata compile %s --target line:4 --layout 1,3 --emit cqasm | filecheck %s --check-prefixes=CQASM,CHECK
// RUN: qstrata compile %s --target line:4 --layout 1,3 --emit cqasm3 | filecheck %s --check-prefixes=CQASM,CHECK

// One qubit moves into $2 with two CNOTs, which is right only if $2 starts in |0>.
// THREE:      OPENQASM 3.0;
// TWO:        OPENQASM 2.0;
// CQASM:      version
// CHECK-NEXT: initial layout: q[0] -> $1, q[1] -> $3
// CHECK-NEXT: final layout: {{q.0. -> .2, q.1. -> .3|q.0. -> .1, q.1. -> .2}}
// CHECK-NEXT: assumed to start in |0>: $2
include "stdgates.inc";
qubit[2] q;
h q;
cz q[0], q[1];
