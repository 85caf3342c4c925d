// One waveform, scaled from a register.
OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

cal { extern frame drive0; }
defcal probe(float amplitude) $0 { play(drive0, constant(amplitude, 50ns)); }

const int points = 41;
output bit[points] excited;
for int i in [0:points - 1] {
  probe(i / 40.0) $0;
  excited[i] = measure $0;
  delay[200us] $0;  // The qubit relaxes; the device's own reset needs the pulse that this calibrates.
}
