// RUN: qopt %s --split-input-file -p resolve-qubits > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --input k=-2 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A qubit chosen at run time becomes branches on the bits of its index.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{qasm.(select|register)}}
// CHECK:       [[HIGH:%\w+]] = classical.get_bit [[INDEX:%\w+]] [1]
// CHECK-NEXT:  classical.if [[HIGH]] {
// CHECK-NEXT:    qasm.gate x %c
// CHECK-NEXT:  } else {
// CHECK-NEXT:    [[LOW:%\w+]] = classical.get_bit [[INDEX]] [0]
// CHECK-NEXT:    classical.if [[LOW]] {
// CHECK-NEXT:      qasm.gate x %b
// CHECK-NEXT:    } else {
// CHECK-NEXT:      qasm.gate x %a
// CHECK-NOT:   qasm.select
// RESULT:      first second chosen shots
// RESULT-NEXT:     0      1      1   100
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%k = classical.input "k" as "int" : i64
%row = qasm.register %a, %b, %c : !qasm.register<3>
%index = classical.index %k [3] : (i64) -> i64
%q = qasm.select %row[%index] : !qasm.register<3>
qasm.gate x %q
%first = qasm.measure %a
%second = qasm.measure %b
%chosen = qasm.measure %q
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1
classical.output "chosen" as "bit" = %chosen : i1

// -----

// Each qubit is defined once, at the top, and `all` gets its list.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %q = qasm.qubit "q"
// CHECK-NEXT:  %two = qasm.physical 2
// CHECK-NEXT:  %five = qasm.physical 5
// CHECK-NEXT:  qasm.gate x %five
// CHECK-NEXT:  qasm.gate y %five
// CHECK-NEXT:  qasm.barrier %q, %two, %five
// CHECK-NEXT:  %d = timing.constant
// CHECK-NEXT:  timing.delay[%d] %q, %two, %five
// CHECK-NEXT:  qasm.barrier %two{{$}}
%five = qasm.physical 5
qasm.gate x %five
%again = qasm.physical 5
qasm.gate y %again
qasm.barrier all
%d = timing.constant "10ns"
timing.delay[%d] all
%q = qasm.qubit "q"
%two = qasm.physical 2
qasm.barrier %two
