// RUN: qopt %s -p 'attach-target{target="line:3"},inline-subroutines,merge-gates,fold-constants' | filecheck %s --check-prefix=BEFORE
// RUN: qopt %s -p 'attach-target{target="line:3"},inline-subroutines,merge-gates,fold-constants,place-qubits,route-qubits' | filecheck %s

// No gate is left on $0 or $1, and neither is free for q. The module lists them until it is routed.
// BEFORE:     qstrata.reserved = #qasm.reserved<0, 1>
// BEFORE-NOT: qasm.gate h
// CHECK-NOT:  qstrata.reserved
// CHECK:      [[Q:%.*]] = qasm.physical 2
// CHECK:      qasm.gate x [[Q]]
include "stdgates.inc";
def ignore(qubit a) { }
qubit q;
h $0;
h $0;
ignore($1);
x q;
