// RUN: qopt %s --split-input-file \
// RUN:   -p 'attach-target{target="%S/../../Inputs/timed.json"},promote-variables,fold-constants,unroll-loops' > %t 2> %t.warnings
// RUN: filecheck %s < %t
// RUN: filecheck %s --check-prefix=WARNED < %t.warnings

// A sample is 2 ns. Only copies keep the total of a duration off that grid exact.
// CHECK-LABEL:    builtin.module
// CHECK-NOT:      classical.for
// CHECK-COUNT-20: timing.delay
// CHECK-NOT:      {{timing.delay|classical.for}}
for int i in [1:20] { delay[3ns] $0; }

// -----

// CHECK-LABEL: builtin.module
// CHECK:       classical.for
for int i in [1:20] { delay[4ns] $0; }

// -----

// Past 1,000 iterations the loop stays, with a warning.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for
// WARNED:      :[[# @LINE + 2]]:25: warning: this duration is rounded to whole samples in each iteration of its loop
// WARNED-NOT:  warning
for int i in [1:1001] { delay[3ns] $0; }

// -----

// A calibration for one value of a parameter can be chosen only when each iteration's value is known.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.for
// CHECK:       qasm.gate rx(1.0)
// CHECK:       qasm.gate rx(20.0)
include "stdgates.inc";
defcalgrammar "openpulse";
cal { extern frame drive0; }
defcal rx(1.0) $0 { play(drive0, gaussian(0.1, 24dt, 6dt)); }
for int i in [1:20] { rx(i) $0; }
