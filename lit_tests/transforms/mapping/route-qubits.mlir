// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target{target="line:3"},route-qubits' > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// One swap brings the ends of the line together, and the measurements follow their qubits.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  qstrata.layout = #qasm.layout<qubits = ["a", "b", "c"], initial = [0, 1, 2]
// CHECK-NOT:   {{qasm.qubit |%p0, %p2|%p2, %p0}}
// CHECK:       qasm.gate swap
// CHECK-NOT:   {{swap|%p0, %p2|%p2, %p0}}
// CHECK:       classical.output "first"
// RESULT:      first second third shots
// RESULT-NEXT:     1      0     1   100
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 1
%c = qasm.qubit "c" on 2
qasm.gate x %a
qasm.gate cx %a, %c
%first = qasm.measure %a
%second = qasm.measure %b
%third = qasm.measure %c
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1
classical.output "third" as "bit" = %third : i1

// -----

// Coupled qubits need no swap.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  initial = [2, 1], final = [2, 1]
// CHECK-NEXT:  [[ONE:%\w+]] = qasm.physical 1
// CHECK-NEXT:  [[TWO:%\w+]] = qasm.physical 2
// CHECK-NEXT:  qasm.gate cx [[TWO]], [[ONE]]
// CHECK-NOT:   swap
%a = qasm.qubit "a" on 2
%b = qasm.qubit "b" on 1
qasm.gate cx %a, %b

// -----

// One swap in front of a branch is cheaper than one inside, which would have to be undone.
// CHECK-LABEL: builtin.module
// CHECK-SAME:  final = [0, 2, 1]
// CHECK:       qasm.gate swap %p2, %p1
// CHECK-NEXT:  %bit = qasm.measure %p2
// CHECK-NEXT:  classical.if %bit {
// CHECK-NEXT:    qasm.gate cx %p0, %p1
// CHECK-NEXT:  }
// CHECK-NEXT:  }
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 1
%c = qasm.qubit "c" on 2
%bit = qasm.measure %b
classical.if %bit {
  qasm.gate cx %a, %c
}

// -----

// A physical qubit that the program names is never swapped, so its partner comes to it.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap {{%p1, %p2|%p2, %p1}}
// CHECK-NEXT:  qasm.gate cx %p0, %p1
%named = qasm.physical 0
%c = qasm.qubit "c" on 2
qasm.gate cx %named, %c

// -----

// The swap stands in front of a box, where it takes none of the box's time.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate swap
// CHECK-NOT:   swap
// CHECK:       timing.box
// CHECK-NOT:     swap
// CHECK:         qasm.gate cx {{%p0, %p1|%p1, %p2}}
// CHECK-NEXT:  }
// CHECK-NOT:   swap
%a = qasm.qubit "a" on 0
%b = qasm.qubit "b" on 1
%c = qasm.qubit "c" on 2
%length = timing.constant "200ns"
timing.box[%length] {
  qasm.gate x %a
  qasm.gate cx %a, %c
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: this qubit is not placed; run place-qubits first
%q = qasm.qubit "q"

// -----

// CHECK: :[[# @LINE + 3]]:1: error: qubits $0 and $2 are not coupled on 'line:3'
%a = qasm.physical 0
%c = qasm.physical 2
qasm.gate cx %a, %c

// -----

// CHECK: :[[# @LINE + 5]]:1: error: no swaps on 'line:3' can bring these qubits together
%a = qasm.qubit "a" on 0
%pinned = qasm.physical 1
%c = qasm.qubit "c" on 2
qasm.gate x %pinned
qasm.gate cx %a, %c

// -----

// CHECK: :[[# @LINE + 4]]:3: error: classical.end cannot be routed; run lower-exits first
%q = qasm.qubit "q" on 0
%bit = qasm.measure %q
classical.if %bit {
  classical.end
}

// -----

// CHECK: :[[# @LINE + 5]]:{{[0-9]+}}: error: this qubit is not known at compile time; run resolve-qubits first
%q = qasm.qubit "q" on 0
%k = classical.input "k" as "int" : i64
%row = qasm.register %q : !qasm.register<1>
%chosen = qasm.select %row[%k] : !qasm.register<1>
qasm.gate x %chosen
