// Iterative phase estimation, the example of section 4 of Cross et al.,
// "OpenQASM 3: A broader and deeper quantum assembly language".
OPENQASM 3.0;
include "stdgates.inc";

const int rounds = 3;
const float theta = 3 * pi / 8;

qubit q;                // reads the phase, one bit a round
qubit r;                // holds an eigenvector of the phase gate
angle[rounds] c = 0;

reset q;
reset r;
h r;

for uint i in [1:rounds] {
  reset q;
  h q;
  ctrl @ pow(2**i) @ phase(theta) q, r;
  inv @ phase(c) q;     // feedback from the rounds before
  h q;
  c[0] = measure q;
  c <<= 1;
}
