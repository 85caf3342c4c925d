// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 1]]:1: error: a physical qubit's number is not negative
%a = qasm.qubit "a" on -1

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a physical qubit's number is not negative
%a = qasm.physical -1

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: the size of a qasm.register is positive
func.func private @f(!qasm.register<0>)

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the type's size must be the number of qubits
%a = qasm.qubit "a"
%r = qasm.register %a : !qasm.register<2>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: there is no gate 'hadamard' in the table
%a = qasm.qubit "a"
qasm.gate hadamard %a

// -----

// CHECK: :[[# @LINE + 2]]:1: error: @missing is not a gate of this module
%a = qasm.qubit "a"
qasm.gate @missing %a

// -----

// CHECK: :[[# @LINE + 3]]:1: error: @f is not a gate of this module
classical.extern @f []
%a = qasm.qubit "a"
qasm.gate @f %a

// -----

// CHECK: :[[# @LINE + 2]]:1: error: 'rz' takes 1 parameter
%a = qasm.qubit "a"
qasm.gate rz %a

// -----

// CHECK: :[[# @LINE + 3]]:1: error: 'drift' takes 2 parameters
qasm.opaque @drift params 2 qubits 1
%a = qasm.qubit "a"
qasm.gate @drift(0.5) %a

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a control count is positive
%a = qasm.qubit "a"
qasm.gate ctrl(0) x %a

// -----

// CHECK: :[[# @LINE + 3]]:{{[0-9]+}}: error: expected one count of controls
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate ctrl(1, 1) x %a, %b

// -----

// CHECK: :[[# @LINE + 2]]:1: error: parameters must be finite
%a = qasm.qubit "a"
qasm.gate rz(inf) %a

// -----

// CHECK: :[[# @LINE + 2]]:1: error: parameters must be finite
%a = qasm.qubit "a"
qasm.gate pow(nan) x %a

// -----

// CHECK: :[[# @LINE + 3]]:1: error: this gate takes 3 qubits
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate ctrl cx %a, %b

// -----

// CHECK: :[[# @LINE + 3]]:1: error: this gate takes 4 qubits
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate ancilla(2) ctrl x %a, %b

// -----

// CHECK: :[[# @LINE + 4]]:1: error: ancillas come before the other modifiers
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
qasm.gate ctrl ancilla x %a, %b, %c

// -----

// CHECK: :[[# @LINE + 3]]:1: error: an exponent is an f64 or an i64
%a = qasm.qubit "a"
%k = arith.constant 2 : i8
qasm.gate pow(%k : i8) x %a

// -----

// CHECK: :[[# @LINE + 3]]:1: error: a parameter is an f64
%a = qasm.qubit "a"
%k = arith.constant 2 : i64
qasm.gate rz(%k : i64) %a

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a gate acts on qubits
%k = arith.constant 2 : i64
"qasm.gate"(%k) <{gate = #qasm.call<x>}> : (i64) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the same qubit is given twice
%a = qasm.qubit "a"
qasm.gate cx %a, %a

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the same qubit is given twice
%a = qasm.physical 1
%b = qasm.physical 1
qasm.gate cx %a, %b

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a gate acts on at least one qubit
qasm.define @g(%angle : f64) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a gate's arguments must have types (f64, !qasm.qubit), not (!qasm.qubit, f64)
qasm.define @g(%q : !qasm.qubit, %angle : f64) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a gate cannot measure, reset or name qubits of its own
qasm.define @g(%q : !qasm.qubit) {
  %bit = qasm.measure %q
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a gate cannot measure, reset or name qubits of its own
qasm.define @g(%q : !qasm.qubit) {
  %other = qasm.physical 0
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a gate acts on at least one qubit
qasm.opaque @g params 1 qubits 0

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a register holds each qubit once
%a = qasm.qubit "a"
%r = qasm.register %a, %a : !qasm.register<2>
