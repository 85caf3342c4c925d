// RUN: qopt %s -p cse,dce | filecheck %s

// Equal ops merge only if they have no effect: qubits, stretches, variables and measurements stay apart.
// CHECK-COUNT-2: qasm.qubit "q"
// CHECK-NEXT:    qasm.physical 0
// CHECK-COUNT-2: timing.stretch "g"
// CHECK-COUNT-2: timing.delay
// CHECK-COUNT-2: qasm.measure
%a = qasm.qubit "q"
%b = qasm.qubit "q"
%p = qasm.physical 0
%same = qasm.physical 0
%g = timing.stretch "g"
%h = timing.stretch "g"
timing.delay[%g] %p
timing.delay[%h] %same
%first = qasm.measure %a
%second = qasm.measure %a

// A load is not merged across a store.
// CHECK:      classical.load
// CHECK-NEXT: classical.store
// CHECK-NEXT: classical.load
%n = classical.variable "n" : !classical.ref<i1>
%before = classical.load %n : !classical.ref<i1> -> i1
classical.store %first, %n : i1, !classical.ref<i1>
%after = classical.load %n : !classical.ref<i1> -> i1
classical.output "before" as "bit" = %before : i1
classical.output "after" as "bit" = %after : i1

// An unused division stays, since it may fail, and so does a loop that may not end. An unused shift goes.
// CHECK:     classical.input
// CHECK-NOT: classical.shl
// CHECK:     classical.sdiv
// CHECK:     classical.while
%k = classical.input "k" as "int" : i64
%shifted = classical.shl %k, %k : (i64, i64) -> i64
%quotient = classical.sdiv %k, %k : (i64, i64) -> i64
classical.while { classical.condition %second } do { }
