// RUN: qopt %s --split-input-file -p 'attach-target{target="line:4"},promote-variables,fold-constants,reorder-gates' > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A chain of three takes two layers. The middle gate still kicks the phase of qubit 1 back to qubit 2.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate cz %p0, %p1
// CHECK-NEXT:  qasm.gate cz %p2, %p3
// CHECK-NEXT:  qasm.gate cz %p1, %p2
// RESULT:      c shots
// RESULT-NEXT: 0   100
include "stdgates.inc";
x $1;
sx $2;
barrier $0, $1, $2, $3;
cz $0, $1;
cz $1, $2;
cz $2, $3;
barrier $0, $1, $2, $3;
sx $2;
bit c = measure $2;

// -----

// An sx does not commute with cz, so the gates on qubit 2 keep their order. The first gate makes way for them.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate cz %p1, %p2
// CHECK-NEXT:  qasm.gate cz %p0, %p1
// CHECK-NEXT:  qasm.gate sx %p2
// CHECK-NEXT:  qasm.gate cz %p2, %p3
include "stdgates.inc";
cz $0, $1;
cz $1, $2;
sx $2;
cz $2, $3;

// -----

// Nothing crosses a barrier.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate cz %p0, %p1
// CHECK-NEXT:  qasm.gate cz %p1, %p2
// CHECK-NEXT:  qasm.barrier %p2
// CHECK-NEXT:  qasm.gate cz %p2, %p3
include "stdgates.inc";
cz $0, $1;
cz $1, $2;
barrier $2;
cz $2, $3;

// -----

// The order stays where another would be no shorter.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate sx %p0
// CHECK-NEXT:  qasm.gate cz %p0, %p1
// CHECK-NEXT:  qasm.gate x %p3
include "stdgates.inc";
sx $0;
cz $0, $1;
x $3;
