// DEFINE: %{lower} = attach-target,promote-variables,fold-constants,link-calibrations,schedule,lower-to-controllers
// RUN: qopt %s -p %{lower} | filecheck %s
// RUN: rm -rf %t.streams
// RUN: qopt %s -p %{lower},allocate-registers -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --input slow=0 --trace --seed 1 | filecheck %s --check-prefix=EARLY
// RUN: not qstrata run %t.streams --input slow=1 2>&1 | filecheck %s --check-prefix=LATE

// The controller reads its clock as the box opens, and both paths meet at the wait for the deadline.
// CHECK:      controller.program @local0 {
// CHECK:        controller.clock([[OPENED:v\d+]])
// CHECK-NEXT:   controller.play(drive0,
// CHECK-NEXT:   controller.wait(24)
// CHECK-NEXT:   controller.branch_unless(v{{\d+}}, [[SKIP:\w+]])
// CHECK-NEXT:   controller.wait(40)
// CHECK-NEXT:   controller.label "[[SKIP]]"
// CHECK-NEXT:   controller.wait_until([[OPENED]], 50)
// CHECK-NEXT:   controller.play(readout0,
// EARLY: 100 local0 play drive0
// EARLY: 150 local0 play readout0
// LATE: :[[# @LINE + 3]]:1: error: this box lasts 50 dt, and a shot overran it: its body took 64 dt
include "stdgates.inc";
input bit slow;
box[50ns] { x $0; if (slow) delay[40ns] $0; }
bit c = measure $0;
