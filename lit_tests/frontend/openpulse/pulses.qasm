// RUN: qopt %s --split-input-file --verify-diagnostics > %t 2> %t.warnings
// RUN: filecheck %s < %t
// RUN: filecheck %s --check-prefix=DRAFT < %t.warnings
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// As oqpy writes it: functions are declared, a duration comes first, and pulses stand outside any block.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.declare_frame "new.xy" on "d0" frequency 5.000000e+09 : f64
// CHECK-NEXT:  pulse.declare_frame "new.tx" on "m0" frequency 7.000000e+09 : f64
// CHECK-NEXT:  pulse.declare_frame "new.rx" on "a0" frequency 7.000000e+09 : f64
// CHECK:       classical.for
// CHECK:         [[XY:%\w+]] = pulse.frame "new.xy"
// CHECK-NEXT:    [[HALF:%\w+]] = arith.constant 5.000000e-01
// CHECK-NEXT:    [[LENGTH:%\w+]] = timing.constant "10ns"
// CHECK-NEXT:    [[FLAT:%\w+]] = pulse.waveform "constant"([[HALF]], [[LENGTH]])
// CHECK-NEXT:    pulse.play [[XY]], [[FLAT]]
// CHECK:       pulse.barrier {{%\w+, %\w+, %\w+}}
// CHECK:       [[BIT:%\w+]] = pulse.capture
// CHECK-NEXT:  classical.store [[BIT]], %c
// RESULT:      c shots
// RESULT-NEXT: 1   100
OPENQASM 3.0;
defcalgrammar "openpulse";
cal {
  extern constant(duration, complex[float[64]]) -> waveform;
  extern capture(frame, duration) -> bit;
  port d0;
  port m0;
  port a0;
  frame xy = newframe(d0, 5000000000.0, 0);
  frame tx = newframe(m0, 7000000000.0, 0);
  frame rx = newframe(a0, 7000000000.0, 0);
}
bit c;
for int i in [0:1] { play(xy, constant(10.0ns, 0.5)); }
barrier xy, tx, rx;
play(tx, constant(400.0ns, 0.2));
c = capture(rx, 400.0ns);

// -----

// As the paper writes it: instructions, channels for frames, lengths in samples, and a kernel of integers.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.calibration inline "rz"(?) on (?) with (%theta : !classical.angle<20>, %q : !qasm.qubit) {
// CHECK:         [[PORT:%\w+]] = pulse.port "drive" %q
// CHECK-NEXT:    [[DRIVE:%\w+]] = pulse.frame_of [[PORT]]
// CHECK:         pulse.shift_phase [[DRIVE]],
// CHECK:       pulse.calibration inline "measure" on (0)
// CHECK:         pulse.port "readout"
// CHECK-NEXT:    [[AMP:%\w+]] = arith.constant 2.000000e-01
// CHECK-NEXT:    [[WHOLE:%\w+]] = timing.constant "400dt"
// CHECK-NEXT:    [[TOP:%\w+]] = timing.constant "300dt"
// CHECK-NEXT:    [[SIGMA:%\w+]] = timing.constant "4dt"
// CHECK-NEXT:    pulse.waveform "gaussian_square"([[AMP]], [[WHOLE]], [[TOP]], [[SIGMA]])
// CHECK:         pulse.port "acquire"
// CHECK:         [[KERNEL:%\w+]] = pulse.sampled
// CHECK:         [[TRACE:%\w+]] = pulse.record
// CHECK-NEXT:    pulse.integrate [[TRACE]], [[KERNEL]]
// CHECK:         classical.to_int {{.*}} -> i24
// CHECK:         [[ABOVE:%\w+]] = arith.cmpf ogt
// CHECK-NEXT:    pulse.return ([[ABOVE]] : i1)
// DRAFT: :[[# @LINE + 4]]:32: warning: an instruction with no parentheses is a draft spelling
// DRAFT: :[[# @LINE + 3]]:44: warning: 'drive' of a qubit is a draft spelling; write 'drive_ch'
// DRAFT: :[[# @LINE + 6]]:21: warning: 'flat_top_gaussian' is a draft spelling
defcalgrammar "openpulse";
defcal rz(angle[20] theta) q { shift_phase drive(q), -theta; }
defcal measure $0 -> bit {
  complex[int[24]] iq;
  complex[int[12]] weights[2] = [1 + 0im, 0 + 1im];
  play measure($0), flat_top_gaussian(400, 0.2, 4, 300);
  iq = capture acquire($0), 400, kernel(weights);
  return threshold(iq, 0.1);
}

// -----

// Waveforms combine, arguments can be named, and a port can play in the frame of another.
// CHECK-LABEL: builtin.module
// CHECK:       [[LIST:%\w+]] = pulse.sampled
// CHECK:       [[SINE:%\w+]] = pulse.waveform "sine"
// CHECK-NEXT:  [[MIXED:%\w+]] = pulse.mix [[LIST]], [[SINE]]
// CHECK:       [[WHOLE:%\w+]] = timing.constant "2dt"
// CHECK-NEXT:  [[SIGMA:%\w+]] = timing.constant "1dt"
// CHECK-NEXT:  [[SECH:%\w+]] = pulse.waveform "sech"({{%\w+}}, [[WHOLE]], [[SIGMA]])
// CHECK-NEXT:  [[SUM:%\w+]] = pulse.sum [[MIXED]], [[SECH]]
// CHECK-NEXT:  [[OWN:%\w+]] = pulse.port "drive" %a
// CHECK-NEXT:  [[TURN:%\w+]] = classical.constant [-1.0,
// CHECK-NEXT:  [[TURNED:%\w+]] = pulse.scale [[SUM]], [[TURN]]
// CHECK-NEXT:  [[OTHER:%\w+]] = pulse.port "drive" %b
// CHECK-NEXT:  [[LENT:%\w+]] = pulse.frame_of [[OTHER]]
// CHECK-NEXT:  [[FRAME:%\w+]] = pulse.frame_on [[OWN]], [[LENT]]
// CHECK-NEXT:  pulse.play [[FRAME]], [[TURNED]]
defcalgrammar "openpulse";
defcal g a, b {
  waveform w = sum(mix({0.1, 0.2im}, sine(1.0, 2dt, 1e8, 0.0)), sech(amp=0.1, sigma=1dt, d=2dt));
  play(drive_ch(a), phase_shift(w, pi), frameof(drive_ch(b)));
}

// -----

// CHECK: :[[# @LINE + 2]]:38: error: 'gaussian' takes each of these once: amp, d, sigma
defcalgrammar "openpulse";
cal { waveform w = gaussian(amp=0.1, amp=0.2, d=4dt); }

// -----

// CHECK: :[[# @LINE + 2]]:54: error: no device has the function 'wobble'; the templates are constant,
defcalgrammar "openpulse";
cal { extern wobble(float) -> waveform; waveform w = wobble(1.0); }

// -----

// CHECK: :[[# @LINE + 2]]:78: error: qstrata does not support a capture that gives int
defcalgrammar "openpulse";
cal { extern capture(frame, duration) -> int; extern frame acquire0; int n = capture(acquire0, 4dt); }

// -----

// CHECK: :[[# @LINE + 2]]:1: error: no plug-in gives the calibration grammar 'other'
defcalgrammar "other";
cal { any text at all }
