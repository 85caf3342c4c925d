// RUN: qopt %s --split-input-file --verify-diagnostics -p attach-target,promote-variables,fold-constants,link-calibrations,schedule | filecheck %s

// One branch would overrun the box, so the box has a deadline. What follows keeps a fixed time, with no sync.
// CHECK-LABEL: builtin.module
// CHECK:       timing.box{{.*}}timing.deadline{{.*}}<100 for 50>
// CHECK:         pulse.call @x.0() {{.*}}<0 for 24>
// CHECK-NOT:   timing.sync
// CHECK:       pulse.call @measure.0() {{.*}}<150 for 400>
include "stdgates.inc";
input bit slow;
box[50ns] { x $0; if (slow) delay[40ns] $0; }
bit c = measure $0;

// -----

// Where both branches fit, the compiler pads them itself.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   timing.deadline
// CHECK:       timing.box[%{{\w+}}] attributes {timing.at = #timing.slot<{{\d+}} for 200>}
include "stdgates.inc";
input bit slow;
box[200ns] { x $0; if (slow) delay[40ns] $0; }

// -----

// CHECK: :[[# @LINE + 3]]:1: error: {{.*}}needs at least 24 dt
include "stdgates.inc";
input bit slow;
box[20ns] { x $0; if (slow) delay[40ns] $0; }
