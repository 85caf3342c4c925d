// RUN: qstrata run %s --level source --shots 100 --seed 1 2> %t | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: filecheck %s < %t
// RUN: not qstrata compile %s --strict --emit ir 2>&1 | filecheck %s --check-prefix=STRICT

// What is printed is in today's spelling, so --strict takes it.
// RUN: qstrata compile %s --emit qasm3 --level source -o %t.qasm
// RUN: qstrata run %t.qasm --strict --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// RESULT:      n c shots
// RESULT-NEXT: 2 1   100
OPENQASM 3;
include "stdgates.inc";
output int n;
output bit c;

// STRICT: :[[# @LINE + 2]]:{{[0-9]+}}: error: a subroutine with arguments outside parentheses is a draft spelling
// CHECK:  :[[# @LINE + 1]]:{{[0-9]+}}: warning: a subroutine with arguments outside parentheses is a draft spelling
def flip qubit target { x target; }

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: warning: a declaration of several names is a draft spelling
qubit a, b;

// CHECK: :[[# @LINE + 1]]:1: warning: 'length' is a draft spelling; write 'duration'
length pause = 20ns;

n = 1;
// CHECK: :[[# @LINE + 1]]:2: warning: '++' or '--' is a draft spelling; write '+= 1' or '-= 1'
n++;

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: warning: a test with 'in' is a draft spelling
if (n in {2, 5}) {
  // CHECK: :[[# @LINE + 1]]:3: warning: a call with qubits after its parentheses is a draft spelling
  flip a;
}
delay[pause] b;
c = measure a;
