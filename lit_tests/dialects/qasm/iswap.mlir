// RUN: qstrata run %s --level source --shots 100 --seed 1 | filecheck %s --match-full-lines
// RUN: qstrata run %s --shots 100 --seed 1 | filecheck %s --match-full-lines

// An iswap moves the 1 of |0⟩ + |1⟩ to the other qubit, and gives it the phase i. A plain swap would leave a
// random bit here, and the phase -i a 0.
// CHECK:      first second shots
// CHECK-NEXT:     0      1   100
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate h %a
qasm.gate iswap %a, %b
qasm.gate s %b
qasm.gate h %b
%first = qasm.measure %a
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1
