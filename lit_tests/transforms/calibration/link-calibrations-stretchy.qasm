// DEFINE: %{link} = attach-target,isolate-stretches,promote-variables,fold-constants,link-calibrations
// RUN: qopt %s --split-input-file --verify-diagnostics -p %{link} | filecheck %s --check-prefix=FIRST
// RUN: qopt %s --split-input-file --verify-diagnostics -p %{link},resolve-stretches,schedule,link-calibrations > %t
// RUN: filecheck %s < %t
// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target,promote-variables,fold-constants,link-calibrations{keep=true}' \
// RUN:   | filecheck %s --check-prefix=KEEP
// RUN: %{first-case} %t > %t.mlir
// RUN: rm -rf %t.streams
// RUN: qopt %t.mlir -p lower-to-controllers,allocate-registers -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --trace --seed 1 | filecheck %s --check-prefix=TRACE

// A stretchy gate and its calibration wait for the second run, when the two gates share the 60 dt of the cz.
// FIRST-LABEL: builtin.module
// FIRST:       pulse.calibration inline "rotary"
// FIRST:       pulse.call @cz
// FIRST:       qasm.gate {{.*}}rotary{{.*}}timing.fills
// FIRST:       qasm.gate {{.*}}rotary{{.*}}timing.fills
// CHECK-LABEL: builtin.module
// CHECK-NOT:   pulse.calibration
// CHECK-DAG:   pulse.sequence [[SHORT:@[\w.]+]] of "rotary" on [2] lasting 20
// CHECK-DAG:   pulse.sequence [[LONG:@[\w.]+]] of "rotary" on [2] lasting 40
// CHECK:       pulse.call [[SHORT]]() %p2
// CHECK:       pulse.call [[LONG]]() %p2
// CHECK-NOT:   {{pulse.calibration|qasm.gate}}
// KEEP-LABEL: builtin.module
// KEEP:       pulse.calibration inline "rotary"
// TRACE: {{^ *}}0 local2 play drive2
// TRACE: {{^ *}}20 local2 play drive2
include "stdgates.inc";
defcalgrammar "openpulse";
defcal rotary(float amplitude, duration d) q { play(frameof(drive_ch(q)), constant(amplitude, d)); }
stretch g;
cz $0, $1;
rotary(0.25)[g] $2;
rotary(0.25)[2 * g] $2;

// -----

// With no stretchy gate, only `keep` leaves the calibrations.
// FIRST-LABEL: builtin.module
// FIRST-NOT:   pulse.calibration
// FIRST:       pulse.call @x.0()
// FIRST-NEXT:  }
// KEEP-LABEL: builtin.module
// KEEP:       pulse.call @x.0()
// KEEP-NEXT:  pulse.calibration target "rz"
// CHECK-LABEL: builtin.module
// CHECK:       pulse.call @x.0()
include "stdgates.inc";
x $0;

// -----

// CHECK: :[[# @LINE + 3]]:1: error: {{.*}}takes no duration
defcalgrammar "openpulse";
defcal rigid q { delay[10ns] q; }
rigid[50ns] $0;

// -----

// CHECK: :[[# @LINE + 3]]:1: error: {{.*}}needs a duration
defcalgrammar "openpulse";
defcal elastic(duration d) q { delay[d] q; }
elastic $0;

// -----

// CHECK: :[[# @LINE + 3]]:1: error: {{.*}}its calibration takes 100
defcalgrammar "openpulse";
defcal double(duration d) q { delay[2 * d] q; }
double[50ns] $0;
