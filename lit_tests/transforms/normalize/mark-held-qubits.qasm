// RUN: qopt %s --split-input-file -p 'attach-target{target="line:3"},mark-held-qubits,mark-held-qubits' \
// RUN:   | filecheck %s --check-prefixes=CHECK,PLAIN
// RUN: qopt %s --split-input-file -p 'attach-target{target="line:3"},mark-held-qubits{calibrations=true}' \
// RUN:   | filecheck %s --check-prefixes=CHECK,FENCED
// RUN: qopt %s --split-input-file -p 'attach-target{target="line:3"},mark-held-qubits,merge-gates' \
// RUN:   | filecheck %s --check-prefix=CANCELLED

// A box holds each of its qubits once, however often the pass runs, and still does when its gates are gone.
// CHECK-LABEL: builtin.module
// CHECK:       timing.box
// CHECK-NEXT:    timing.nop %a
// CHECK-NEXT:    timing.nop %b
// CHECK-NEXT:    qasm.gate cx %a, %b
// CANCELLED:      timing.box
// CANCELLED-NEXT:   timing.nop %a
// CANCELLED-NEXT:   timing.nop %b
// CANCELLED-NEXT: }
include "stdgates.inc";
qubit a;
qubit b;
qubit outside;
box[100ns] { cx a, b; cx a, b; }

// -----

// This calibration of x on $0 drives $1 too. The x on $2 is the target's own, and gets no barrier.
// CHECK-LABEL: builtin.module
// PLAIN-NOT:   qasm.barrier
// FENCED:      qasm.barrier %p0{{\w*}}, %p1{{\w*$}}
// FENCED-NEXT: qasm.gate x %p0
// FENCED:      qasm.barrier %p0{{\w*}}, %p1{{\w*$}}
// FENCED-NEXT: qasm.gate x %p2
// FENCED-NOT:  qasm.barrier
include "stdgates.inc";
defcalgrammar "openpulse";
cal { extern frame drive1; }
defcal x $0 { play(drive1, gaussian(0.1, 24dt, 6dt)); }
x $0;
x $2;
