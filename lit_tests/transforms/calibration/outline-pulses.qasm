// RUN: qopt %s --split-input-file --verify-diagnostics -p attach-target,promote-variables,fold-constants,outline-pulses > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --input gain=0.25 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A gate ends a run. Run-time values become arguments and results. Two pulses and an sx make half a turn.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  pulse.calibration inline "cal.1" on (?) with
// CHECK:         pulse.frame "readout0"
// CHECK:         [[BIT:%\w+]] = pulse.capture
// CHECK-NEXT:    pulse.return ([[BIT]] : i1)
// CHECK:       pulse.calibration inline "cal.0"(?) on (?) with ([[GAIN:%\w+]] : f64,
// CHECK:         pulse.waveform "constant"([[GAIN]],
// CHECK-NEXT:    pulse.play
// CHECK:         pulse.waveform "constant"([[GAIN]],
// CHECK-NEXT:    pulse.play
// CHECK-NEXT:  }
// CHECK-NOT:   {{pulse\.(?!invoke)}}
// CHECK:       pulse.invoke "cal.0"(%gain : f64) %p0
// CHECK-NEXT:  qasm.gate sx %p0
// CHECK-NOT:   {{pulse\.(?!invoke)}}
// CHECK:       %heard = pulse.invoke "cal.1"() %p0{{\w*}} -> (i1)
// CHECK:       classical.output "heard" as "bit" = %heard
// RESULT:      heard shots
// RESULT-NEXT:     1   100
include "stdgates.inc";
defcalgrammar "openpulse";
input float gain;
output bit heard;
cal {
  extern frame drive0;
  extern frame readout0;
  extern frame acquire0;
  play(drive0, constant(gain, 10ns));
  play(drive0, constant(gain, 10ns));
}
sx $0;
cal {
  play(readout0, constant(0.2, 400ns));
  heard = capture(acquire0, 400ns);
}

// -----

// A delay of run-time length ends a run too, and acts on the qubit of its frame.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.calibration inline "cal.0" on (?)
// CHECK:         pulse.shift_phase
// CHECK:         pulse.barrier {{%\w+}} {pulse.before_wait}
// CHECK-NEXT:  }
// CHECK:       classical.for
// CHECK-NOT:     {{pulse\.(?!invoke)}}
// CHECK:         pulse.invoke "cal.0"() %p1
// CHECK:         [[LENGTH:%\w+]] = timing.mul
// CHECK-NEXT:    [[QUBIT:%\w+]] = qasm.physical 1
// CHECK-NEXT:    timing.delay{{.}}[[LENGTH]]{{.}} [[QUBIT]]
// CHECK-NOT:     {{pulse\.(?!invoke)}}
// CHECK:         pulse.invoke "cal.1"() %p1
// CHECK-NEXT:  }
defcalgrammar "openpulse";
input int n;
cal { extern frame drive1; }
for int i in [0:n] {
  cal { shift_phase(drive1, pi); delay[i * 4ns] drive1; play(drive1, constant(0.5, 20ns)); }
}

// -----

// CHECK: :[[# @LINE + 3]]:39: error: a trace can be used only beside its capture
include "stdgates.inc";
defcalgrammar "openpulse";
cal { extern frame acquire0; waveform trace = capture_v3(acquire0, 4dt); }
x $0;
complex[float[64]] iq;
cal { iq = boxcar(trace); }
