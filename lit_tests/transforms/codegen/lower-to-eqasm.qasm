// DEFINE: %{timed} = attach-target{target="%S/../Inputs/platform.json"},select-instructions,schedule
// RUN: qopt %s -p '%{timed},lower-to-eqasm' | filecheck %s --check-prefix=QUMIS
// RUN: qopt %s -p '%{timed},lower-to-eqasm{instruction_set="cc-light"}' | filecheck %s --check-prefix=LIGHT
// RUN: not qopt %s -p 'attach-target,lower-to-eqasm' 2>&1 | filecheck %s --check-prefix=OTHER

// The two x last two cycles, and are sent one cycle early.
// QUMIS:      controller.listing "qumis" "main" {
// QUMIS:        controller.line "start:"
// QUMIS-NEXT:   controller.line " wait 2"
// QUMIS-NEXT:   controller.line " pulse 1001, 1001, 0000"
// QUMIS-NEXT:   controller.line " wait 3"
// QUMIS-NEXT:   controller.line " trigger 0100000, 16"
// QUMIS-NEXT:   controller.line " wait 17"
// QUMIS-NEXT:   controller.line " beq r13, r13, start"
// QUMIS-NOT:  qasm.

// LIGHT:      controller.listing "cc-light" "main" {
// LIGHT-NEXT:   controller.line "smis s0, {0, 1}"
// LIGHT-NEXT:   controller.line "smit t0, {(0, 1)}"
// LIGHT-NEXT:   controller.line "start:"
// LIGHT-NEXT:   controller.line " 1 x s0"
// LIGHT-NEXT:   controller.line " 3 cz t0"
// LIGHT-NEXT:   controller.line " qwait 7"
// LIGHT-NEXT:   controller.line " br always, start"

// OTHER: error: eQASM needs an OpenQL platform as its target
include "stdgates.inc";
x $0;
x $1;
cz $0, $1;
