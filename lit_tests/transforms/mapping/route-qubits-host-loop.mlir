// RUN: xdsl-opt %s -p 'attach-target{target="line:3"},place-qubits,route-qubits' | filecheck %s

// A triangle needs a swap, and the host's loop must end each iteration in the layout that it began in.
// CHECK:      scf.for
// CHECK:        qasm.gate swap
// CHECK:        qasm.gate swap {{.*}}
// CHECK-NEXT: }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%n = "test.op"() : () -> index
scf.for %i = %n to %n step %n {
  qasm.gate cx %a, %b
  qasm.gate cx %b, %c
  qasm.gate cx %c, %a
}
