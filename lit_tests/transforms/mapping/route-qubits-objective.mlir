// RUN: qopt %s --keep-meaning -p 'attach-target{target="%S/../Inputs/slow_side.json"},route-qubits{objective=duration}' > %t %{no-warnings}
// RUN: filecheck %s < %t
// RUN: not qopt %s -p 'attach-target,route-qubits{objective=depth}' 2>&1 | filecheck %s --check-prefix=UNKNOWN

// Either way round the square takes one swap, and the way through qubit 3 takes nine times as long.
// CHECK-NOT:  %p3
// CHECK:      qasm.gate swap {{%p[012], %p[012]}}
// CHECK-NEXT: qasm.gate cz {{%p[012], %p[012]}}
// CHECK-NEXT: }
// UNKNOWN:    error: the objective of routing is gates or duration, not 'depth'
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 2
qasm.gate cz %a, %b
