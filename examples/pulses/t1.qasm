// Relaxation over a delay that a register holds.
OPENQASM 3.0;
include "stdgates.inc";

const int points = 21;
output bit[points] excited;
for int i in [0:points - 1] {
  reset $1;
  x $1;
  delay[i * 6us] $1;
  excited[i] = measure $1;
}
