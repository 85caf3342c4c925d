// RUN: qopt %s --split-input-file -p decompose-gates > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// With c clear the c3x does nothing. The ccx sets c, and the controlled swap moves that bit to d.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{qasm.gate .*,.*,}}
// RESULT:      third fourth shots
// RESULT-NEXT:     0      1   100
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%d = qasm.qubit "d"
qasm.gate x %a
qasm.gate x %b
qasm.gate c3x %a, %b, %c, %d
qasm.gate ccx %a, %b, %c
qasm.gate cswap %a, %c, %d
%third = qasm.measure %c
%fourth = qasm.measure %d
classical.output "third" as "bit" = %third : i1
classical.output "fourth" as "bit" = %fourth : i1

// -----

// A Toffoli gate takes six cx. A gate on two qubits stays.
// CHECK-LABEL: builtin.module
// CHECK-COUNT-6: qasm.gate cx
// CHECK-NOT:   qasm.gate cx
// CHECK:       qasm.gate swap %a, %b
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
qasm.gate ccx %a, %b, %c
qasm.gate swap %a, %b

// -----

// A wide gate stays only on the qubits for which the program calibrates it.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate ccx %a, %b, %c
// CHECK-NOT:   {{qasm.gate .*,.*,}}
pulse.calibration inline "ccx" on (0, 1, 2) with (%x : !qasm.qubit, %y : !qasm.qubit, %z : !qasm.qubit) {}
%a = qasm.physical 0
%b = qasm.physical 1
%c = qasm.physical 2
qasm.gate ccx %a, %b, %c
qasm.gate ccx %c, %b, %a
