// RUN: qopt %s --split-input-file --verify-diagnostics -p attach-target,promote-variables,fold-constants,link-calibrations | filecheck %s

// One sequence serves every angle. rz(θ) shifts the frame by -θ, in 2^-32 of a turn.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.sequence [[RZ:@[\w.]+]] of "rz" on [0] lasting 0 with ([[PHASE:%\w+]] : !classical.angle<32>) {
// CHECK-NEXT:    [[DRIVE:%\w+]] = pulse.frame "drive0"
// CHECK-NEXT:    pulse.shift_phase [[DRIVE]], [[PHASE]]
// CHECK-NOT:   of "rz"
// CHECK:       pulse.sequence [[CZ:@[\w.]+]] of "cz" on [0, 1] lasting 60
// CHECK:       pulse.sequence [[MEASURE:@[\w.]+]] of "measure" on [1] lasting 400
// CHECK:         pulse.frame "acquire1"
// CHECK-NOT:   qasm.gate
// CHECK:       pulse.call [[RZ]](0xc0000000) [[A:%\w+]]
// CHECK-NEXT:  pulse.call [[RZ]](0x20000000) [[A]]
// CHECK:       pulse.call [[RZ]]({{%\w+}} : !classical.angle<32>) [[A]]
// CHECK-NEXT:  pulse.call [[CZ]]() [[A]], [[B:%\w+]]
// CHECK-NEXT:  [[BIT:%\w+]] = pulse.call [[MEASURE]]() [[B]] -> (i1)
// CHECK:       classical.output "c" as "bit" = [[BIT]]
// CHECK-NOT:   pulse.calibration
include "stdgates.inc";
input float t;
output bit c;
rz(pi / 2) $0;
rz(-pi / 4) $0;
rz(t) $0;
cz $0, $1;
c = measure $1;

// -----

// Each calibration has a duration of its own, which shows the choice. In the order of the calls:
// fixed qubits before fixed parameters; fixed parameters; the first; inline before included; and an
// included one with a fixed qubit before the target's and before an inline one with none.
// CHECK-LABEL: builtin.module
// CHECK:       of "rx" on [0] lasting 3 with
// CHECK:       of "rx" on [1] lasting 2 with
// CHECK:       of "rx" on [1] lasting 1 with
// CHECK:       of "x" on [0] lasting 5 with
// CHECK:       of "sx" on [0] lasting 8 with
include "stdgates.inc";
defcalgrammar "openpulse";
include "Inputs/included_x.inc";
defcal rx(angle theta) q { delay[1dt] q; }
defcal rx(pi) q { delay[2dt] q; }
defcal rx(angle theta) $0 { delay[3dt] $0; }
defcal rx(angle theta) q { delay[4dt] q; }
defcal x q { delay[5dt] q; }
defcal sx q { delay[6dt] q; }
rx(pi) $0;
rx(pi) $1;
rx(1.0) $1;
x $0;
sx $0;

// -----

// An angle is rounded to the precision of its parameter: 1.4 is nearest to a quarter of a turn.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.call {{@turn[\w.]*}}(0x40000000)
defcalgrammar "openpulse";
defcal turn(angle[2] theta) q { shift_phase(frameof(drive_ch(q)), theta); }
turn(1.4) $0;

// -----

// A calibration can call others. Each frame has its own clock, until a barrier joins them.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.sequence {{.*}} of "both" on [0, 1] lasting 72
// CHECK:         pulse.play {{.*}}<0 for 24>
// CHECK:         pulse.play {{.*}}<24 for 24>
// CHECK:         pulse.play {{.*}}<0 for 24>
// CHECK:         pulse.play {{.*}}<48 for 24>
include "stdgates.inc";
defcalgrammar "openpulse";
defcal both a, b { x a; x a; x b; barrier a, b; x b; }
both $0, $1;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: there is no calibration of 'h' on $0
include "stdgates.inc";
h $0;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: this is not on physical qubits; run resolve-qubits, place-qubits and route-qubits first
qubit q;
reset q;

// -----

// CHECK: :[[# @LINE + 2]]:17: error: a sample of magnitude 1.5 is above full scale, which is 1
defcalgrammar "openpulse";
defcal loud q { play(frameof(drive_ch(q)), constant(1.5, 20ns)); }
loud $0;

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: a duration of 0.5 dt is off the grid of samples
defcalgrammar "openpulse";
defcal brief q { delay[0.5ns] q; }
brief $0;

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: 'transmon-cz' has no frame 'nowhere'
defcalgrammar "openpulse";
cal { extern frame nowhere; } defcal lost q { shift_phase(nowhere, 1.0); }
lost $0;

// -----

// CHECK: :[[# @LINE + 2]]:18: error: this calibration calls itself
defcalgrammar "openpulse";
defcal again q { again q; }
again $0;

// -----

// CHECK: :[[# @LINE + 3]]:3: error: the branches of a calibration must have the same duration
defcalgrammar "openpulse";
defcal uneven q {
  if (capture(frameof(receive_ch(q)), 100ns)) { delay[10ns] q; }
}
uneven $0;
