// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata compile %t.mlir --emit qasm3 | filecheck %s --check-prefix=COMPILED
// RUN: qstrata run %t.mlir --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// An annotation stands on each op of its statement, and the module lists them all. They outlast compiling.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  qasm.annotations = #qasm.annotations<"acme.tag one two", "acme.slow">
// CHECK:       qasm.gate x {{%\w+}} {qasm.annotations = #qasm.annotations<"acme.tag one two", "acme.slow">}
// CHECK-NEXT:  qasm.gate x {{%\w+}} {qasm.annotations = #qasm.annotations<"acme.tag one two", "acme.slow">}
// CHECK-NOT:   qasm.annotations
// COMPILED:      @acme.tag one two
// COMPILED-NEXT: @acme.slow
// COMPILED-NEXT: x $0;
// RESULT:       c shots
// RESULT-NEXT: 11   100
include "stdgates.inc";
qubit[2] q;
@acme.tag one two
@acme.slow
x q;
bit[2] c = measure q;

// -----

// Those of the namespace `qstrata` are acted on, and not kept.
// CHECK-LABEL: builtin.module {
// CHECK-NEXT:  qasm.opaque @drift params 0 qubits 1
// CHECK:       timing.stretch "g" order 2
// CHECK:       classical.variable "hidden" as "int" : !classical.ref<i64>
// CHECK:       classical.assert {{%\w+}}, "it must not be set"
// CHECK-NOT:   qasm.annotations
@qstrata.opaque
gate drift a {}
@qstrata.order 2
stretch g;
@qstrata.local
int hidden;
@qstrata.fault it must not be set
if (hidden != 0) {}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: unknown annotation 'qstrata.locl'; did you mean 'qstrata.local'?
@qstrata.locl
int n;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: @qstrata.order 2 does not fit this statement
@qstrata.order 2
int n;
