// RUN: qopt %s -p 'attach-target{target="%S/../Inputs/slow_side.json"},place-qubits{objective=duration trials=8}' | filecheck %s
// RUN: qopt %s -p 'attach-target{target="%S/../Inputs/slow_side.json"},place-qubits{objective=duration}' | filecheck %s

// The target is a square, and both couplings of qubit 3 are slow. A triangle needs one swap wherever it stands.
// CHECK:      qasm.qubit "q[0]" on {{[012]}}
// CHECK-NEXT: qasm.qubit "q[1]" on {{[012]}}
// CHECK-NEXT: qasm.qubit "q[2]" on {{[012]}}
include "stdgates.inc";
qubit[3] q;
cz q[0], q[1];
cz q[1], q[2];
cz q[0], q[2];
