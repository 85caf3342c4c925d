// RUN: qopt %s --split-input-file -p 'compile{until="gates"}' -t qasm3 > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.qasm
// RUN: qstrata run %t.qasm --level source --input t=3.141592653589793 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// The text is a program again, with the same outcome.
// CHECK-LABEL: OPENQASM 3.0;
// CHECK-NEXT:  // initial layout:
// CHECK-NEXT:  // final layout:
// CHECK-NEXT:  // assumed to start in |0>:
// CHECK-NEXT:  include "stdgates.inc";
// CHECK:       input {{float(.64.)?}} t;
// CHECK-NOT:   {{^ *(h|cx|ry|swap|qubit)\b}}
// RESULT:       c shots
// RESULT-NEXT: 10   100
include "stdgates.inc";
input float t;
output bit[2] c;
qubit[2] q;
ry(t) q[0];
cx q[0], q[1];
c[0] = measure q[0];
if (c[0]) x q[0];
c = measure q;

// -----

// Measurements write straight to their register. Shots start in |0⟩, so the first reset is gone.
// CHECK-LABEL: OPENQASM 3.0;
// CHECK-NEXT:  // initial layout: q[0] -> $0, q[1] -> $1
// CHECK-NEXT:  // final layout: q[0] -> $0, q[1] -> $1
// CHECK-NEXT:  // assumed to start in |0>: $0
// CHECK-NEXT:  include "stdgates.inc";
// CHECK-NEXT:  bit[2] c;
// CHECK-NEXT:  #pragma vendor.option on
// CHECK-NEXT:  x $0;
// CHECK-NEXT:  cz $0, $1;
// CHECK-NEXT:  barrier $0, $1;
// CHECK-NEXT:  delay[100ns] $1;
// CHECK-NEXT:  c[0] = measure $0;
// CHECK-NEXT:  c[1] = measure $1;
// CHECK-NEXT:  reset $0;
include "stdgates.inc";
pragma vendor.option on
qubit[2] q;
bit[2] c;
reset q[0];
x q[0];
cz q[0], q[1];
barrier q;
delay[0.1us] q[1];
c = measure q;
reset q[0];

// -----

// Loops, boxes and stretches stay.
// CHECK-LABEL: OPENQASM 3.0;
// CHECK:       stretch g;
// CHECK:       for {{.*}} in [1:100] {
// CHECK-NEXT:    box[100ns] {
// CHECK-NEXT:      delay[g] $0;
// CHECK-NEXT:      x $0;
// CHECK-NEXT:    }
// CHECK-NEXT:  }
include "stdgates.inc";
stretch g;
for int i in [1:100] {
  box[100ns] { delay[g] $0; x $0; }
}
