// RUN: qopt %s --split-input-file --verify-diagnostics \
// RUN:   -p 'attach-target{target="%S/../../Inputs/timed.json"},promote-variables,fold-constants,lower-delays' > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %s > %t.qasm
// RUN: qstrata run %t.qasm --target line:2 --input n=7 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: not qstrata run %t.qasm --target line:2 --input n=-7 --shots 1 2>&1 | filecheck %s --check-prefix=NEGATIVE

// Only the delay that depends on the input becomes a wait. A sample of this target is 2 ns.
// CHECK-LABEL: builtin.module
// CHECK:       timing.delay[{{%\w+}}] [[Q:%\w+]]
// CHECK:       [[DT:%\w+]] = timing.constant "2ns"
// CHECK-NEXT:  [[SAMPLES:%\w+]] = timing.ratio {{%\w+}}, [[DT]]
// CHECK-NEXT:  [[TICKS:%\w+]] = classical.to_ticks [[SAMPLES]]
// CHECK-NEXT:  timing.wait[[[TICKS]]] [[Q]] {qasm.annotations = #qasm.annotations<"acme.idle">}
// CHECK-NOT:   timing.delay
// RESULT:      c shots
// RESULT-NEXT: 1   100
// NEGATIVE:    error: {{.*}}negative
include "stdgates.inc";
input int n;
output bit c;
x $0;
delay[40ns] $0;
@acme.idle
delay[n * 10ns] $0;
c = measure $0;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the duration of a box must be known at compile time
input int n;
box[n * 10ns] { reset $0; }

// -----

// CHECK: :[[# @LINE + 3]]:1: error: a duration that holds a stretch cannot depend on a run-time value
input int n;
stretch g;
delay[g + n * 10ns] $0;
