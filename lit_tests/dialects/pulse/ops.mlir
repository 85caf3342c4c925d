// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines

// CHECK:      builtin.module {

// CHECK-NEXT: %phase = classical.input "phase" as "angle[32]" : !classical.angle<32>
// CHECK-NEXT: %qubit = qasm.physical 0
%phase = classical.input "phase" as "angle[32]" : !classical.angle<32>
%qubit = qasm.physical 0

// CHECK-NEXT: pulse.calibration inline "turn"(?, 0.5) on (0, ?) with (%angle : !classical.angle<32>, %a : !qasm.qubit, %b : !qasm.qubit) {
// CHECK-NEXT:   %port = pulse.port "flux" %a, %b
// CHECK-NEXT:   %flux = pulse.frame_of %port
// CHECK-NEXT:   %drive = pulse.frame "drive0"
// CHECK-NEXT:   %x = arith.constant 5.000000e-01 : f64
// CHECK-NEXT:   %d = timing.constant "20ns"
// CHECK-NEXT:   %flat = pulse.waveform "constant"(%x, %d) : f64, !timing.duration
// CHECK-NEXT:   %bell = pulse.waveform "gaussian"(%x, %d, %d) : f64, !timing.duration, !timing.duration
// CHECK-NEXT:   %mesa = pulse.waveform "gaussian_square"(%x, %d, %d, %d) : f64, !timing.duration, !timing.duration, !timing.duration
// CHECK-NEXT:   %drag = pulse.waveform "drag"(%x, %d, %d, %x) : f64, !timing.duration, !timing.duration, f64
// CHECK-NEXT:   pulse.play %flux, %flat
// CHECK-NEXT:   pulse.shift_phase %drive, %angle
// CHECK-NEXT:   pulse.set_phase %drive, %angle
// CHECK-NEXT:   pulse.shift_frequency %drive, %x
// CHECK-NEXT:   pulse.set_frequency %drive, %x
// CHECK-NEXT:   pulse.delay[%d] %flux, %drive
// CHECK-NEXT:   pulse.barrier %flux, %drive
// CHECK-NEXT: }
pulse.calibration inline "turn"(?, 0.5) on (0, ?) with (%angle : !classical.angle<32>, %a : !qasm.qubit, %b : !qasm.qubit) {
  %port = pulse.port "flux" %a, %b
  %flux = pulse.frame_of %port
  %drive = pulse.frame "drive0"
  %x = arith.constant 5.000000e-01 : f64
  %d = timing.constant "20ns"
  %flat = pulse.waveform "constant"(%x, %d) : f64, !timing.duration
  %bell = pulse.waveform "gaussian"(%x, %d, %d) : f64, !timing.duration, !timing.duration
  %mesa = pulse.waveform "gaussian_square"(%x, %d, %d, %d) : f64, !timing.duration, !timing.duration, !timing.duration
  %drag = pulse.waveform "drag"(%x, %d, %d, %x) : f64, !timing.duration, !timing.duration, f64
  pulse.play %flux, %flat
  pulse.shift_phase %drive, %angle
  pulse.set_phase %drive, %angle
  pulse.shift_frequency %drive, %x
  pulse.set_frequency %drive, %x
  pulse.delay[%d] %flux, %drive
  pulse.barrier %flux, %drive
}

// CHECK-NEXT: pulse.calibration included "measure" on (?) with (%q : !qasm.qubit) {
// CHECK-NEXT:   %acquire = pulse.frame "acquire0"
// CHECK-NEXT:   %window = timing.constant "400dt"
// CHECK-NEXT:   %heard = pulse.capture %acquire, %window
// CHECK-NEXT:   pulse.return (%heard : i1)
// CHECK-NEXT: }
pulse.calibration included "measure" on (?) with (%q : !qasm.qubit) {
  %acquire = pulse.frame "acquire0"
  %window = timing.constant "400dt"
  %heard = pulse.capture %acquire, %window
  pulse.return (%heard : i1)
}

// CHECK-NEXT: pulse.calibration target "id" on (3) with (%idle : !qasm.qubit) attributes {note = "kept"} {
// CHECK-NEXT: }
pulse.calibration target "id" on (3) with (%idle : !qasm.qubit) attributes {note = "kept"} {
}

// CHECK-NEXT: pulse.sequence @turn.0 of "turn" on [0, 1] lasting 20 with (%first : !classical.angle<32>, %second : !classical.angle<32>) {
// CHECK-NEXT: }
// CHECK-NEXT: pulse.call @turn.0(0xc0000000, %phase : !classical.angle<32>) %qubit {timing.at = #timing.slot<0 for 20>}
pulse.sequence @turn.0 of "turn" on [0, 1] lasting 20 with (%first : !classical.angle<32>, %second : !classical.angle<32>) {
}
pulse.call @turn.0(0xc0000000, %phase : !classical.angle<32>) %qubit {timing.at = #timing.slot<0 for 20>}

// CHECK-NEXT: pulse.sequence @measure.0 of "measure" on [0] lasting 400 with () {
// CHECK-NEXT:   %one = arith.constant true
// CHECK-NEXT:   pulse.return (%one : i1)
// CHECK-NEXT: }
// CHECK-NEXT: %bit = pulse.call @measure.0() %qubit -> (i1)
pulse.sequence @measure.0 of "measure" on [0] lasting 400 with () {
  %one = arith.constant true
  pulse.return (%one : i1)
}
%bit = pulse.call @measure.0() %qubit -> (i1)

// Further frames, and statements in the program itself.
// CHECK-NEXT: pulse.declare_frame "new.plain" on "drive 0"
// CHECK-NEXT: pulse.declare_frame "new.xy" on "d0" frequency 5.050000e+09 : f64 phase 5.000000e-01 : f64 toward 1 : i64
// CHECK-NEXT: %hertz = classical.input "hertz" as "float" : f64
// CHECK-NEXT: %word = classical.input "word" as "int[32]" : i32
// CHECK-NEXT: %line = pulse.named_port "d0"
// CHECK-NEXT: %own = pulse.new_frame "new.own" %line
// CHECK-NEXT: %tuned = pulse.new_frame "new.tuned" %line, %hertz
// CHECK-NEXT: %lent = pulse.frame_on %line, %tuned
// CHECK-NEXT: %turned = pulse.get_phase %own
// CHECK-NEXT: %absolute = pulse.get_frequency %own : f64
// CHECK-NEXT: %offset = pulse.get_frequency %own : i32
// CHECK-NEXT: pulse.set_frequency %own, %word : i32
// CHECK-NEXT: pulse.shift_frequency %own, %offset : i32
pulse.declare_frame "new.plain" on "drive 0"
pulse.declare_frame "new.xy" on "d0" frequency 5.050000e+09 : f64 phase 5.000000e-01 : f64 toward 1 : i64
%hertz = classical.input "hertz" as "float" : f64
%word = classical.input "word" as "int[32]" : i32
%line = pulse.named_port "d0"
%own = pulse.new_frame "new.own" %line
%tuned = pulse.new_frame "new.tuned" %line, %hertz
%lent = pulse.frame_on %line, %tuned
%turned = pulse.get_phase %own
%absolute = pulse.get_frequency %own : f64
%offset = pulse.get_frequency %own : i32
pulse.set_frequency %own, %word : i32
pulse.shift_frequency %own, %offset : i32

// CHECK-NEXT: %list = classical.input "list" as "array[complex[float[64]], 3]" : !classical.array<3 x !classical.complex<64>>
// CHECK-NEXT: %length = timing.constant "3dt"
// CHECK-NEXT: %listed = pulse.sampled %list : !classical.array<3 x !classical.complex<64>>
// CHECK-NEXT: %sech = pulse.waveform "sech"(%hertz, %length, %length) : f64, !timing.duration, !timing.duration
// CHECK-NEXT: %sine = pulse.waveform "sine"(%hertz, %length, %hertz, %hertz) : f64, !timing.duration, f64, f64
// CHECK-NEXT: %product = pulse.mix %listed, %sech
// CHECK-NEXT: %total = pulse.sum %product, %sine
// CHECK-NEXT: %scaled = pulse.scale %total, %hertz : f64
// CHECK-NEXT: %real = pulse.gain %scaled, %word
// CHECK-NEXT: %complex = pulse.gain %scaled, %word, %offset
// CHECK-NEXT: pulse.play %lent, %complex
%list = classical.input "list" as "array[complex[float[64]], 3]" : !classical.array<3 x !classical.complex<64>>
%length = timing.constant "3dt"
%listed = pulse.sampled %list : !classical.array<3 x !classical.complex<64>>
%sech = pulse.waveform "sech"(%hertz, %length, %length) : f64, !timing.duration, !timing.duration
%sine = pulse.waveform "sine"(%hertz, %length, %hertz, %hertz) : f64, !timing.duration, f64, f64
%product = pulse.mix %listed, %sech
%total = pulse.sum %product, %sine
%scaled = pulse.scale %total, %hertz : f64
%real = pulse.gain %scaled, %word
%complex = pulse.gain %scaled, %word, %offset
pulse.play %lent, %complex

// CHECK-NEXT: %trace = pulse.record %own, %length : !timing.duration
// CHECK-NEXT: %matched = pulse.record %own, %listed : !pulse.waveform
// CHECK-NEXT: %boxcar = pulse.integrate %trace
// CHECK-NEXT: %iq = pulse.integrate %matched, %listed
// CHECK-NEXT: %above = pulse.threshold %iq, %hertz
// CHECK-NEXT: %rotated = pulse.scale %listed, %iq : !classical.complex<64>
// CHECK-NEXT: %samples = pulse.samples_of %trace : !classical.array<3 x !classical.complex<64>>
%trace = pulse.record %own, %length : !timing.duration
%matched = pulse.record %own, %listed : !pulse.waveform
%boxcar = pulse.integrate %trace
%iq = pulse.integrate %matched, %listed
%above = pulse.threshold %iq, %hertz
%rotated = pulse.scale %listed, %iq : !classical.complex<64>
%samples = pulse.samples_of %trace : !classical.array<3 x !classical.complex<64>>

// A calibration can read the program's values, and return any of its own.
// CHECK-NEXT: pulse.calibration inline "probe" on (?) with (%probed : !qasm.qubit) {
// CHECK-NEXT:   %gain = pulse.shared "gain" : f64
// CHECK-NEXT:   %given = pulse.shared input "word" : i32
// CHECK-NEXT:   pulse.return (%gain : f64, %given : i32)
// CHECK-NEXT: }
// CHECK-NEXT: %level, %count = pulse.invoke "probe"(%hertz : f64) ["gain"] %qubit -> (f64, i32)
// CHECK-NEXT: pulse.invoke "hold"(%length : !timing.duration, %own : !pulse.frame) %qubit {note = "kept"}
pulse.calibration inline "probe" on (?) with (%probed : !qasm.qubit) {
  %gain = pulse.shared "gain" : f64
  %given = pulse.shared input "word" : i32
  pulse.return (%gain : f64, %given : i32)
}
%level, %count = pulse.invoke "probe"(%hertz : f64) ["gain"] %qubit -> (f64, i32)
pulse.invoke "hold"(%length : !timing.duration, %own : !pulse.frame) %qubit {note = "kept"}

// The types and attributes, spelt out.
// CHECK-NEXT: func.func private @types(!pulse.port, !pulse.frame, !pulse.waveform) -> ()
// CHECK-NEXT: qasm.pragma "attributes" {callee = #pulse.callee<@turn.0(?, 7)>, pattern = #pulse.pattern<target "rz"(?) on (1)>}
func.func private @types(!pulse.port, !pulse.frame, !pulse.waveform) -> ()
qasm.pragma "attributes" {callee = #pulse.callee<@turn.0(?, 7)>, pattern = #pulse.pattern<target "rz"(?) on (1)>}

// CHECK-NEXT: }
