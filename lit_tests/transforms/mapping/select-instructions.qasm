// RUN: qopt %s -p 'attach-target{target="%S/../Inputs/platform.json"},select-instructions' | filecheck %s
// RUN: qopt %s -p 'attach-target,select-instructions' | filecheck %s --check-prefix=OTHER
// RUN: sed 's/^sx $0/sx $1/' %s > %t.qasm
// RUN: not qopt %t.qasm -p 'attach-target{target="%S/../Inputs/platform.json"},select-instructions' 2>&1 \
// RUN:   | filecheck %s --check-prefix=MISSING

// Only one direction of the pair has a cz.
// CHECK:      qasm.gate sx [[FIRST:%\w+]] {qasm.instruction = "x90"}
// CHECK:      qasm.gate rx({{.*}}) [[SECOND:%\w+]] {qasm.instruction = "rx180"}
// CHECK-NEXT: qasm.gate cz [[FIRST]], [[SECOND]] {qasm.instruction = "cz"}
// CHECK-NEXT: qasm.measure [[FIRST]] {qasm.instruction = "measure"}

// OTHER:     qasm.gate sx
// OTHER-NOT: qasm.instruction

// MISSING: :[[# @LINE + 2]]:1: error: '{{.*}}' has no instruction for 'sx' on $1
include "stdgates.inc";
sx $0;
rx(pi) $1;
cz $1, $0;
measure $0;
