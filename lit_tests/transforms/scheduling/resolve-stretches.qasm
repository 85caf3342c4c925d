// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target{target="%S/../../Inputs/timed.json"},isolate-stretches,resolve-stretches' | filecheck %s
// RUN: not qopt %s --split-input-file -p 'attach-target{target="%S/../../Inputs/timed.json"},resolve-stretches' 2>&1 \
// RUN:   | filecheck %s --check-prefix=EARLY

// EARLY: error: this stretch is in no scope; run isolate-stretches first

// On this target x lasts 20 dt and cx 320 dt, and dt is 2 ns.

// The x starts a third of the way through the idle time.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  timing.stretches = #timing.stretches<g = 100>
// CHECK-NOT:   timing.stretch "g"
// CHECK:       qasm.gate cx {{.*}}<0 for 320>
// CHECK:       [[THIRD:%\w+]] = timing.constant "200ns"
// CHECK-NEXT:  timing.delay{{.}}[[THIRD]]] {{.*}}<0 for 100>
// CHECK-NEXT:  qasm.gate x {{.*}}<100 for 20>
// CHECK:       timing.delay{{.*}}<120 for 200>
include "stdgates.inc";
stretch g;
barrier $0, $1, $2;
cx $0, $1;
delay[g] $2;
x $2;
delay[2 * g] $2;
barrier $0, $1, $2;

// -----

// Each box has its own copy of a stretch, and the module records the first.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  timing.stretches = #timing.stretches<g = 40>
// CHECK:       qasm.gate x {{.*}}<40 for 20>
// CHECK:       qasm.gate x {{.*}}<90 for 20>
include "stdgates.inc";
stretch g;
box[100dt] { delay[g] $0; x $0; delay[g] $0; }
box[200dt] { delay[g] $0; x $0; delay[g] $0; }

// -----

// Where there is a choice, the stretch that is declared first is least.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  timing.stretches = #timing.stretches<first = 0, second = 80>
// CHECK:       qasm.gate x {{.*}}<80 for 20>
include "stdgates.inc";
stretch first;
stretch second;
box[100dt] { delay[second] $0; x $0; delay[first] $0; }

// -----

// Starts are rounded, and not lengths, so the total stays exact.
// CHECK-LABEL: builtin.module
// CHECK:       timing.delay{{.*}}<0 for 33>
// CHECK:       timing.delay{{.*}}<33 for 34>
// CHECK:       timing.delay{{.*}}<67 for 33>
stretch g;
box[100dt] { delay[g] $0; delay[g] $0; delay[g] $0; }

// -----

// A scope with no stretch is left to the schedule pass.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   timing.slot
// CHECK:       qasm.gate x {{%\w+}}{{$}}
// CHECK-NOT:   timing.slot
include "stdgates.inc";
box[100dt] { delay[10dt] $0; x $0; }

// -----

// CHECK: :[[# @LINE + 4]]:3: error: no value of stretch g fits the timing of every qubit within the 100 dt of the box (lines [[# @LINE + 4]], [[# @LINE + 5]])
include "stdgates.inc";
stretch g;
box[100dt] {
  delay[g] $0;
  delay[2 * g] $1;
}
