// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// The built-in attributes of the first release are read as the typed ones.
// CHECK:      qstrata.layout = #qasm.layout<qubits = ["a", "b"], initial = [0, 1], final = [1, 0]>
// CHECK-SAME: qstrata.approximation = #qasm.approximation<rewrites = 1, infidelity = 0.25, distance = 0.5>
// CHECK-SAME: qstrata.limits = #qasm.limits<qubits = 30>
// CHECK-SAME: timing.stretches = #timing.stretches<g = 100>
// CHECK:      qasm.gate x %q {qasm.annotations = #qasm.annotations<"acme.echo 2">}
builtin.module attributes {
  qstrata.layout = {qubits = ["a", "b"], initial = [0 : i64, 1 : i64], final = [1 : i64, 0 : i64]},
  qstrata.approximation = {rewrites = 1 : i64, infidelity = 0.25 : f64, distance = 0.5 : f64},
  qstrata.limits = {qubits = 30 : i64}, timing.stretches = {g = 100 : i64}} {
  %q = qasm.physical 0
  qasm.gate x %q {qasm.annotations = ["acme.echo 2"]}
}

// -----

// CHECK: :[[# @LINE + 1]]:28: error: in qstrata.layout: expected entries of the form key = value
builtin.module attributes {qstrata.layout = "x"} {}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: in #qasm.layout: each qubit has one initial and one final physical qubit
builtin.module attributes {qstrata.layout = #qasm.layout<qubits = ["a"], initial = [0, 1], final = [0]>} {}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: in qstrata.layout: 'unnamed' has no qubit $2
builtin.module attributes {qstrata.target = #qasm.target<format = 1, device = "transmon-cz", qubits = 2>,
  qstrata.layout = #qasm.layout<qubits = ["a"], initial = [0], final = [2]>} {}

// -----

// CHECK: :[[# @LINE + 1]]:28: error: in qstrata.target: {{.*}}qubits
builtin.module attributes {qstrata.target = #qasm.target<format = 1, device = "transmon-cz", qubits = "two">} {}

// -----

// CHECK: :[[# @LINE + 1]]:28: error: qstrata.permutation lists 2 qubits, and the program has 1
builtin.module attributes {qstrata.permutation = #qasm.permutation<1, 0>} {
  %q = qasm.qubit "q"
}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: in #qasm.permutation: expected each number below 2 once
builtin.module attributes {qstrata.permutation = #qasm.permutation<7, 9>} {}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: in #qasm.approximation: unknown key 'cost'
builtin.module attributes {qstrata.approximation = #qasm.approximation<cost = 1>} {}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: in #qasm.limits:
builtin.module attributes {qstrata.limits = #qasm.limits<qubits = -1>} {}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: in #timing.stretches: each value is a number that is not negative
builtin.module attributes {timing.stretches = #timing.stretches<g = "long">} {}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: in qasm.annotations: annotations must be a list of strings
%q = qasm.physical 0
qasm.gate x %q {qasm.annotations = [1 : i64]}
