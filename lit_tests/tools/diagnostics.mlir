// With --verify-diagnostics a fault is output, and the next case goes on. Lines count from the top of the file.
// RUN: qopt %s --split-input-file --verify-diagnostics | filecheck %s --strict-whitespace --match-full-lines

// Without it the first fault ends the run, with no traceback and no file.
// RUN: rm -f %t && not qopt %s --split-input-file -o %t 2>&1 | filecheck %s --check-prefix=FATAL
// RUN: test ! -e %t

// CHECK:builtin.module {
// CHECK-NEXT:  %q = qasm.qubit "first"
// CHECK-NEXT:}
// CHECK:// {{-+}}
%q = qasm.qubit "first"

// -----

// FATAL-NOT: Traceback
// FATAL:     diagnostics.mlir:[[# @LINE + 5]]:3: error: 'rz' takes 1 parameter
// CHECK-NEXT:{{.*}}diagnostics.mlir:[[# @LINE + 4]]:3: error: 'rz' takes 1 parameter
// CHECK-NEXT:  qasm.gate rz %q
// CHECK-NEXT:  ^
%q = qasm.qubit "second"
  qasm.gate rz %q

// -----

// FATAL-NOT: error:
// CHECK:{{.*}}diagnostics.mlir:[[# @LINE + 1]]:1: error: an operand is used before it is defined
qasm.reset %q
%q = qasm.qubit "third"

// -----

// CHECK:  %q = qasm.qubit "fourth"
%q = qasm.qubit "fourth"
