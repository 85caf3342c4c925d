// RUN: qopt %s --split-input-file --verify-diagnostics | filecheck %s

// Modifiers stay as written, and constant parameters become part of the gate.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  [[A:%\w+]] = qasm.qubit "a"
// CHECK-NEXT:  [[B0:%\w+]] = qasm.qubit "b[0]"
// CHECK-NEXT:  [[B1:%\w+]] = qasm.qubit "b[1]"
// CHECK-NEXT:  qasm.gate U(1.570796{{[0-9]*}}, 0.0, 3.141592{{[0-9]*}}) [[A]]
// CHECK-NEXT:  qasm.gate gphase(0.5)
// CHECK-NEXT:  qasm.gate ctrl(2) inv rz(0.25) [[B0]], [[B1]], [[A]]
// CHECK-NEXT:  qasm.gate negctrl pow(0.5) x [[A]], [[B1]]
// CHECK-NEXT:  qasm.gate pow(-2) s [[A]]
include "stdgates.inc";
qubit a;
qubit[2] b;
U(pi / 2, 0, π) a;
gphase(0.5);
ctrl(2) @ inv @ rz(1.0 / 4) b[0], b[1], a;
negctrl @ pow(1/2) @ x a, b[-1];
pow(-2) @ s a;

// -----

// CHECK-LABEL: builtin.module
// CHECK-DAG:   [[P0:%\w+]] = qasm.physical 0
// CHECK-DAG:   [[P3:%\w+]] = qasm.physical 3
// CHECK:       qasm.define @turn([[T:%\w+]] : f64, [[A:%\w+]] : !qasm.qubit, [[B:%\w+]] : !qasm.qubit) {
// CHECK:         [[MINUS:%\w+]] = arith.negf [[T]]
// CHECK-NEXT:    qasm.gate rx([[MINUS]]) [[A]]
// CHECK-NEXT:    qasm.gate cx [[B]], [[A]]
// CHECK-NEXT:  }
// CHECK-NEXT:  qasm.gate @turn(0.5) [[P3]], [[P0]]
include "stdgates.inc";
gate turn(t) a, b { rx(-t) a; cx b, a; }
turn(0.5) $3, $0;

// -----

// A gate is broadcast over registers, slices, sets and aliases. A range includes both its ends.
// CHECK-LABEL: builtin.module
// CHECK:       [[A0:%\w+]] = qasm.qubit "a[0]"
// CHECK-NEXT:  [[A1:%\w+]] = qasm.qubit "a[1]"
// CHECK-NEXT:  [[B0:%\w+]] = qasm.qubit "b[0]"
// CHECK-NEXT:  [[B1:%\w+]] = qasm.qubit "b[1]"
// CHECK-NEXT:  [[B2:%\w+]] = qasm.qubit "b[2]"
// CHECK-NEXT:  qasm.gate cx [[A0]], [[B1]]
// CHECK-NEXT:  qasm.gate cx [[A1]], [[B2]]
// CHECK-NEXT:  qasm.gate cz [[B0]], [[A0]]
// CHECK-NEXT:  qasm.gate cz [[B0]], [[A1]]
// CHECK-NEXT:  qasm.reset [[B2]]
// CHECK-NEXT:  qasm.reset [[B0]]
// CHECK-NEXT:  qasm.barrier [[A0]], [[A1]], [[B0]], [[B2]]
// CHECK-NEXT:  qasm.barrier all
include "stdgates.inc";
qubit[2] a;
qubit[3] b;
cx a, b[1:2];
cz b[0], a;
reset b[{2, 0}];
let ends = a ++ b[0:2:2];
barrier ends;
barrier;

// -----

// An index that is known only at run time is checked.
// CHECK-LABEL: builtin.module
// CHECK:       [[INDEX:%\w+]] = classical.index {{%\w+}} [3]
// CHECK:       [[CHOSEN:%\w+]] = qasm.select {{%\w+}}{{.}}[[INDEX]]] : !qasm.register<3>
// CHECK-NEXT:  qasm.gate x [[CHOSEN]]
include "stdgates.inc";
input int i;
qubit[3] q;
x q[i];

// -----

// From version 3.1 on, U has the phase of the specification. A pragma is kept.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate phased_U(1.0, 2.0, 3.0)
// CHECK-NEXT:  qasm.pragma "vendor.option on"
OPENQASM 3.1;
U(1, 2, 3) $0;
pragma vendor.option on

// -----

// CHECK: :[[# @LINE + 1]]:1: error: unknown gate 'h'; it needs 'include "stdgates.inc";'
h $0;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: unknown gate 'swop'; did you mean 'swap'?
include "stdgates.inc";
swop $0, $1;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'U' takes 3 parameters, not 1
U(0.5) $0;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'U' with these controls acts on 2 qubits, not 1
ctrl @ U(0, 0, 0) $0;

// -----

// CHECK: :[[# @LINE + 1]]:6: error: a number of controls must be positive
ctrl(0) @ U(0, 0, 0) $0;

// -----

// CHECK: :[[# @LINE + 3]]:10: error: the same qubit is given twice
include "stdgates.inc";
qubit[2] q;
cx q[0], q;

// -----

// CHECK: :[[# @LINE + 4]]:7: error: these registers differ in size: 2 and 3
include "stdgates.inc";
qubit[2] a;
qubit[3] b;
cx a, b;

// -----

// CHECK: :[[# @LINE + 2]]:9: error: index 2 is out of range for size 2
qubit[2] q;
reset q[2];

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: a single qubit cannot be indexed
qubit q;
reset q[0];

// -----

// CHECK: :[[# @LINE + 2]]:7: error: 'c' is not a qubit
bit c;
reset c;

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: gate 'x' is already defined
include "stdgates.inc";
gate x q {}

// -----

// CHECK: :[[# @LINE + 1]]:23: error: a gate cannot name a physical qubit
gate g q { U(0, 0, 0) $0; }

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: a declaration of qubits can only be in the global scope
if (true) { qubit q; }

// -----

// CHECK: :[[# @LINE + 2]]:15: error: a register cannot hold the same qubit twice
qubit[2] q;
let twice = q ++ q[0];
