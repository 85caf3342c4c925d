// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target{target="%S/../Inputs/islands.json"},place-qubits' | filecheck %s

// The target is a star around qubit 2, and apart from it the pair 4, 5.

// The plain order is kept where it works.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %a = qasm.qubit "a" on 0
// CHECK-NEXT:  %b = qasm.qubit "b" on 1
// CHECK-NEXT:  %c = qasm.qubit "c" on 2
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
qasm.gate cz %a, %c

// -----

// A perfect embedding is found where there is one.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %hub = qasm.qubit "hub" on 2
// CHECK-NEXT:  %a = qasm.qubit "a" on {{[013]}}
// CHECK-NEXT:  %b = qasm.qubit "b" on {{[013]}}
// CHECK-NEXT:  %c = qasm.qubit "c" on {{[013]}}
// CHECK-NEXT:  %d = qasm.qubit "d" on {{[45]}}
// CHECK-NEXT:  %e = qasm.qubit "e" on {{[45]}}
// CHECK-NEXT:  qasm.gate cz %hub, %a
%hub = qasm.qubit "hub"
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%d = qasm.qubit "d"
%e = qasm.qubit "e"
qasm.gate cz %hub, %a
qasm.gate cz %hub, %b
qasm.gate cz %hub, %c
qasm.gate cz %d, %e

// -----

// A physical qubit and a placed one stay, and their partners come next to them.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %named = qasm.physical 5
// CHECK-NEXT:  %placed = qasm.qubit "placed" on 3
// CHECK-NEXT:  %a = qasm.qubit "a" on 4
// CHECK-NEXT:  %b = qasm.qubit "b" on 2
%named = qasm.physical 5
%placed = qasm.qubit "placed" on 3
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate cz %named, %a
qasm.gate cz %placed, %b

// -----

// CHECK: :[[# @LINE + 7]]:1: error: the program needs 7 qubits, and 'islands' has 6
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%d = qasm.qubit "d"
%e = qasm.qubit "e"
%f = qasm.qubit "f"
%g = qasm.qubit "g"

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 5 qubits must interact, and no connected part of 'islands' has room for them
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%d = qasm.qubit "d"
%e = qasm.qubit "e"
qasm.gate cz %a, %b
qasm.gate cz %b, %c
qasm.gate cz %c, %d
qasm.gate cz %d, %e

// -----

// CHECK: :[[# @LINE + 2]]:1: error: there is no qubit $6: 'islands' has 6 qubits
%far = qasm.physical 6
qasm.gate x %far

// -----

// CHECK: :[[# @LINE + 2]]:1: error: qubit $1 is taken, or is not on 'islands'
%named = qasm.physical 1
%a = qasm.qubit "a" on 1
%b = qasm.qubit "b"

// -----

// CHECK: :[[# @LINE + 4]]:1: error: 'ccx' acts on 3 qubits, so they must be physical ones
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
qasm.gate ccx %a, %b, %c
