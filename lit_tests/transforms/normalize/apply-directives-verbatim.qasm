// RUN: qopt %s -p attach-target,apply-directives 2> %t.warnings | filecheck %s
// RUN: filecheck %s --check-prefix=WARNING < %t.warnings
// RUN: qstrata compile %s -O3 --emit qasm3 --level gates 2> /dev/null | filecheck %s --check-prefix=TEXT

// The pragma becomes an annotation of its box and of the gates in it.
// CHECK-NOT:  qasm.pragma "braket verbatim"
// CHECK:      timing.box attributes {qasm.annotations = #qasm.annotations<"qstrata.verbatim">}
// CHECK-NEXT:   qasm.gate x %p0{{\w*}} {qasm.annotations = #qasm.annotations<"qstrata.verbatim">}
// CHECK-NEXT:   qasm.gate x %p0{{\w*}} {qasm.annotations = #qasm.annotations<"qstrata.verbatim">}
// CHECK:      qasm.pragma "braket noise bit_flip(0.1) $0"

// TEXT:      {{^}}#pragma braket verbatim
// TEXT-NEXT: box {
// TEXT-NEXT:   x $0;
// TEXT-NEXT:   x $0;
// TEXT-NEXT: }
include "stdgates.inc";
#pragma braket verbatim
box { x $0; x $0; }

// WARNING: :[[# @LINE + 1]]:1: warning: '#pragma braket noise' is not applied
#pragma braket noise bit_flip(0.1) $0

// WARNING: :[[# @LINE + 2]]:7: warning: this verbatim box is not played as written: 'h' on $1 is not native
#pragma braket verbatim
box { h $1; }
