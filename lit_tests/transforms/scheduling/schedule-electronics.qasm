// RUN: qopt %s --split-input-file -p 'attach-target{target="%S/../Inputs/electronics.json"},schedule{policy=asap}' | filecheck %s

// On this target x lasts 20 dt, sx 16 dt and cz 60 dt. Qubits 0 and 1 share a generator.

// A generator plays one waveform on both of its qubits at once.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  timing.at = #timing.slot<0 for 20>
// CHECK:       qasm.gate x %p0 {{.*}}<0 for 20>
// CHECK-NEXT:  qasm.gate x %p1 {{.*}}<0 for 20>
include "stdgates.inc";
x $0;
x $1;

// -----

// Different waveforms take turns, and a qubit with a generator of its own does not wait.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  timing.at = #timing.slot<0 for 36>
// CHECK-DAG:   qasm.gate x %p0 {{.*}}<0 for 20>
// CHECK-DAG:   qasm.gate sx %p1 {{.*}}<20 for 16>
// CHECK-DAG:   qasm.gate sx %p2 {{.*}}<0 for 16>
include "stdgates.inc";
x $0;
sx $1;
sx $2;

// -----

// The buffer of 8 dt stands between flux and then drive, and not the other way round.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate x %p2 {{.*}}<0 for 20>
// CHECK-NEXT:  qasm.gate cz %p2, %p3 {{.*}}<20 for 60>
// CHECK-NEXT:  qasm.gate x %p3 {{.*}}<88 for 20>
include "stdgates.inc";
x $2;
cz $2, $3;
x $3;
