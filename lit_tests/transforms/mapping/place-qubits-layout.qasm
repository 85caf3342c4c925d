// RUN: qopt %s -p 'attach-target{target="line:5"},place-qubits{layout="3,0,4"}' | filecheck %s --check-prefix=LISTED
// RUN: qopt %s -p 'attach-target{target="line:5"},place-qubits{layout="q[0]=4"}' | filecheck %s --check-prefix=NAMED
// RUN: not qopt %s -p 'attach-target{target="line:5"},place-qubits{layout="r=1"}' 2>&1 | filecheck %s --check-prefix=UNKNOWN
// RUN: not qopt %s -p 'attach-target{target="line:5"},place-qubits{layout="1,1"}' 2>&1 | filecheck %s --check-prefix=TAKEN

// A layout holds even where it will cost swaps.
// LISTED:      qasm.qubit "q[0]" on 3
// LISTED-NEXT: qasm.qubit "q[1]" on 0
// LISTED-NEXT: qasm.qubit "q[2]" on 4

// The qubits that it leaves out are placed around the others.
// NAMED:      qasm.qubit "q[0]" on 4
// NAMED-NEXT: qasm.qubit "q[1]" on 3
// NAMED-NEXT: qasm.qubit "q[2]" on 2

// UNKNOWN: error: the layout names 'r', which is not one qubit of the program
// TAKEN:   error: qubit $1 is taken, or is not on 'line:5'
include "stdgates.inc";
qubit[3] q;
cz q[0], q[1];
cz q[1], q[2];
