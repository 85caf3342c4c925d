// RUN: qopt %s --split-input-file --verify-diagnostics -p compile | filecheck %s
// RUN: qopt %s --split-input-file --verify-diagnostics -p attach-target,schedule | filecheck %s --check-prefix=SHORT

// The error names the construct that no pass can lower, and advises no pass that has run.
// CHECK: :[[# @LINE + 4]]:1: error: no controller can run func.call: 'f' has no body to inline
// SHORT: error: no controller can run func.call: 'f' has no body to inline
func.func private @f(!qasm.qubit)
%q = qasm.physical 0
func.call @f(%q) : (!qasm.qubit) -> ()

// -----

// A variable that a host's op takes cannot be promoted.
// CHECK: error: no controller can run classical.variable, and promote-variables cannot lower it here
// SHORT: error: no controller can run classical.variable; run promote-variables first
%n = classical.variable "n" : !classical.ref<i1>
"test.op"(%n) : (!classical.ref<i1>) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: this qubit is not known at compile time, since it comes from a result of test.op
%q = "test.op"() : () -> !qasm.qubit
qasm.gate x %q
