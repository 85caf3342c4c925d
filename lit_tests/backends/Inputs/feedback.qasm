OPENQASM 3.0;
include "stdgates.inc";
pragma vendor.option on
x $0;
bit a = measure $0;
if (a) x $1;
bit b = measure $1;
