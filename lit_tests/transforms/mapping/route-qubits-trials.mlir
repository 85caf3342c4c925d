// RUN: qopt %s --keep-meaning -p 'attach-target{target="line:5"},route-qubits{trials=0}' > %t %{no-warnings}
// RUN: filecheck %s --check-prefix=QUICK < %t
// RUN: qopt %s --keep-meaning -p 'attach-target{target="line:5"},route-qubits{trials=4}' > %t %{no-warnings}
// RUN: filecheck %s --check-prefix=LONG < %t
// RUN: not qopt %s -p 'attach-target,route-qubits{trials=-1}' 2>&1 | filecheck %s --check-prefix=NEGATIVE

// A longer search finds five swaps, the fewest for these gates in their order.
// QUICK-COUNT-7: qasm.gate swap
// QUICK-NOT:     qasm.gate swap
// LONG-COUNT-5:  qasm.gate swap
// LONG-NOT:      qasm.gate swap
// NEGATIVE:      error: the trials of route-qubits cannot be negative, as -1 is
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 1
%c = qasm.qubit "c" on 2
%d = qasm.qubit "d" on 3
%e = qasm.qubit "e" on 4
qasm.gate cx %e, %a
qasm.gate cx %d, %c
qasm.gate cx %b, %a
qasm.gate cx %c, %a
qasm.gate cx %a, %e
qasm.gate cx %e, %a
qasm.gate cx %d, %b
