// RUN: qopt %s -p 'attach-target{target="%S/../Inputs/platform.json"},apply-platform' | filecheck %s
// RUN: qopt %s -p 'attach-target,apply-platform' | filecheck %s --check-prefix=OTHER

// The platform's rule replaces the opaque gate, and its x90 must not be optimised.
// CHECK-NOT:  qasm.opaque
// CHECK:      qasm.gate x [[SECOND:%\w+]] {qasm.instruction = "rx180"}
// CHECK-NEXT: qasm.gate cz [[FIRST:%\w+]], [[SECOND]] {qasm.instruction = "cz"}
// CHECK-NEXT: qasm.gate sx [[FIRST]] {{.*}}openql.keep

// OTHER:     qasm.opaque @echo
// OTHER-NOT: {{qasm.instruction|openql.keep}}
OPENQASM 2.0;
include "qelib1.inc";
opaque echo a, b;
qreg q[2];
echo q[0], q[1];
sx q[0];
