// RUN: qopt %s --keep-meaning -p 'decompose-gates{toffoli=shallow}' > %t %{no-warnings}
// RUN: filecheck %s --check-prefix=SHALLOW < %t
// RUN: qopt %s --keep-meaning -p 'decompose-gates{toffoli=line}' > %t %{no-warnings}
// RUN: grep 'qasm.gate .*,' %t | filecheck %s --check-prefix=LINE
// RUN: not qopt %s -p 'decompose-gates{toffoli=deep}' 2>&1 | filecheck %s --check-prefix=UNKNOWN

// Seven cx, and three layers of T gates.
// SHALLOW:      qasm.gate h %c
// SHALLOW-NEXT: qasm.gate t %a
// SHALLOW-NEXT: qasm.gate t %b
// SHALLOW-NEXT: qasm.gate t %c
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate tdg %a
// SHALLOW-NEXT: qasm.gate tdg %b
// SHALLOW-NEXT: qasm.gate t %c
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate tdg %a
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate cx
// SHALLOW-NEXT: qasm.gate h %c
// SHALLOW-NEXT: }

// Eight cx, and none between a and c.
// LINE-COUNT-8: qasm.gate cx
// LINE-NOT:     qasm.gate
// RUN: not grep -E '%%a, %%c|%%c, %%a' %t

// UNKNOWN: error: a scheme for Toffolis is fewest, shallow, line, and not 'deep'
include "stdgates.inc";
qubit a; qubit b; qubit c;
ccx a, b, c;
