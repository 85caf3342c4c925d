// RUN: qopt %s --split-input-file -p 'attach-target{target="transmon-cr"},promote-variables,fold-constants,translate-basis,link-calibrations,schedule,lower-to-controllers' > %t
// RUN: filecheck %s < %t
// RUN: rm -rf %t.streams
// RUN: %{first-case} %t > %t.mlir
// RUN: qopt %t.mlir -p allocate-registers -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A bit travels inside one sequence. It arrives after the flip, the window, the readout latency and a message:
// 24 + 400 + 40 + 100. The branch jumps over the pulse alone, so both of its sides take the same time.
// CHECK-LABEL: builtin.module
// CHECK:       controller.program @local0 {
// CHECK:         controller.capture([[BIT:v\d+]], acquire0, 400)
// CHECK-NEXT:    controller.send([[BIT]], local1, [[TAG:\d+]])
// CHECK:       controller.program @local1 {
// CHECK-NEXT:    controller.wait(564)
// CHECK-NEXT:    controller.recv([[COPY:v\d+]], local0, [[TAG]])
// CHECK-NEXT:    controller.branch_unless([[COPY]], [[SKIP:\w+]])
// CHECK-NEXT:    controller.play(drive1, {{\w+}}, 0.5)
// CHECK-NEXT:    controller.label "[[SKIP]]"
// CHECK-NEXT:    controller.wait(20)
// RESULT:      c shots
// RESULT-NEXT: 1   100
include "stdgates.inc";
defcalgrammar "openpulse";
defcal copy a, b {
  play(measure_ch(a), constant(0.2, 400ns));
  if (capture(receive_ch(a), 400ns)) { play(drive_ch(b), constant(0.5, 20ns)); } else { delay[20ns] drive_ch(b); }
}
x $0;
copy $0, $1;
bit c = measure $1;

// -----

// A phase travels too.
// CHECK-LABEL: builtin.module
// CHECK:       controller.program @local0 {
// CHECK-NEXT:    controller.get_phase([[PHASE:v\d+]], drive0, 100)
// CHECK-NEXT:    controller.send([[PHASE]], local1, [[TAG:\d+]])
// CHECK:       controller.program @local1 {
// CHECK-NEXT:    controller.wait(100)
// CHECK-NEXT:    controller.recv([[COPY:v\d+]], local0, [[TAG]])
// CHECK-NEXT:    controller.set_phase(drive1, [[COPY]])
defcalgrammar "openpulse";
defcal follow a, b { set_phase(drive_ch(b), get_phase(drive_ch(a))); }
follow $0, $1;

// -----

// The frame that drives $0 at the frequency of $1 is on the controller of $1, and follows its phase.
// No pulse uses the frame that would follow $0, so that is left alone.
// CHECK-LABEL: builtin.module
// CHECK:       controller.program @local0 {
// CHECK-NEXT:    controller.shift_phase(drive0, 2147483648)
// CHECK-NEXT:    controller.wait(100)
// CHECK:       controller.program @local1 {
// CHECK-NEXT:    controller.shift_phase(drive1, 3221225472)
// CHECK-NEXT:    controller.shift_phase(cross0_1, 3221225472)
// CHECK-NEXT:    controller.play(cross0_1,
include "stdgates.inc";
defcalgrammar "openpulse";
defcal entangle a, b { play(qubit_ch(a, b, "cross"), constant(0.25, 100ns)); }
rz(pi) $0;
rz(pi / 2) $1;
entangle $0, $1;
