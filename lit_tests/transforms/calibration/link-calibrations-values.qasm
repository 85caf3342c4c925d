// RUN: qopt %s --split-input-file --verify-diagnostics -p attach-target,promote-variables,fold-constants,link-calibrations > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: rm -rf %t.streams
// RUN: qopt %t.mlir -p schedule,lower-to-controllers,allocate-registers -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --input gain=0.5 --input hertz=5.05e9 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A run-time gain and frequency reach the sequence as integers, the frequency counted from the frame's first.
// The sequence returns what it has captured, and the arithmetic on that moves to the caller.
// On resonance the kick is a flip, and a qubit in 1 gives back the amplitude of the tone.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.sequence [[KICK:@[\w.]+]] of "kick" on [1] lasting 20 with ([[OFFSET:%\w+]] : i32, [[GAIN:%\w+]] : i32) {
// CHECK:         pulse.set_frequency {{%\w+}}, [[OFFSET]] : i32
// CHECK:         [[ONE:%\w+]] = arith.constant 1.000000e+00
// CHECK:         [[SHAPE:%\w+]] = pulse.waveform "constant"([[ONE]],
// CHECK-NEXT:    [[SCALED:%\w+]] = pulse.gain [[SHAPE]], [[GAIN]]
// CHECK-NEXT:    pulse.play {{%\w+}}, [[SCALED]]
// CHECK:       pulse.sequence [[MEASURE:@[\w.]+]] of "measure" on [1] lasting 400
// CHECK:         [[TRACE:%\w+]] = pulse.record
// CHECK-NEXT:    [[SUM:%\w+]] = pulse.integrate [[TRACE]]
// CHECK-NEXT:    pulse.return ([[SUM]] : !classical.complex<64>)
// CHECK:       [[FIRST:%\w+]] = arith.constant -5.050000e+09
// CHECK-NEXT:  [[MOVED:%\w+]] = arith.addf [[FIRST]], %hertz
// CHECK-NEXT:  [[HERTZ_WORD:%\w+]] = classical.to_hertz [[MOVED]]
// CHECK-NEXT:  [[GAIN_WORD:%\w+]] = classical.to_gain %gain
// CHECK-NEXT:  pulse.call [[KICK]]([[HERTZ_WORD]] : i32, [[GAIN_WORD]] : i32) %p1
// CHECK-NEXT:  [[IQ:%\w+]] = pulse.call [[MEASURE]]() %p1 -> (!classical.complex<64>)
// CHECK-NEXT:  [[REAL:%\w+]] = classical.real [[IQ]]
// CHECK:       %level = arith.divf [[REAL]],
// RESULT:      level shots
// RESULT-NEXT:  0.25   100
defcalgrammar "openpulse";
input float gain;
input float hertz;
output float level;
defcal kick(float a, float f) q { set_frequency(drive_ch(q), f); play(drive_ch(q), constant(a, 20ns)); }
defcal measure q -> float {
  play(measure_ch(q), constant(0.25, 400ns));
  return real(capture_v1(receive_ch(q), 400ns)) / 400;
}
kick(gain, hertz) $1;
level = measure $1;

// -----

// A loop is unrolled, so each iteration can have a waveform of its own.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.sequence {{.*}} of "train" on [0] lasting 24
// CHECK-NOT:     classical.for
// CHECK:         pulse.play {{.*}}<0 for 4>
// CHECK:         pulse.play {{.*}}<4 for 8>
// CHECK:         pulse.play {{.*}}<12 for 12>
// CHECK-NEXT:  }
defcalgrammar "openpulse";
defcal train q { for int i in [1:3] { play(drive_ch(q), constant(0.1, i * 4ns)); } }
train $0;

// -----

// A branch waits for the readout latency. It hands out what one side captured, or zero, and the caller chooses.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.sequence [[TWICE:@[\w.]+]] of "measure" on [0] lasting 240
// CHECK:         [[EARLY:%\w+]] = pulse.capture
// CHECK-NEXT:    timing.constant "100ns"
// CHECK-NEXT:    [[HANDED:%\w+]] = classical.if [[EARLY]] -> (i1) {{.*}}<140 for 100>
// CHECK:           [[LATE:%\w+]] = pulse.capture
// CHECK-NEXT:      classical.yield ([[LATE]] : i1)
// CHECK-NEXT:    } else {
// CHECK-NEXT:      [[ZERO:%\w+]] = arith.constant false
// CHECK-NEXT:      classical.yield ([[ZERO]] : i1)
// CHECK:         pulse.return ([[EARLY]] : i1, [[HANDED]] : i1)
// CHECK:       [[A:%\w+]], [[B:%\w+]] = pulse.call [[TWICE]]() %p0 -> (i1, i1)
// CHECK-NEXT:  %c = arith.select [[A]], [[B]], [[A]]
defcalgrammar "openpulse";
defcal measure q -> bit {
  bit b = capture(receive_ch(q), 100ns);
  if (b) { b = capture(receive_ch(q), 100ns); } else { delay[100ns] receive_ch(q); }
  return b;
}
bit c = measure $0;

// -----

// A new frame is declared once for each port, and tuned afresh at each call.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.declare_frame "new.f.d0" on "d0" frequency 4.800000e+09 : f64
// CHECK-NEXT:  pulse.declare_frame "new.f.d1" on "d1" frequency 4.800000e+09 : f64
// CHECK-NEXT:  pulse.sequence {{.*}} of "probe" on [0]
// CHECK-NEXT:    [[NEW:%\w+]] = pulse.frame "new.f.d0"
// CHECK:         pulse.set_frequency [[NEW]],
// CHECK:         pulse.set_phase [[NEW]],
// CHECK:         pulse.play [[NEW]],
// CHECK:       pulse.sequence {{.*}} of "probe" on [1]
// CHECK-NEXT:    pulse.frame "new.f.d1"
defcalgrammar "openpulse";
defcal probe q { frame f = newframe(drive_ch(q), 4.8e9, pi); play(f, constant(0.1, 20ns)); }
probe $0;
probe $0;
probe $1;

// -----

// A phase for another controller is read one message ahead, as it will be when it arrives.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.sequence {{.*}} of "follow" on [0, 1] lasting 120
// CHECK:         [[PHASE:%\w+]] = pulse.get_phase %drive0 {{.*}}<0 for 100>
// CHECK-NEXT:    pulse.set_phase %drive1, [[PHASE]] {{.*}}<100 for 0>
// CHECK:         pulse.play {{.*}}<100 for 20>
defcalgrammar "openpulse";
defcal follow a, b { set_phase(drive_ch(b), get_phase(drive_ch(a))); play(drive_ch(b), constant(0.1, 20ns)); }
follow $0, $1;

// -----

// CHECK: :[[# @LINE + 3]]:25: error: a calibration has a fixed duration, so the iterations of this loop must be known at compile time
defcalgrammar "openpulse";
input int n;
defcal train(int n) q { for int i in [1:n] { play(drive_ch(q), constant(0.1, 4ns)); } }
train(n) $0;

// -----

// CHECK: :[[# @LINE + 3]]:{{[0-9]+}}: error: the calibration of 'measure' on these qubits returns nothing
defcalgrammar "openpulse";
defcal measure q {}
bit c = measure $0;
