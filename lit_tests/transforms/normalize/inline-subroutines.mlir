// RUN: qopt %s --split-input-file --verify-diagnostics -p inline-subroutines > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Each call gets its own copy, calls within calls too. An early return guards the rest of its body.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   func.
// CHECK:       qasm.gate x %a
// CHECK-NEXT:  [[FIRST:%\w+]] = qasm.measure %a
// CHECK-NOT:   {{func\.|classical.return}}
// CHECK:       classical.if
// CHECK-NOT:   {{func\.|classical.return}}
// CHECK:       qasm.gate x %b
// CHECK-NOT:   {{func\.|classical.return}}
// CHECK:       classical.output "first" as "bit" = [[FIRST]]
// CHECK-NOT:   func.
// RESULT:      first second shots
// RESULT-NEXT:     1      1   100
func.func private @flip(%q : !qasm.qubit) -> i1 {
  qasm.gate x %q
  %bit = qasm.measure %q
  func.return %bit : i1
}
func.func private @flip_unless(%skip : i1, %q : !qasm.qubit) -> i1 {
  classical.if %skip {
    classical.return (%skip : i1)
  }
  %bit = func.call @flip(%q) : (!qasm.qubit) -> i1
  func.return %bit : i1
}
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%no = arith.constant false
%first = func.call @flip(%a) : (!qasm.qubit) -> i1
%flipped = func.call @flip_unless(%no, %b) : (i1, !qasm.qubit) -> i1
%skipped = func.call @flip_unless(%first, %b) : (i1, !qasm.qubit) -> i1
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1

// -----

// A public function stays, as do gate definitions and calls to externs.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  func.func @entry
// CHECK:       qasm.define @g
// CHECK:       qasm.gate @g %q
// CHECK-NEXT:  classical.call @tick()
func.func @entry() {
  func.return
}
qasm.define @g(%target : !qasm.qubit) {}
classical.extern @tick []
%q = qasm.qubit "q"
qasm.gate @g %q
classical.call @tick() : () -> ()

// -----

// CHECK: :[[# @LINE + 6]]:1: error: 'jumps' cannot be inlined, since its body is not one block
func.func private @jumps() {
  cf.br ^last
^last:
  func.return
}
func.call @jumps() : () -> ()

// -----

// A constant ends this recursion, so there is no test and no run-time error.
// CHECK-LABEL:   builtin.module
// CHECK-NOT:     {{func\.|classical\.(if|assert)}}
// CHECK-COUNT-3: qasm.gate x %q
// CHECK-NOT:     {{func\.|classical\.(if|assert)|qasm.gate}}
func.func private @flip(%left : i64, %target : !qasm.qubit) {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %more = arith.cmpi sgt, %left, %zero : i64
  classical.if %more {
    qasm.gate x %target
    %rest = arith.subi %left, %one : i64
    func.call @flip(%rest, %target) : (i64, !qasm.qubit) -> ()
  }
  func.return
}
%q = qasm.qubit "q"
%three = arith.constant 3 : i64
func.call @flip(%three, %q) : (i64, !qasm.qubit) -> ()
