// RUN: qopt %s --split-input-file -p attach-target,promote-variables,fold-constants,link-calibrations,schedule,lower-to-controllers > %t
// RUN: filecheck %s < %t
// RUN: rm -rf %t.streams
// RUN: %{first-case} %t > %t.mlir
// RUN: qopt %t.mlir -p allocate-registers -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: not qopt %s -p 'attach-target,promote-variables,fold-constants,link-calibrations,lower-to-controllers' --split-input-file 2>&1 \
// RUN:   | filecheck %s --check-prefix=EARLY

// EARLY: error: this has no time; run schedule first

// A result goes by message to the controller that branches on it, and to the global one for output.
// The first controller has no part in the branch.
// CHECK-LABEL: builtin.module
// CHECK-DAG:   controller.declare "output" "a" ["bit"]
// CHECK-DAG:   controller.declare "output" "b" ["bit"]
// CHECK-DAG:   controller.waveform @[[PI:\w+]] = gaussian(24, 6.0)
// CHECK:       controller.program @global {
// CHECK-DAG:     controller.recv([[A:v\d+]], local0, [[TO_GLOBAL:\d+]])
// CHECK-DAG:     controller.recv([[B:v\d+]], local1,
// CHECK-DAG:     controller.output([[A]], 0)
// CHECK-DAG:     controller.output([[B]], 1)
// CHECK:         controller.halt()
// CHECK:       controller.program @local0 {
// CHECK-NEXT:    controller.play(drive0, [[PI]], 0.696{{[0-9]*}})
// CHECK-NEXT:    controller.wait(24)
// CHECK-NEXT:    controller.play(readout0,
// CHECK-NEXT:    controller.capture([[BIT:v\d+]], acquire0, 400)
// CHECK-DAG:     controller.send([[BIT]], local1, [[TAG:\d+]])
// CHECK-DAG:     controller.send([[BIT]], global, [[TO_GLOBAL]])
// CHECK-NOT:     controller.branch
// CHECK:       controller.program @local1 {
// CHECK:         controller.recv([[COPY:v\d+]], local0, [[TAG]])
// CHECK:         controller.branch_unless([[COPY]], [[SKIP:\w+]])
// CHECK-NEXT:    controller.play(drive1, [[PI]], 0.696{{[0-9]*}})
// CHECK:         controller.label "[[SKIP]]"
// CHECK:         controller.capture(v{{\d+}}, acquire1, 400)
// CHECK-NOT:   {{(qasm|pulse|classical|timing)\.}}
// RESULT:      a b shots
// RESULT-NEXT: 1 1   100
include "stdgates.inc";
x $0;
bit a = measure $0;
if (a) x $1;
bit b = measure $1;

// -----

// A delay is a wait, and a pragma survives.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  qasm.pragma "vendor.option on"
// CHECK:       controller.program @local0 {
// CHECK-NEXT:    controller.wait(100)
// CHECK-NEXT:    controller.play(drive0,
// CHECK-NEXT:    controller.wait(24)
// CHECK-NEXT:    controller.halt()
include "stdgates.inc";
#pragma vendor.option on
delay[100ns] $0;
x $0;

// -----

// A loop stays a loop, which its controller counts by itself.
// CHECK-LABEL: builtin.module
// CHECK:       controller.program @global {
// CHECK-NEXT:    controller.halt()
// CHECK:       controller.program @local0 {
// CHECK:         controller.label "[[TOP:\w+]]"
// CHECK-NOT:     controller.recv
// CHECK:         controller.play(drive0,
// CHECK-NOT:     controller.play
// CHECK:         controller.branch_{{if|unless}}(v{{\d+}}, [[TOP]])
// CHECK-NOT:     controller.play
include "stdgates.inc";
for int i in [1:1000] { x $0; }

// -----

// Floats and externs are the global controller's work, and only a phase travels.
// CHECK-LABEL: builtin.module
// CHECK:       controller.declare "input" "t" ["float"]
// CHECK:       controller.declare "extern" "tune" ["float", "float"]
// CHECK:       controller.program @global {
// CHECK-NEXT:    controller.input([[T:v\d+]], 0)
// CHECK-NEXT:    controller.extern([[TUNED:v\d+]], 0, [[T]])
// CHECK:         controller.compute to_angle.64.32(v{{\d+}}, [[TUNED]])
// CHECK:         controller.send(v{{\d+}}, local0, [[TAG:\d+]])
// CHECK:       controller.program @local0 {
// CHECK:         controller.recv(v{{\d+}}, global, [[TAG]])
// CHECK:         controller.shift_phase(drive0, v{{\d+}})
include "stdgates.inc";
extern tune(float) -> float;
input float t;
rz(tune(t)) $0;
