// RUN: qopt %s --split-input-file > %t.before
// RUN: qopt %s --split-input-file -p apply-directives > %t.after
// RUN: diff %t.before %t.after
// RUN: filecheck %s --check-prefix=ALONE < %t.after
// RUN: env PYTHONPATH=%S/../Inputs/plugin PYTHONDONTWRITEBYTECODE=1 \
// RUN:   qopt %s --split-input-file --verify-diagnostics -p apply-directives > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// With no plug-in, every directive stays.
// ALONE:      qasm.pragma "acme.drop"
// ALONE-NEXT: qasm.pragma "other.drop"
// ALONE:      qasm.gate x {{%\w+}} {qasm.annotations = #qasm.annotations<"acme.echo 1">}
// ALONE-NEXT: qasm.gate x {{%\w+}} {qasm.annotations = #qasm.annotations<"other.echo 1">}

// The plug-in gets its own namespace only. Its second x undoes the first.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   qasm.pragma "acme.drop"
// CHECK:       qasm.pragma "other.drop"
// CHECK:       qasm.gate x [[Q0:%\w+]] {qasm.annotations = #qasm.annotations<"acme.echo 1">}
// CHECK-NEXT:  qasm.gate x [[Q0]]
// CHECK-NEXT:  qasm.gate x {{%\w+}} {qasm.annotations = #qasm.annotations<"other.echo 1">}
// CHECK-NOT:   qasm.gate
// RESULT:       c shots
// RESULT-NEXT: 10   100
include "stdgates.inc";
pragma acme.drop
pragma other.drop
qubit[2] q;
@acme.echo 1
x q[0];
@other.echo 1
x q[1];
bit[2] c = measure q;

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the plug-in for 'acme.unheard' failed: LookupError: acme.unheard
pragma acme.unheard
