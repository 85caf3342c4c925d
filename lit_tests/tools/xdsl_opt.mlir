// xDSL's own tool finds our dialects and passes, and mixes them with its own.
// RUN: xdsl-opt %s -p resolve-modifiers,dce | filecheck %s

// CHECK:      %q = qasm.qubit "q"
// CHECK-NEXT: qasm.gate tdg %q
// CHECK-NEXT: %zero = arith.constant 0 : i8
// CHECK-NEXT: classical.udiv %zero, %zero
// CHECK-NEXT: controller.waveform @w0 = constant(20)
%q = qasm.qubit "q"
qasm.gate inv t %q

// xDSL removes what is unused and pure, and keeps what can fault.
%d = timing.constant "10ns"
%f = pulse.frame "drive0"
%zero = arith.constant 0 : i8
%shifted = classical.shl %zero, %zero : (i8, i8) -> i8
%quotient = classical.udiv %zero, %zero : (i8, i8) -> i8
controller.waveform @w0 = constant(20)
