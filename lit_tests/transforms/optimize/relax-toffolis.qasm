// RUN: qopt %s --split-input-file --keep-meaning -p promote-variables,relax-toffolis > %t %{no-warnings}
// RUN: filecheck %s < %t

// The second Toffoli undoes the first, so their phases cancel if each control has the same role in both.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate rccx %a, %b, %t
// CHECK-NEXT:  qasm.gate cx %t, %u
// CHECK-NEXT:  qasm.gate rccx %a, %b, %t
// CHECK-NEXT:  }
include "stdgates.inc";
qubit a; qubit b; qubit t; qubit u;
ccx a, b, t;
cx t, u;
ccx b, a, t;

// -----

// It is the values that must agree, and not the wires.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate rccx %a, %b, %t
// CHECK-NEXT:  qasm.gate swap %b, %u
// CHECK-NEXT:  qasm.gate rccx %a, %u, %t
include "stdgates.inc";
qubit a; qubit b; qubit t; qubit u;
ccx a, b, t;
swap b, u;
ccx a, u, t;

// -----

// Two on the same controls take four cx each.
// CHECK-LABEL:   builtin.module
// CHECK-COUNT-4: qasm.gate cx %{{[ab]}}, %t
// CHECK-NEXT:    qasm.gate h %t
// CHECK-NEXT:    qasm.gate h %u
// CHECK-COUNT-4: qasm.gate cx %{{[ab]}}, %u
// CHECK-NEXT:    qasm.gate h %u
// CHECK-NEXT:    }
include "stdgates.inc";
qubit a; qubit b; qubit t; qubit u;
ccx a, b, t;
ccx a, b, u;

// -----

// Measurements see no phase.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate rccx %q0, %q1, %q2
// CHECK-NEXT:  qasm.measure
include "stdgates.inc";
qubit[3] q;
h q[0:1];
ccx q[0], q[1], q[2];
bit[3] c = measure q;

// -----

// The h gives a control another value, and nothing is followed through a barrier.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate ccx %a, %b, %t
// CHECK-NEXT:  qasm.gate h %a
// CHECK-NEXT:  qasm.gate ccx %a, %b, %t
// CHECK-NEXT:  qasm.barrier
// CHECK-NEXT:  qasm.gate ccx %a, %b, %t
include "stdgates.inc";
qubit a; qubit b; qubit t;
ccx a, b, t;
h a;
ccx a, b, t;
barrier a, b, t;
ccx a, b, t;
