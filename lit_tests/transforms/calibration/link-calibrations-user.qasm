// RUN: qopt %s -p 'attach-target{target="%S/../Inputs/recalibrated.json"},promote-variables,fold-constants,link-calibrations' \
// RUN:   -t qasm3 2> %t.warnings > %t
// RUN: filecheck %s < %t
// RUN: filecheck %s --check-prefix=NO-BUILT-IN < %t
// RUN: filecheck %s --check-prefix=WARNING < %t.warnings

// The reset flips with the target file's x, and the program's cz serves the other order too.
// CHECK-DAG: play(drive0, constant(0.5, 20ns));
// CHECK-DAG: play(flux0_1, constant(0.5, 40ns));
// NO-BUILT-IN-NOT: gaussian
include "stdgates.inc";
defcalgrammar "openpulse";
defcal cz $0, $1 { play(qubit_ch($0, $1, "flux"), constant(0.5, 40ns)); }
cz $1, $0;

// WARNING:     :[[# @LINE + 2]]:1: warning: built-in pulses still play on qubits that the target calibrates: 'measure' on $0.
// WARNING-NOT: warning:
reset $0;
