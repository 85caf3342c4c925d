// The IR holds the text of its source, so the program stands apart from these checks.
// RUN: qstrata compile %S/Inputs/feedback.qasm --emit ir -o %t.mlir
// RUN: filecheck %s < %t.mlir

// CHECK: builtin.module attributes {qstrata.target =
// CHECK-NOT: loc(unknown)
// CHECK: controller.play(drive0, {{.*}}) loc("{{.*}}feedback.qasm":4:1)
// CHECK-NOT: loc(unknown)
// CHECK: controller.play(drive1, {{.*}}) loc("{{.*}}feedback.qasm":6:8)
// CHECK-NOT: loc(unknown)

// The module is the whole state: a new process makes the same streams from it, comments and all.
// RUN: qopt %t.mlir -t streams > %t.resumed
// RUN: qstrata compile %S/Inputs/feedback.qasm > %t.direct
// RUN: diff %t.direct %t.resumed
