// DEFINE: %{attach} = attach-target{target="%S/../../Inputs/timed.json"},promote-variables,fold-constants
// RUN: qopt %s --split-input-file -p '%{attach},insert-stretches' | filecheck %s
// RUN: qopt %s --split-input-file -p '%{attach},insert-stretches,resolve-stretches{policy=asap},schedule{policy=asap}' \
// RUN:   | filecheck %s --check-prefix=LATE
// RUN: qopt %s --split-input-file -p '%{attach},insert-stretches{policy=asap},resolve-stretches,schedule' \
// RUN:   | filecheck %s --check-prefix=SOON
// RUN: not qopt %s --split-input-file -p '%{attach},insert-stretches{policy=uniform}' 2>&1 | filecheck %s --check-prefix=POLICY

// POLICY: error: only alap and asap can be stated as stretches, and not 'uniform'

// A qubit may idle before its first gate, and after each gate that it shares. The stretches nearest the
// end are declared first, and so shrink first.
// CHECK-LABEL: builtin.module
// CHECK:       [[S0:%\w+]] = timing.stretch "s0"
// CHECK-NEXT:  [[S1:%\w+]] = timing.stretch "s1"
// CHECK-NEXT:  [[S2:%\w+]] = timing.stretch "s2"
// CHECK-NEXT:  [[S3:%\w+]] = timing.stretch "s3"
// CHECK-NEXT:  timing.scope {
// CHECK-NEXT:    timing.delay{{\[}}[[S2]]] %p0
// CHECK-NEXT:    qasm.gate x %p0
// CHECK-NEXT:    timing.delay{{\[}}[[S3]]] %p1
// CHECK-NEXT:    qasm.gate cx %p0, %p1
// CHECK-NEXT:    timing.delay{{\[}}[[S1]]] %p1
// CHECK-NEXT:    timing.delay{{\[}}[[S0]]] %p0
// CHECK-NEXT:  }
include "stdgates.inc";
x $0;
cx $0, $1;

// -----

// The stretches decide when x starts, though the scheduler has the opposite policy.
// CHECK-LABEL: builtin.module
// CHECK:       timing.stretch "s6"
// LATE:       qasm.gate x %p1 {{.*}}<380 for 20>
// LATE:       qasm.gate cx %p1, %p2 {{.*}}<400 for 320>
// SOON:       qasm.gate x %p1 {{.*}}<0 for 20>
// SOON:       qasm.gate cx %p1, %p2 {{.*}}<400 for 320>
include "stdgates.inc";
x $1;
cx $2, $3;
cx $1, $2;

// -----

// A block that has a delay is left as it is.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   timing.stretch
// CHECK:       timing.delay
// CHECK-NEXT:  qasm.gate cx
// CHECK-NEXT:  }
include "stdgates.inc";
delay[10dt] $0;
cx $0, $1;
