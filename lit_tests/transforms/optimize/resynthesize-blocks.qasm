// RUN: qopt %s --split-input-file --keep-meaning -p attach-target,promote-variables,resynthesize-blocks > %t %{no-warnings}
// RUN: grep -v 'qasm.gate U' %t | sed '/pulse.calibration/,/^  }/d' | filecheck %s --check-prefixes=CHECK,EXACT
// RUN: qopt %s --split-input-file --keep-meaning \
// RUN:   -p 'attach-target,promote-variables,resynthesize-blocks{tolerance=1.0e-4 relabel=true}' > %t %{no-warnings}
// RUN: grep -v 'qasm.gate U' %t | sed '/pulse.calibration/,/^  }/d' | filecheck %s --check-prefixes=CHECK,EAGER

// The checks skip the U gates between the cx, whose angles --keep-meaning tests.

// Any block takes at most three cx. As written, this one takes five.
// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.qubit
// CHECK-NEXT:  qasm.gate cx
// CHECK-NEXT:  qasm.gate cx
// CHECK-NEXT:  qasm.gate cx
// CHECK-NOT:   qasm.gate
include "stdgates.inc";
qubit a; qubit b;
cx a, b;
rz(0.3) b;
cx a, b;
swap a, b;

// -----

// A block that has no cheaper form is left as written, and none reaches past a barrier or a run-time angle.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.gate rz(0.3) %b
// CHECK-NEXT:  qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.barrier %a, %b
// CHECK-NEXT:  qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.gate ry(%turn) %b
// CHECK-NEXT:  qasm.gate cx %a, %b
include "stdgates.inc";
input float turn;
qubit a; qubit b;
cx a, b;
rz(0.3) b;
cx a, b;
barrier a, b;
cx a, b;
ry(turn) b;
cx a, b;

// -----

// Before measurements a block may be off by a diagonal gate, and so two cx are enough.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate h %q1
// CHECK-NEXT:  qasm.gate cx
// CHECK-NEXT:  qasm.gate cx
// CHECK-NEXT:  qasm.measure
include "stdgates.inc";
qubit[2] q;
h q;
cx q[0], q[1];
ry(0.4) q[0];
rz(0.3) q[1];
cx q[1], q[0];
ry(0.9) q[0];
rx(0.2) q[1];
cx q[0], q[1];
bit[2] c = measure q;

// -----

// Without its cx, cp(θ) is off by sin²(θ/4), which the module notes. In a loop that would add up.
// CHECK-LABEL: builtin.module
// EAGER-SAME:  qstrata.approximation = #qasm.approximation<rewrites = 1, infidelity = 6.2499{{[0-9]*}}e-06
// EXACT-NOT:   qstrata.approximation
// EXACT:       qasm.gate cp(0.01) %a, %b
// EAGER-NOT:   qasm.gate
// CHECK:       classical.for
// CHECK-NEXT:    qasm.gate cp(0.01) %a, %b
include "stdgates.inc";
qubit a; qubit b;
cp(0.01) a, b;
for int i in [1:3] { cp(0.01) a, b; }

// -----

// Two opposite cx are one and a swap, which costs nothing once absorb-swaps has run.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate ry(0.7) %q0
// EXACT-NEXT:  qasm.gate cx %q0, %q1
// EXACT-NEXT:  qasm.gate cx %q1, %q0
// EAGER-NEXT:  qasm.gate cx
// EAGER-NEXT:  qasm.gate swap %q0, %q1
// CHECK-NEXT:  qasm.gate h %q0
include "stdgates.inc";
qubit[2] q;
ry(0.7) q[0];
cx q[0], q[1];
cx q[1], q[0];
h q;
bit[2] c = measure q;
