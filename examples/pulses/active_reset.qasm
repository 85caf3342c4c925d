// Feedback in a calibration: integrate, compare, and flip or wait as long.
OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

cal {
  extern frame drive1;
  extern frame readout1;
  extern frame acquire1;
}

defcal reset $1 {
  play(readout1, constant(0.2, 300ns));
  complex iq = capture(acquire1, constant(1, 300ns));
  if (threshold(iq, 0)) {
    x $1;
  } else {
    delay[durationof({ x $1; })] drive1;
  }
}

input int rounds;
output bit excited;
h $1;
for int i in [1:rounds] reset $1;
excited = measure $1;
