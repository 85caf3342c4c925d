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

// The types and attributes, spelt out.
// CHECK-NEXT: func.func private @types(!pulse.port, !pulse.frame, !pulse.waveform) -> ()
// CHECK-NEXT: qasm.pragma "attributes" {callee = #pulse.callee<@turn.0(?, 7)>, pattern = #pulse.pattern<target "rz"(?) on (1)>}
func.func private @types(!pulse.port, !pulse.frame, !pulse.waveform) -> ()
qasm.pragma "attributes" {callee = #pulse.callee<@turn.0(?, 7)>, pattern = #pulse.pattern<target "rz"(?) on (1)>}

// CHECK-NEXT: }
