// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A name from a cal block is built anew in each calibration that uses it.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.calibration inline "rx"(3.141592{{[0-9]*}}) on (0) with ({{%\w+}} : !qasm.qubit) {
// CHECK-DAG:     [[DRIVE:%\w+]] = pulse.frame "drive0"
// CHECK-DAG:     [[FLAT:%\w+]] = pulse.waveform "constant"
// CHECK:         pulse.play [[DRIVE]], [[FLAT]]
// CHECK:         pulse.delay[{{%\w+}}]
// CHECK:       pulse.calibration inline "rz"(?) on (?) with (%theta : !classical.angle<32>, %q : !qasm.qubit) {
// CHECK:         [[PORT:%\w+]] = pulse.port "drive" %q
// CHECK-NEXT:    [[FRAME:%\w+]] = pulse.frame_of [[PORT]]
// CHECK:         pulse.shift_phase [[FRAME]],
// CHECK:       pulse.calibration inline "measure" on (?) with
// CHECK:         pulse.port "acquire"
// CHECK:         [[BIT:%\w+]] = pulse.capture
// CHECK-NEXT:    pulse.return ([[BIT]] : i1)
// RESULT:      c shots
// RESULT-NEXT: 1   100
include "stdgates.inc";
defcalgrammar "openpulse";
cal {
  extern frame drive0;
  waveform flat = constant(0.5, 20ns);
}
defcal rx(pi) $0 {
  play(drive0, flat);
  delay[4ns] drive0;
}
defcal rz(angle theta) q {
  shift_phase(frameof(drive_ch(q)), -theta);
}
defcal measure q -> bit {
  play(frameof(measure_ch(q)), constant(0.2, 400ns));
  return capture(frameof(receive_ch(q)), 400ns);
}
rx(pi) $0;
bit c = measure $0;

// -----

// A calibration of a new name declares its gate.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.opaque @echo params 0 qubits 2
// CHECK-NEXT:  pulse.calibration inline "echo" on (1, ?) with
// CHECK:       qasm.gate @echo
defcalgrammar "openpulse";
defcal echo $1, other { barrier $1, other; }
echo $1, $2;

// -----

// CHECK: :[[# @LINE + 3]]:{{[0-9]+}}: error: 'rz' has 1 parameter and 1 qubit
include "stdgates.inc";
defcalgrammar "openpulse";
defcal rz q {}

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: a calibration of 'reset' returns nothing
defcalgrammar "openpulse";
defcal reset q -> bit { return capture(receive_ch(q), 400ns); }

// -----

// CHECK: :[[# @LINE + 2]]:17: error: the same qubit is given twice
defcalgrammar "openpulse";
defcal pair $0, $0 {}

// -----

// CHECK: :[[# @LINE + 2]]:14: error: 'play' takes 2 arguments: frame, waveform
defcalgrammar "openpulse";
defcal g q { play(frameof(drive_ch(q))); }

// -----

// An extern frame that a calibration declares is known there alone.
// CHECK: :[[# @LINE + 3]]:19: error: unknown name 'drive0'
defcalgrammar "openpulse";
defcal g q { extern frame drive0; shift_phase(drive0, pi); }
cal { shift_phase(drive0, pi); }
