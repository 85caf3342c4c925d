// RUN: env PYTHONPATH=%S/Inputs/plugin PYTHONDONTWRITEBYTECODE=1 \
// RUN:   qopt %s --split-input-file --verify-diagnostics --keep-meaning -p promote-variables,acme-drop-z,merge-gates \
// RUN:   2> %t.warnings | filecheck %s
// RUN: filecheck %s --check-prefix=WARNING < %t.warnings
// RUN: grep -c warning: %t.warnings | grep -x 1

// No measurement can see this z, so the plug-in's pass may drop it.
// CHECK:      builtin.module
// CHECK:      qasm.gate h %q
// CHECK-NEXT: qasm.measure %q
include "stdgates.inc";
qubit q;
h q;
z q;
bit c = measure q;

// -----

// This one decides the result. Of the three passes, the error names the one at fault.
// CHECK: error: the pass acme-drop-z changed the meaning of this program: its outcomes move by 1 in total variation
include "stdgates.inc";
qubit q;
h q;
z q;
h q;
bit c = measure q;

// -----

// With no measurement the unitary counts, although a z does nothing to |0⟩.
// CHECK: error: the pass acme-drop-z changed the meaning of this program: its outcomes on random axes move by
include "stdgates.inc";
qubit q;
z q;

// -----

// The error gives the inputs that show the difference.
// CHECK: error: the pass acme-drop-z changed the meaning of this program: {{.*}} with turn={{-?[0-9]}}
include "stdgates.inc";
input float turn;
qubit q;
ry(turn) q;
z q;
h q;
bit c = measure q;

// -----

// What cannot be run is compiled with a warning, and it is the only one.
// CHECK:   builtin.module
// CHECK:   qasm.gate @drift %q
// WARNING: warning: this program was not verified, since its source does not run with ideal gates (gate 'drift' has no
@qstrata.opaque
gate drift a {}
qubit q;
drift q;
