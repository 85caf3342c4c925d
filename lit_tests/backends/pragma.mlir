// RUN: qopt %s -t qasm3 | filecheck %s --match-full-lines

// A line break in a pragma does not start a statement.
// CHECK: #pragma acme.note reset q; measure q;
%q = qasm.qubit "q"
qasm.pragma "acme.note\0Areset q;\0Dmeasure q;"
