// A compile that passes its check gives what it would without one.
// RUN: qopt %s -p 'compile{target="line:2" verify=true}' > %t.verified %{no-warnings}
// RUN: qopt %s -p 'compile{target="line:2"}' | diff - %t.verified

// The streams are run too, so a wrong pulse is found although the gates are right.
// RUN: not qopt %s -p 'compile{target="%S/Inputs/miscalibrated.json" verify=true}' 2>&1 | filecheck %s
// CHECK: error: a calibration, or a pass from link-calibrations on, changed the meaning of this program: its outcomes move by 0.5 in total variation

include "stdgates.inc";
qubit[2] q;
x q[0];
barrier q;
cx q[0], q[1];
bit[2] c = measure q;
