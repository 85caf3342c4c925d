include "stdgates.inc";
defcalgrammar "openpulse";
cal { frame probe = newframe(drive_ch($0), 5e9, 0); }
defcal flip $0 { play(probe, constant(0.5, 20ns)); }
qubit[2] q;
flip $0;
bit first = measure $0;
@openqasm.noswap
if (first) { x q[0]; cx q[0], q[1]; }
bit[2] c = measure q;
