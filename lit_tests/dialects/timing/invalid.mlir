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

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the order of a stretch is from 0 to 256
%g = timing.stretch "g" order -1

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the order of a stretch is from 0 to 256
%g = timing.stretch "g" order 257

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a wait needs at least one qubit
%ticks = arith.constant 4 : i32
"timing.wait"(%ticks) : (i32) -> ()

// -----

// CHECK: :[[# @LINE + 3]]:1: error: {{.*}}i32
%q = qasm.qubit "q"
%ticks = arith.constant 4 : i64
"timing.wait"(%ticks, %q) : (i64, !qasm.qubit) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: {{.*}}qasm.qubit
%bit = arith.constant true
"timing.nop"(%bit) : (i1) -> ()

// -----

// CHECK: :[[# @LINE + 1]]:1: error: timing.box_length must be in a box
%d = timing.box_length

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: the values yielded must have types (), not (i1)
%bit = arith.constant true
%d = timing.duration_of { classical.yield (%bit : i1) }

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: a block that is only timed cannot be left early
%one = arith.constant 1 : i64
classical.for %i = %one to %one step %one { %d = timing.duration_of { classical.break } }
