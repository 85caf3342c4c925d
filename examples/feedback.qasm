include "stdgates.inc";
qubit[2] q;
h q[0];
bit coin = measure q[0];
if (coin) x q[1];
bit copy = measure q[1];
