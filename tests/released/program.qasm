OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";
cal { extern frame drive0; }
defcal nudge(angle[20] phase) $0 {
  shift_frequency(drive0, 2e6);
  shift_phase(drive0, phase);
  play(drive0, drag(0.3, 24dt, 6dt, 0.5));
  set_frequency(drive0, 5e9);
}
defcal measure $2 -> bit {
  play(frameof(measure_ch($2)), constant(0.1, 50ns));
  return !capture(frameof(receive_ch($2)), 50ns);
}
input float theta;
output bit[3] c;
nudge(theta) $0;
cx $0, $1;
c[0] = measure $0;
if (c[0]) ry(1.0) $2;
reset $0;
for int i in [1:20] rx(theta / 10) $1;
c[1] = measure $1;
c[2] = measure $2;
