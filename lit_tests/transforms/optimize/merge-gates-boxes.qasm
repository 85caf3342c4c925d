// RUN: qopt %s --split-input-file --keep-meaning -p fold-constants,merge-gates > %t %{no-warnings}
// RUN: filecheck %s --check-prefixes=CHECK,PLAIN < %t
// RUN: qopt %s --split-input-file --keep-meaning -p 'fold-constants,merge-gates{past_delays=true}' > %t %{no-warnings}
// RUN: filecheck %s --check-prefixes=CHECK,PAST < %t

// The box is a cz, with which a Z rotation commutes although it does not with each gate inside.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   qasm.gate
// CHECK:       timing.box {
// CHECK-NEXT:    qasm.gate h %b
// CHECK-NEXT:    qasm.gate cx %a, %b
// CHECK-NEXT:    qasm.gate h %b
// CHECK-NEXT:  }
// CHECK-NEXT:  qasm.gate rz(0.75) %b
// CHECK-NEXT:  }
include "stdgates.inc";
qubit a; qubit b;
rz(0.25) b;
box { h b; cx a, b; h b; }
rz(0.5) b;

// -----

// An x does not commute with it.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate x %b
// CHECK-NEXT:  timing.box {
// CHECK:       }
// CHECK-NEXT:  qasm.gate x %b
include "stdgates.inc";
qubit a; qubit b;
x b;
box { h b; cx a, b; h b; }
x b;

// -----

// An echo is the identity. Only `past_delays` crosses it, and its own gates stay.
// CHECK-LABEL: builtin.module
// PLAIN:       qasm.gate h %q
// PAST-NOT:    qasm.gate
// CHECK:       timing.box {
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:    timing.constant "40ns"
// CHECK-NEXT:    timing.delay
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:  }
// PLAIN-NEXT:  qasm.gate h %q
// CHECK-NEXT:  }
include "stdgates.inc";
qubit q;
h q;
box { x q; delay[40ns] q; x q; }
h q;

// -----

// Nothing crosses a timed box that is not the identity, or that only waits.
// CHECK-LABEL:   builtin.module
// CHECK-COUNT-3: qasm.gate z %q
include "stdgates.inc";
qubit q;
z q;
box[100ns] { s q; }
z q;
box { delay[40ns] q; }
z q;
