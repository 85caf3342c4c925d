// A two-qubit ansatz, measured in the Z or the X basis. Both are inputs, so it is compiled once.
OPENQASM 3.0;
include "stdgates.inc";

input array[float, 3] theta;
input bool in_x_basis;
output bit[2] c;

qubit[2] q;
ry(theta[0]) q[0];
cx q[0], q[1];
ry(theta[1]) q[0];
ry(theta[2]) q[1];
if (in_x_basis) h q;
c = measure q;
