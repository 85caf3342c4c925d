// RUN: qopt %s --split-input-file --keep-meaning -p promote-variables,drop-phases > %t %{no-warnings}
// RUN: filecheck %s < %t

// A cx and a swap only permute the outcomes, so the phases before them never show.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate h %a
// CHECK-NEXT:  qasm.gate cx %a, %b
// CHECK-NEXT:  qasm.gate swap %a, %b
// CHECK-NEXT:  qasm.measure %a
// CHECK-NEXT:  qasm.reset %b
include "stdgates.inc";
input float turn;
qubit a; qubit b;
h a;
cz a, b;
rz(turn) a;
cx a, b;
t b;
swap a, b;
bit c = measure a;
reset b;

// -----

// The h turns a phase of b into a result, so the cz and the s stay. The t goes.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate h %b
// CHECK-NEXT:  qasm.gate cz %a, %b
// CHECK-NEXT:  qasm.gate s %b
// CHECK-NEXT:  qasm.gate h %b
include "stdgates.inc";
qubit a; qubit b;
h a;
h b;
cz a, b;
t a;
s b;
h b;
bit first = measure a;
bit second = measure b;

// -----

// A phase stays before a barrier, a delay and a branch, and on a qubit that is not measured again.
// CHECK-LABEL:   builtin.module
// CHECK-COUNT-4: qasm.gate t %q
include "stdgates.inc";
qubit q;
t q;
barrier q;
bit c = measure q;
t q;
delay[10ns] q;
c = measure q;
t q;
if (c) x q;
c = measure q;
t q;
