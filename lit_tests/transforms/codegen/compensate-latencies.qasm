// DEFINE: %{lower} = promote-variables,fold-constants,link-calibrations,schedule,lower-to-controllers
// DEFINE: %{attach} = attach-target{target="%S/../Inputs/slow_cables.json"}
// RUN: qopt %s -p '%{attach},%{lower},compensate-latencies' > %t.once.mlir
// RUN: filecheck %s < %t.once.mlir
// RUN: qopt %s -p '%{attach},%{lower},compensate-latencies,compensate-latencies' > %t.twice.mlir
// RUN: diff %t.once.mlir %t.twice.mlir
// RUN: qopt %s -p 'attach-target,%{lower},compensate-latencies' | filecheck %s --check-prefix=EVEN
// RUN: rm -rf %t.with %t.without
// RUN: qopt %t.once.mlir -p allocate-registers -t 'streams{folder="%t.with"}'
// RUN: qstrata run %t.with --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: qopt %s -p '%{attach},%{lower},allocate-registers' -t 'streams{folder="%t.without"}'
// RUN: not qstrata run %t.without 2>&1 | filecheck %s --check-prefix=SKEWED

// Readout is the slowest, at 45 dt. drive0 takes 30, drive1 takes 5, and flux takes 10.
// CHECK:       controller.program @global {
// CHECK-NOT:     set_delay
// CHECK:       controller.program @local0 {
// CHECK-NEXT:    controller.set_delay(drive0, 15)
// CHECK-NEXT:    controller.set_delay(flux0_1, 35)
// CHECK-NOT:     set_delay
// CHECK:       controller.program @local1 {
// CHECK-NEXT:    controller.set_delay(drive1, 40)
// CHECK-NOT:     set_delay
// EVEN:     controller.program @global {
// EVEN-NOT:   set_delay
// RESULT:      a b shots
// RESULT-NEXT: 1 1   100

// Left as it is, the flip reaches the qubit 15 dt before the first readout tone has ended.
// SKEWED: error: {{.*}}overlap on qubit 0: drive0 plays at tick 385, and readout0 until tick 400
include "stdgates.inc";
measure $0;
x $0;
cz $0, $1;
bit a = measure $0;
if (a) x $1;
bit b = measure $1;
