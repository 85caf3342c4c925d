// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// `^` is a power, and every number is real: the angle is 8π/8. A creg compares with bit 0 lowest.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.define @flip
// CHECK:       [[Q0:%\w+]] = qasm.qubit "q[0]"
// CHECK-NEXT:  [[Q1:%\w+]] = qasm.qubit "q[1]"
// CHECK:       classical.variable "c" as "bit[2]" output "bit[2]"
// CHECK:       qasm.gate @flip(3.141592{{[0-9]*}}) [[Q1]]
// CHECK:       qasm.measure [[Q1]]
// CHECK:       classical.if
// CHECK-NEXT:    qasm.gate {{CX|cx}} [[Q1]], [[Q0]]
// RESULT:       c shots
// RESULT-NEXT: 11   100
OPENQASM 2.0;
include "qelib1.inc";
gate flip(t) a { rx(t) a; }
qreg q[2];
creg c[2];
flip(2^3 * (1/8) * pi) q[1];
measure q[1] -> c[1];
if (c == 2) CX q[1], q[0];
measure q -> c;

// -----

// The keywords of version 3 are names here, and a program may define a gate that Qiskit adds.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  qasm.opaque @drift params 1 qubits 2
// CHECK-NEXT:  qasm.define @swap
// CHECK:       qasm.qubit "input[0]"
// CHECK:       qasm.gate @drift(0.5)
// CHECK-NEXT:  qasm.gate @swap
// CHECK-NEXT:  qasm.gate rzz(0.25)
OPENQASM 2.0;
include "qelib1.inc";
opaque drift(t) a, b;
gate swap a, b { cx a, b; cx b, a; cx a, b; }
qreg input[2];
drift(1/2) input[0], input[1];
swap input[0], input[1];
rzz(0.25) input[0], input[1];

// -----

// CHECK: :[[# @LINE + 3]]:1: error: unknown gate 'h'; it needs 'include "qelib1.inc";'
OPENQASM 2.0;
qreg q[1];
h q;

// -----

// CHECK: :[[# @LINE + 4]]:1: error: the sizes differ: 2 measured, and 3 to hold them
OPENQASM 2.0;
qreg q[2];
creg c[3];
measure q -> c;
