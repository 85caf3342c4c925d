// Fringes against a frame that is moved on purpose, so that they show the sign of the detuning too.
OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

cal {
  extern frame drive0;
  shift_frequency(drive0, 1e6);
}
defcal x90 $0 { play(drive0, constant(0.595, 10ns)); }

const int points = 41;
output bit[points] excited;
for int i in [0:points - 1] {
  x90 $0;
  delay[i * 150ns] $0;
  x90 $0;
  excited[i] = measure $0;
  delay[200us] $0;
}
