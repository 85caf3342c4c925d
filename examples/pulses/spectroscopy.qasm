// A weak, long pulse at a frequency that the loop moves.
OPENQASM 3.0;
include "stdgates.inc";
defcalgrammar "openpulse";

cal {
  extern port xy0;
  frame probe = newframe(xy0, 5e9, 0);
}

const int points = 41;
output bit[points] excited;
for int i in [0:points - 1] {
  cal {
    set_frequency(probe, 5e9 + (i - 20) * 100e3);
    play(probe, constant(0.012, 1us));
  }
  excited[i] = measure $0;
  delay[200us] $0;
}
