// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: expected one of inline, included, target
pulse.calibration vendor "x" on (0) with (%q : !qasm.qubit) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a calibration acts on at least one qubit
pulse.calibration inline "x" on () with () {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a calibration takes its free parameters before its qubits
pulse.calibration inline "rz"(?) on (0) with (%q : !qasm.qubit, %angle : f64) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the arguments after the free parameters must have types (!qasm.qubit, !qasm.qubit), not (!qasm.qubit)
pulse.calibration inline "cz" on (0, 1) with (%q : !qasm.qubit) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the body ends with pulse.return
pulse.calibration inline "x" on (0) with (%q : !qasm.qubit) {
  classical.end
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the results of 'measure' must have types (i1), not ()
pulse.calibration inline "measure" on (0) with (%q : !qasm.qubit) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the results of 'x' must have types (), not (i1)
pulse.sequence @x of "x" on [0] lasting 0 with () {
  %one = arith.constant true
  pulse.return (%one : i1)
}

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: {{.*}}IsolatedFromAbove
%f = pulse.frame "drive0"
pulse.calibration inline "x" on (0) with (%q : !qasm.qubit) { pulse.barrier %f }

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a duration is not negative
pulse.sequence @x of "x" on [0] lasting -1 with () {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a sequence holds at least one qubit
pulse.sequence @x of "x" on [] lasting 0 with () {}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'pulse.return' expects parent op {{.*}}pulse.calibration
func.func @f() {
  pulse.return
}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: @x is not a sequence of this module
%q = qasm.physical 0
pulse.call @x() %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: @rz takes 1 argument
pulse.sequence @rz of "rz" on [0] lasting 0 with (%angle : !classical.angle<32>) {}
%q = qasm.physical 0
pulse.call @rz() %q

// -----

// CHECK: :[[# @LINE + 4]]:1: error: the operands must have types (!classical.angle<32>, !qasm.qubit), not (f64, !qasm.qubit)
pulse.sequence @rz of "rz" on [0] lasting 0 with (%angle : !classical.angle<32>) {}
%q = qasm.physical 0
%x = arith.constant 1.0 : f64
pulse.call @rz(%x : f64) %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the results must have types (), not (i1)
pulse.sequence @rz of "rz" on [0] lasting 0 with (%angle : !classical.angle<32>) {}
%q = qasm.physical 0
%bit = pulse.call @rz(0x0) %q -> (i1)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a port belongs to at least one qubit
%p = "pulse.port"() <{role = "drive"}> : () -> !pulse.port

// -----

// CHECK: :[[# @LINE + 2]]:1: error: there is no waveform template "sawtooth"
%x = arith.constant 1.0 : f64
%w = pulse.waveform "sawtooth"(%x) : f64

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the arguments of "gaussian" must have types (f64, !timing.duration, !timing.duration), not (f64, !timing.duration)
%x = arith.constant 1.0 : f64
%d = timing.constant "20ns"
%w = pulse.waveform "gaussian"(%x, %d) : f64, !timing.duration

// -----

// CHECK: :[[# @LINE + 5]]:1: error: 'pulse.play' expects ancestor op {{.*}}pulse.calibration
%f = pulse.frame "drive0"
%x = arith.constant 1.0 : f64
%d = timing.constant "20ns"
%w = pulse.waveform "constant"(%x, %d) : f64, !timing.duration
pulse.play %f, %w

// -----

// CHECK: :[[# @LINE + 3]]:1: error: 'pulse.capture' expects ancestor op {{.*}}pulse.calibration
%f = pulse.frame "drive0"
%d = timing.constant "20ns"
%bit = pulse.capture %f, %d

// -----

// CHECK: :[[# @LINE + 3]]:1: error: 'pulse.shift_frequency' expects ancestor op {{.*}}pulse.calibration
%f = pulse.frame "drive0"
%x = arith.constant 1.0 : f64
pulse.shift_frequency %f, %x

// -----

// CHECK: :[[# @LINE + 4]]:3: error: {{.*}}!classical.angle<32>
pulse.calibration inline "x" on (0) with (%q : !qasm.qubit) {
  %f = pulse.frame "drive0"
  %coarse = classical.constant "01" : !classical.angle<2>
  "pulse.shift_phase"(%f, %coarse) : (!pulse.frame, !classical.angle<2>) -> ()
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: a delay needs at least one frame
pulse.calibration inline "x" on (0) with (%q : !qasm.qubit) {
  %d = timing.constant "20ns"
  "pulse.delay"(%d) : (!timing.duration) -> ()
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a barrier needs at least one frame
pulse.calibration inline "x" on (0) with (%q : !qasm.qubit) {
  "pulse.barrier"() : () -> ()
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the qubits are distinct, and not negative
pulse.calibration inline "cz" on (1, 1) with (%a : !qasm.qubit, %b : !qasm.qubit) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the qubits are distinct, and not negative
pulse.calibration inline "x" on (-1) with (%q : !qasm.qubit) {}

// -----

// CHECK: :[[# @LINE + 4]]:1: error: a constant must fit the type of its argument
pulse.sequence @rz of "rz" on [0] lasting 0 with (%angle : !classical.angle<32>) {}
%q = qasm.physical 0
pulse.call @rz(0xffffffff) %q
pulse.call @rz(0x100000000) %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: @x does not hold these qubits
pulse.sequence @x of "x" on [0] lasting 0 with () {}
%q = qasm.physical 1
pulse.call @x() %q
