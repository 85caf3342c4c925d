// RUN: qstrata compile %s --emit qasm3 --level source -o %t.source.qasm
// RUN: filecheck %s --check-prefix=SOURCE < %t.source.qasm
// RUN: qstrata run %t.source.qasm --strict --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: qstrata compile %s --target %S/../Inputs/timed.json --emit qasm3 --level schedule -o %t.schedule.qasm
// RUN: filecheck %s --check-prefix=SCHEDULE < %t.schedule.qasm
// RUN: qstrata run %t.schedule.qasm --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// At the source level, definitions, names and stretches stay.
// SOURCE:      gate flip a {
// SOURCE:      def copy(qubit from, qubit to) {
// SOURCE:      qubit[2] q;
// SOURCE:      stretch g;
// SOURCE-NEXT: box[200ns] {
// SOURCE-NEXT:   delay[g] q[0];
// SOURCE-NEXT:   flip q[0];
// SOURCE-NEXT: }
// SOURCE-NEXT: copy(q[0], q[1]);

// In a schedule every idle time is a delay. An x lasts 40 ns, and a sample 2 ns.
// SCHEDULE-NOT:  {{^(stretch|gate|def) }}
// SCHEDULE:      box[200ns] {
// SCHEDULE-NEXT:   delay[160ns] $0;
// SCHEDULE-NEXT:   x $0;
// SCHEDULE-NEXT: }
// SCHEDULE-NEXT: delay[100dt] $1;
// SCHEDULE-NEXT: cx $0, $1;
// SCHEDULE-NEXT: c[0] = measure $0;
// SCHEDULE-NEXT: c[1] = measure $1;

// RESULT:       c shots
// RESULT-NEXT: 11   100
include "stdgates.inc";
gate flip a { x a; }
def copy(qubit from, qubit to) { cx from, to; }
qubit[2] q;
stretch g;
box[200ns] { delay[g] q[0]; flip q[0]; }
copy(q[0], q[1]);
bit[2] c = measure q;
