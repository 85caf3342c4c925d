// RUN: qstrata compile %s --emit qasm3 --level source -o %t.source.qasm
// RUN: filecheck %s --check-prefix=SOURCE < %t.source.qasm
// RUN: qstrata run %t.source.qasm --strict --input gain=2 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: qstrata compile %s --emit qasm3 --level schedule -o %t.schedule.qasm
// RUN: filecheck %s --check-prefix=SCHEDULE < %t.schedule.qasm
// RUN: qstrata run %t.schedule.qasm --strict --input gain=2 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// At the source level, wildcards stay, and a pulse of the program gets a cal block of its own.
// SOURCE:      defcalgrammar "openpulse";
// SOURCE:        frame xy = newframe(channel("d0"), 5000000000.0, 0.0);
// SOURCE:      defcal kick(float[64] a) $0 {
// SOURCE:        play(xy, scale({0.5 + 0.0im, {{.*}}0.5 + 0.0im}, a{{\w*}}));
// SOURCE:      defcal measure q -> bit {
// SOURCE-NEXT:   play(frameof(qubit_ch(q, "readout")), constant(0.2, 400ns));
// SOURCE-NEXT:   waveform [[TRACE:\w+]] = capture_v3(frameof(qubit_ch(q, "acquire")), 400ns);
// SOURCE-NEXT:   complex[float[64]] [[IQ:\w+]] = integrate([[TRACE]]);
// SOURCE:        return real([[IQ]]) > 1.0;
// SOURCE:      kick(gain) $0;
// SOURCE-NEXT: cal { play(xy, constant(0.25, 20ns)); }
// SOURCE-NEXT: c = measure $0;

// In a schedule each sequence is a calibration of fixed qubits, and a gain is the word that its register holds.
// SCHEDULE:        extern frame readout0;
// SCHEDULE:      defcal kick_pulses(uint[32] a) $0 {
// SCHEDULE-NEXT:   play(xy, scale({1.0 + 0.0im, {{.*}}, (float(int[32](a))) / 1073741824.0));
// SCHEDULE:      defcal cal_0_pulses $0 {
// SCHEDULE-NEXT:   play(xy, constant(0.25, 20ns));
// SCHEDULE:      defcal measure $0 -> bit {
// SCHEDULE-NEXT:   play(readout0, constant(0.2, 400ns));
// SCHEDULE:        threshold({{\w+}}, 1.0);
// SCHEDULE:      kick_pulses({{.*}}(gain * 0.5) * 1073741824.0{{.*}}) $0;
// SCHEDULE-NEXT: cal_0_pulses $0;
// SCHEDULE-NEXT: c = measure $0;

// Each of the two pulses is a quarter of a turn.
// RESULT:      c shots
// RESULT-NEXT: 1   100
defcalgrammar "openpulse";
input float gain;
output bit c;
cal { extern port d0; frame xy = newframe(d0, 5e9, 0); }
defcal kick(float a) $0 { play(xy, scale({0.5, 0.5, 0.5, 0.5, 0.5}, a)); }
defcal measure q -> bit {
  play(measure_ch(q), constant(0.2, 400ns));
  return threshold(boxcar(capture_v3(receive_ch(q), 400ns)), 1.0);
}
kick(gain) $0;
cal { play(xy, constant(0.25, 20ns)); }
c = measure $0;
