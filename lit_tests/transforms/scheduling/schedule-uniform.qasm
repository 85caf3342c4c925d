// RUN: qopt %s -p 'attach-target{target="%S/../../Inputs/timed.json"},schedule{policy=uniform}' | filecheck %s
// RUN: not qopt %s -p 'attach-target{target="%S/../../Inputs/timed.json"},schedule{policy=random}' 2>&1 \
// RUN:   | filecheck %s --check-prefix=POLICY

// POLICY: error: qstrata does not support the schedule 'random'; it has alap, asap, uniform

// The chain on qubit 0 sets the length. Each other gate gets a turn of its own, so that two always run.
// CHECK:     builtin.module
// CHECK-SAME: timing.at = #timing.slot<0 for 60>
// CHECK-DAG: qasm.gate x %p0 {{.*}}<0 for 20>
// CHECK-DAG: qasm.gate x %p0 {{.*}}<20 for 20>
// CHECK-DAG: qasm.gate x %p0 {{.*}}<40 for 20>
// CHECK-DAG: qasm.gate x %p{{[123] .*}}<0 for 20>
// CHECK-DAG: qasm.gate x %p{{[123] .*}}<20 for 20>
// CHECK-DAG: qasm.gate x %p{{[123] .*}}<40 for 20>
include "stdgates.inc";
x $0;
x $0;
x $0;
x $1;
x $2;
x $3;
