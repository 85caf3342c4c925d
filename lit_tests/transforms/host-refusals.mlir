// RUN: qopt %s --allow-unregistered-dialect --split-input-file --verify-diagnostics -p 'compile{target="line:3" layout="0,1,2"}' | filecheck %s

// CHECK: host.kick takes a value that may stand for a qubit, which could not follow a swap
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%handle = "host.wrap"(%c) : (!qasm.qubit) -> !host.handle
qasm.gate cz %a, %c
"host.kick"(%handle) : (!host.handle) -> ()

// -----

// CHECK: the circuit is in 'main'; call it from the top of the module
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
func.func @main(%q: !qasm.qubit) {
  qasm.gate x %q
  func.return
}

// -----

// CHECK: no controller can run host.log
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
"host.log"() : () -> ()
