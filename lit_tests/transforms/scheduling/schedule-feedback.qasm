// RUN: qopt %s --split-input-file -p attach-target,promote-variables,fold-constants,link-calibrations,schedule | filecheck %s

// On transmon-cz a measurement lasts 400 dt and x 24 dt. A result takes 40 dt to read, and 100 dt more
// to reach another controller.

// CHECK-LABEL: builtin.module
// CHECK:       pulse.call @measure{{.*}}<0 for 400>
// CHECK:       classical.if {{.*}}<440 for 24>
include "stdgates.inc";
bit c = measure $0;
if (c) x $0;

// -----

// Both sides of a branch are padded to one length.
// CHECK-LABEL: builtin.module
// CHECK:       classical.if {{.*}}<540 for 48>
// CHECK:         classical.yield {{.*}}<48 for 0>
// CHECK-NEXT:  } else {
// CHECK:         classical.yield {{.*}}<48 for 0>
// CHECK:       pulse.call @sx{{.*}}<588 for 24>
include "stdgates.inc";
bit c = measure $0;
if (c) { x $1; x $1; } else { x $1; }
sx $1;

// -----

// After a loop of unknown length, its controller meets the other one before they work together.
// CHECK-LABEL: builtin.module
// CHECK:       classical.while
// CHECK:       timing.sync [{{.*}}0, 1]
// CHECK:       pulse.call @cz
include "stdgates.inc";
bit c = measure $0;
while (c) { x $0; c = measure $0; }
cz $0, $1;
