// RUN: qopt %s --split-input-file --verify-diagnostics \
// RUN:   -p 'attach-target{target="%S/../../Inputs/timed.json"},promote-variables,fold-constants,link-calibrations,resolve-durations' > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %s > %t.qasm
// RUN: qstrata run %t.qasm --target %S/../../Inputs/timed.json --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// An x lasts 20 samples of 2 ns, and a cx 320. The two x run side by side, and the timed blocks never run.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{timing.duration_of|pulse.call @c?x}}
// CHECK:       [[BOTH:%\w+]] = timing.constant "680ns"
// CHECK-NEXT:  timing.delay[[[BOTH]]]
// CHECK-NOT:   {{timing.duration_of|pulse.call @c?x}}
// RESULT:      ratio c shots
// RESULT-NEXT:  16.0 0   100
include "stdgates.inc";
output float ratio;
output bit c;
delay[durationof({ x $0; x $1; cx $0, $1; })] $0;
duration single = durationof({ x $0; });
ratio = durationof({ cx $0, $1; }) / single;
c = measure $0;

// -----

// The length of a box is that of its body, unless the box states one.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   timing.box_length
// CHECK:       [[SUM:%\w+]] = timing.constant "280ns"
// CHECK-NEXT:  timing.delay[[[SUM]]]
include "stdgates.inc";
output bit c;
duration free;
duration stated;
box {
  x $0;
  x $0;
  @qstrata.box_length
  free = 0ns;
}
box[200ns] {
  x $0;
  @qstrata.box_length
  stated = 0ns;
}
delay[free + stated] $1;

// -----

// CHECK: :[[# @LINE + 2]]:7: error: this block has no fixed duration, since it holds a loop or a wait of unknown length
input bool again;
delay[durationof({ while (again) { delay[20ns] $0; } })] $1;
