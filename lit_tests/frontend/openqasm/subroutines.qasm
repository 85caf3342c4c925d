// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Qubits go by reference and classical values by copy.
// CHECK-LABEL: builtin.module
// CHECK:       func.func private @flip_first([[ROW:%\w+]]: !qasm.register<2>, {{%\w+}}: i64) -> i1
// CHECK-SAME:    attributes {classical.signature = ["qubit[2]", "int", "bit"]} {
// CHECK:         qasm.select [[ROW]]
// CHECK:       [[PAIR:%\w+]] = qasm.register {{%\w+}}, {{%\w+}} : !qasm.register<2>
// CHECK:       func.call @flip_first([[PAIR]], {{%\w+}}) : (!qasm.register<2>, i64) -> i1
// RESULT:      times flipped  c shots
// RESULT-NEXT:     3       1 10   100
include "stdgates.inc";
def flip_first(qubit[2] row, int left) -> bit {
  while (left > 0) { x row[0]; left -= 1; }
  return measure row[0];
}
qubit[2] q;
int times = 3;
bit flipped = flip_first(q[{1, 0}], times);
bit[2] c = measure q;

// -----

// CHECK-LABEL: builtin.module
// CHECK:       func.func private @early
// CHECK:         classical.if
// CHECK:           classical.return ({{%\w+}} : i8)
// CHECK:         func.return {{%\w+}} : i8
def early(bool stop) -> uint[8] {
  if (stop) return 1;
  return 2;
}

// -----

// CHECK-LABEL: builtin.module
// CHECK-NEXT:  classical.extern @vote ["bit[3]", "float[32]"] -> "bit"
// CHECK-NEXT:  classical.extern @tick []
// CHECK:       classical.call @vote({{%\w+}}, {{%\w+}}) : (!classical.bits<3>, f32) -> i1
// CHECK:       classical.call @tick() : () -> ()
extern vote(bit[3], float[32]) -> bit;
extern tick();
bit winner = vote("101", 0.5);
tick();

// -----

// CHECK: :[[# @LINE + 2]]:1: error: 'f' takes 1 argument, not 2
def f(int n) {}
f(1, 2);

// -----

// CHECK: :[[# @LINE + 3]]:3: error: expected 2 qubits, not 3
def f(qubit[2] pair) {}
qubit[3] q;
f(q);

// -----

// The drafts put qubits after the parentheses.
// CHECK-LABEL: builtin.module
// CHECK:       [[P0:%\w+]] = qasm.physical 0
// CHECK:       func.call @f([[P0]]) : (!qasm.qubit) -> ()
def f(qubit q) {}
f $0;

// -----

// CHECK: :[[# @LINE + 2]]:9: error: 'f' gives no value
def f() {}
int n = f();

// -----

// CHECK: :[[# @LINE + 1]]:18: error: this subroutine must return int
def f() -> int { return; }

// -----

// CHECK: :[[# @LINE + 2]]:25: error: 'n' is not a constant, so a subroutine cannot see it
int n;
def f() -> int { return n; }
