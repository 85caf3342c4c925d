// RUN: %{first-case} %s > %t.qasm
// RUN: qstrata compile %t.qasm --emit qasm2 -o %t.2.qasm
// RUN: filecheck %s < %t.2.qasm
// RUN: qstrata run %t.2.qasm --strict --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: sed '1,/^.. -----$/d' %s > %t.refused.qasm
// RUN: rm -f %t.none
// RUN: not qstrata compile %t.refused.qasm --emit qasm2 -o %t.none 2>&1 | filecheck %s --check-prefix=REFUSED
// RUN: test ! -e %t.none

// Subroutines and loops are gone, and a condition tests a whole register.
// CHECK:      OPENQASM 2.0;
// CHECK-NEXT: // initial layout:
// CHECK-NEXT: // final layout:
// CHECK-NEXT: // assumed to start in |0>:
// CHECK-NEXT: include "qelib1.inc";
// CHECK:      creg flag[1];
// CHECK:      measure q[0] -> flag[0];
// CHECK-NEXT: if (flag == 1) x q[1];
// RESULT:      flag   c shots
// RESULT-NEXT:    1 011   100
include "stdgates.inc";
def flip(qubit target) { x target; }
qubit[3] q;
for int i in [1:3] { flip(q[0]); }
bit[1] flag = measure q[0:0];
if (flag == 1) x q[1];
bit[3] c = measure q;

// -----

// A refusal has its place, and leaves no file.
// REFUSED: refused.qasm:5:1: error: OpenQASM 2 cannot express {{.*}}delay{{.*}}; use --emit qasm3
include "stdgates.inc";
delay[20ns] $0;
