// RUN: qopt %s --keep-meaning -p resolve-qubits > %t %{no-warnings}
// RUN: filecheck %s < %t

// An op on one of two qubits becomes a branch with a copy for each.
// CHECK:      classical.if %coin {
// CHECK-NEXT:   qasm.gate x %a
// CHECK-NEXT: } else {
// CHECK-NEXT:   qasm.gate x %b
// CHECK-NOT:  arith.select
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate ry(1.0) %b
%coin = qasm.measure %b
%chosen = arith.select %coin, %a, %b : !qasm.qubit
qasm.gate x %chosen
%bit = qasm.measure %a
classical.output "bit" as "bit" = %bit : i1
