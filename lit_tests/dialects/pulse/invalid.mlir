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

// CHECK: :[[# @LINE + 1]]:1: error: the results of 'reset' must have types (), not (i1)
pulse.calibration inline "reset" on (0) with (%q : !qasm.qubit) {
  %one = arith.constant true
  pulse.return (%one : i1)
}

// -----

// CHECK: :[[# @LINE + 6]]:1: error: the results must have types (i1), not ()
pulse.sequence @x of "x" on [0] lasting 0 with () {
  %one = arith.constant true
  pulse.return (%one : i1)
}
%q = qasm.physical 0
pulse.call @x() %q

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

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'pulse.declare_frame' expects parent op 'builtin.module'
pulse.calibration inline "x" on (0) with (%q : !qasm.qubit) {
  pulse.declare_frame "new.f" on "d0"
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the frequency and the phase of a frame are finite
pulse.declare_frame "new.f" on "d0" frequency 0x7FF0000000000000 : f64

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the frequency and the phase of a frame are finite
pulse.declare_frame "new.f" on "d0" phase 0x7FF8000000000000 : f64

// -----

// CHECK: :[[# @LINE + 3]]:1: error: a frequency is an f64 or an i32
%f = pulse.frame "drive0"
%n = arith.constant 1 : i64
pulse.shift_frequency %f, %n : i64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a frequency is an f64 or an i32
%f = pulse.frame "drive0"
%hertz = pulse.get_frequency %f : f32

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a sample is a complex number of two f64
%row = classical.constant [1, 2] : !classical.array<2 x i8>
%w = pulse.sampled %row : !classical.array<2 x i8>

// -----

// CHECK: :[[# @LINE + 4]]:1: error: a sample is a complex number of two f64
%f = pulse.frame "acquire0"
%d = timing.constant "2dt"
%w = pulse.record %f, %d : !timing.duration
%row = pulse.samples_of %w : !classical.array<2 x f64>

// -----

// CHECK: :[[# @LINE + 4]]:1: error: a factor is an f64, or a complex number of two
%f = pulse.frame "acquire0"
%d = timing.constant "2dt"
%w = pulse.record %f, %d : !timing.duration
%scaled = pulse.scale %w, %d : !timing.duration

// -----

// CHECK: :[[# @LINE + 5]]:1: error: a gain has a real part, and perhaps an imaginary one
%f = pulse.frame "acquire0"
%d = timing.constant "2dt"
%w = pulse.record %f, %d : !timing.duration
%g = arith.constant 1 : i32
%scaled = pulse.gain %w, %g, %g, %g

// -----

// CHECK: :[[# @LINE + 3]]:1: error: a window is a duration or a waveform
%f = pulse.frame "drive0"
%n = arith.constant 1 : i64
%trace = pulse.record %f, %n : i64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the operands end with at least one qubit
%x = arith.constant 1.0 : f64
"pulse.invoke"(%x) <{gate = "probe"}> : (f64) -> ()

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the operands end with at least one qubit
%x = arith.constant 1.0 : f64
%q = qasm.physical 0
"pulse.invoke"(%q, %x) <{gate = "probe"}> : (!qasm.qubit, f64) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: each shared variable has one value
%q = qasm.physical 0
pulse.invoke "probe"() ["gain"] %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: each shared variable has one value
%x = arith.constant 1.0 : f64
%q = qasm.physical 0
pulse.invoke "probe"(%x : f64, %x : f64) ["gain", "gain"] %q

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'pulse.shared' expects ancestor op {{.*}}pulse.calibration
%gain = pulse.shared "gain" : f64

// -----

// CHECK: :[[# @LINE + 4]]:5: error: the values returned must have types (i1), not ()
pulse.calibration inline "measure" on (0) with (%q : !qasm.qubit) {
  %one = arith.constant true
  classical.if %one {
    classical.return
  }
  pulse.return (%one : i1)
}
