// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: expected a duration such as "100ns", "1/3us" or "2ns + 8dt"
qasm.pragma "p" {note = #timing.exact<"100 minutes">}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: {{.*}}integer
qasm.pragma "p" {timing.at = #timing.slot<-1 for 20>}

// -----

// CHECK: :[[# @LINE + 3]]:1: error: {{.*}}timing.duration
%d = timing.constant "1ns"
%k = arith.constant 2 : i64
%sum = "timing.add"(%d, %k) : (!timing.duration, i64) -> !timing.duration

// -----

// CHECK: :[[# @LINE + 2]]:1: error: {{.*}}f64
%d = timing.constant "1ns"
%square = "timing.mul"(%d, %d) : (!timing.duration, !timing.duration) -> !timing.duration

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the values yielded must have types (i1), not ()
%bit = timing.box -> (i1) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the block's arguments must have types (), not (i1)
"timing.box"() ({
^entry(%extra : i1):
  classical.yield
}) : () -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: only a box can have a duration
%d = timing.constant "1ns"
timing.scope[%d] {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a sync joins two or more distinct controllers
timing.sync [0]

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a sync joins two or more distinct controllers
timing.sync [0, 1, 1]

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a controller's number is -1 or more
timing.sync [-2, 0]
