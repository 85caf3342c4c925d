// A spectator is echoed while two other qubits are entangled, then a measurement steers a correction.
OPENQASM 3.0;
include "stdgates.inc";

stretch gap;
sx $0;
sx $2;
box[400ns] {
  delay[gap] $2;
  x $2;
  delay[2 * gap] $2;
  x $2;
  delay[gap] $2;
  cx $0, $1;
}
bit flipped = measure $0;
if (flipped) x $1;
sx $2;
bit[2] c;
c[0] = measure $1;
c[1] = measure $2;
