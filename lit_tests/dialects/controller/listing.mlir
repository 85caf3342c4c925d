// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s
// RUN: %{first-case} %s > %t.mlir
// RUN: qopt %t.mlir --print-op-generic | qopt | qopt | filecheck %s --check-prefix=ROUND
// RUN: qopt %t.mlir -p cse,dce,canonicalize | filecheck %s --check-prefix=ROUND

// ROUND:      controller.listing "cc-light" "main" {
// ROUND-NEXT:   controller.line "smis s0, {0, 1}"
// ROUND-NEXT:   controller.line "1 x s0" {note = "kept"}
// ROUND-NEXT: }
controller.listing "cc-light" "main" {
  controller.line "smis s0, {0, 1}"
  controller.line "1 x s0" {note = "kept"}
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a line stands in a listing
controller.line "nop"

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a line holds only printable characters
controller.listing "qumis" "main" {
  controller.line "wait 1\0Await 2"
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a listing holds only lines
controller.listing "qumis" "main" {
  %q = qasm.physical 0
}
