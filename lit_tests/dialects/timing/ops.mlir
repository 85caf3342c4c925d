// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines

// CHECK:      builtin.module {

// CHECK-NEXT: %a = qasm.qubit "a"
// CHECK-NEXT: %b = qasm.qubit "b"
// CHECK-NEXT: %x = classical.input "x" as "float[64]" : f64
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%x = classical.input "x" as "float[64]" : f64

// A duration is exact, and has a part in seconds and a part in samples.
// CHECK-NEXT: %long = timing.constant "100ns"
// CHECK-NEXT: %third = timing.constant "1000/3ns"
// CHECK-NEXT: %samples = timing.constant "8dt"
// CHECK-NEXT: %mixed = timing.constant "-2ns + 1/2dt" {note = #timing.exact<"5ns">}
// CHECK-NEXT: %g = timing.stretch "g"
// CHECK-NEXT: %held = classical.variable "held" : !classical.ref<!timing.duration>
%long = timing.constant "100ns"
%third = timing.constant "1000/3ns"
%samples = timing.constant "8dt"
%mixed = timing.constant "-2ns + 1/2dt" {note = #timing.exact<"5ns">}
%g = timing.stretch "g"
%held = classical.variable "held" : !classical.ref<!timing.duration>

// CHECK-NEXT: %sum = timing.add %long, %g
// CHECK-NEXT: %difference = timing.sub %sum, %samples
// CHECK-NEXT: %product = timing.mul %g, %x
// CHECK-NEXT: %quotient = timing.div %third, %x
// CHECK-NEXT: %ratio = timing.ratio %long, %third
%sum = timing.add %long, %g
%difference = timing.sub %sum, %samples
%product = timing.mul %g, %x
%quotient = timing.div %third, %x
%ratio = timing.ratio %long, %third

// CHECK-NEXT: timing.delay[%long] %a, %b {timing.at = #timing.slot<20 for 100>}
// CHECK-NEXT: timing.delay[%samples] all
timing.delay[%long] %a, %b {timing.at = #timing.slot<20 for 100>}
timing.delay[%samples] all

// CHECK-NEXT: timing.box {
// CHECK-NEXT:   qasm.gate x %a
// CHECK-NEXT: }
// CHECK-NEXT: %bit = timing.box[%long] -> (i1) attributes {timing.at = #timing.slot<0 for 100>} {
// CHECK-NEXT:   %inside = qasm.measure %a
// CHECK-NEXT:   classical.yield (%inside : i1)
// CHECK-NEXT: }
timing.box {
  qasm.gate x %a
}
%bit = timing.box[%long] -> (i1) attributes {timing.at = #timing.slot<0 for 100>} {
  %inside = qasm.measure %a
  classical.yield (%inside : i1)
}

// CHECK-NEXT: %copy = timing.scope -> (i1) {
// CHECK-NEXT:   timing.delay[%g] %b
// CHECK-NEXT:   classical.yield (%bit : i1)
// CHECK-NEXT: }
%copy = timing.scope -> (i1) {
  timing.delay[%g] %b
  classical.yield (%bit : i1)
}

// CHECK-NEXT: timing.sync [-1, 0, 2]
timing.sync [-1, 0, 2]

// CHECK-NEXT: %eager = timing.stretch "eager" order 2
// CHECK-NEXT: %ticks = classical.to_ticks %x : (f64) -> i32
// CHECK-NEXT: timing.wait[%ticks] %a, %b
%eager = timing.stretch "eager" order 2
%ticks = classical.to_ticks %x : (f64) -> i32
timing.wait[%ticks] %a, %b

// CHECK-NEXT: %taken = timing.duration_of {
// CHECK-NEXT:   qasm.gate x %a
// CHECK-NEXT: }
// CHECK-NEXT: %lasted = timing.box -> (!timing.duration) {
// CHECK-NEXT:   timing.nop %b
// CHECK-NEXT:   %length = timing.box_length
// CHECK-NEXT:   classical.yield (%length : !timing.duration)
// CHECK-NEXT: }
%taken = timing.duration_of {
  qasm.gate x %a
}
%lasted = timing.box -> (!timing.duration) {
  timing.nop %b
  %length = timing.box_length
  classical.yield (%length : !timing.duration)
}

// CHECK-NEXT: }
