// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target{target="%S/../../Inputs/timed.json"},promote-variables,fold-constants,schedule' | filecheck %s
// RUN: qopt %s --split-input-file --verify-diagnostics \
// RUN:   -p 'attach-target{target="%S/../../Inputs/timed.json"},promote-variables,schedule{policy=asap}' \
// RUN:   | filecheck %s --check-prefix=ASAP

// On this target x lasts 20 dt and measure 500 dt; cx lasts 320 dt, but 400 dt on qubits 2 and 3.

// A gate with time to spare starts as late, or as soon, as it can.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  timing.at = #timing.slot<0 for 720>
// CHECK:       qasm.gate x {{.*}}<380 for 20>
// CHECK:       qasm.gate cx {{.*}}<0 for 400>
// CHECK-NEXT:  qasm.gate cx {{.*}}<400 for 320>
// ASAP-LABEL: builtin.module
// ASAP-SAME:  timing.at = #timing.slot<0 for 720>
// ASAP:       qasm.gate x {{.*}}<0 for 20>
// ASAP:       qasm.gate cx {{.*}}<0 for 400>
// ASAP-NEXT:  qasm.gate cx {{.*}}<400 for 320>
include "stdgates.inc";
x $1;
cx $2, $3;
cx $1, $2;

// -----

// A barrier lines its qubits up.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate x {{.*}}<0 for 20>
// CHECK:       qasm.gate cx {{.*}}<20 for 320>
// ASAP-LABEL: builtin.module
// ASAP:       qasm.gate x {{.*}}<0 for 20>
// ASAP:       qasm.gate cx {{.*}}<20 for 320>
include "stdgates.inc";
x $3;
barrier $0, $3;
cx $0, $1;

// -----

// A fixed delay stays exact, though the policy would pull the x away from it.
// CHECK-LABEL: builtin.module
// CHECK:       timing.delay{{.*}}<0 for 50>
// CHECK-NEXT:  qasm.gate x {{.*}}<50 for 20>
// CHECK:       qasm.barrier {{.*}}<320 for 0>
// ASAP-LABEL: builtin.module
include "stdgates.inc";
delay[50dt] $2;
x $2;
cx $0, $1;
barrier $0, $1, $2;

// -----

// A box lasts as long as it says, and times within it count from its start.
// CHECK-LABEL: builtin.module
// CHECK:       timing.box{{.*}}<20 for 100>
// CHECK-NEXT:    qasm.gate x {{.*}}<80 for 20>
// CHECK:       qasm.gate x {{.*}}<120 for 20>
include "stdgates.inc";
x $0;
box[100dt] { x $0; }
x $0;

// -----

// A counted loop lasts for all its iterations.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for {{.*}}<0 for 2000>
// CHECK:       qasm.gate cx {{.*}}<2000 for 320>
include "stdgates.inc";
for int i in [1:100] { x $0; }
cx $0, $1;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: this box lasts 100 dt, and what it holds needs 320 dt
include "stdgates.inc";
box[100dt] { cx $0, $1; }

// -----

// CHECK: :[[# @LINE + 2]]:1: error: 'timed' gives no duration for 'h' on $0
include "stdgates.inc";
h $0;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a duration of -5 dt is negative
delay[10ns - 10dt] $0;
