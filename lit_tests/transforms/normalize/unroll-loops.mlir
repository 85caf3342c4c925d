// RUN: qopt %s --split-input-file -p unroll-loops > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: qopt %s --split-input-file -p 'unroll-loops{limit=0}' | filecheck %s --check-prefix=LIMIT

// With no room to grow, the first case still unrolls its outer loop, which chooses qubits, and no inner one.
// LIMIT-NOT:  qasm.select
// LIMIT:      classical.for
// LIMIT-NEXT:   qasm.gate x %a
// LIMIT-NEXT: }
// LIMIT:      classical.for
// LIMIT-NEXT:   qasm.gate x %b
// LIMIT-NEXT: }
// LIMIT-NEXT: %first = qasm.measure %a

// The bound of the inner loop depends on the outer one, so a is flipped once and b twice.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %a = qasm.qubit
// CHECK-NEXT:  %b = qasm.qubit
// CHECK-NEXT:  qasm.gate x %a
// CHECK-NEXT:  qasm.gate x %b
// CHECK-NEXT:  qasm.gate x %b
// CHECK-NEXT:  %first = qasm.measure %a
// RESULT:      first second shots
// RESULT-NEXT:     1      0   100
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%pair = qasm.register %a, %b : !qasm.register<2>
%zero = arith.constant 0 : i64
%one = arith.constant 1 : i64
classical.for %i = %zero to %one step %one {
  %chosen = qasm.select %pair[%i] : !qasm.register<2>
  classical.for %j = %zero to %i step %one {
    qasm.gate x %chosen
  }
}
%first = qasm.measure %a
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1

// -----

// Sixteen iterations are few enough.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.for
// CHECK-COUNT-16: qasm.gate x %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 16 : i64
classical.for %i = %one to %last step %one {
  qasm.gate x %q
}

// -----

// Seventeen are too many.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for %i = %one to %last step %one {
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 17 : i64
classical.for %i = %one to %last step %one {
  qasm.gate x %q
}

// -----

// A sweep of a plain delay stays a loop, since a controller can compute its length.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for %i = %one to %last step %one {
// CHECK:         [[WAIT:%\w+]] = timing.mul
// CHECK-NEXT:    timing.delay{{\[}}[[WAIT]]] %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 20 : i64
classical.for %i = %one to %last step %one {
  %unit = timing.constant "10ns"
  %factor = arith.sitofp %i : i64 to f64
  %wait = timing.mul %unit, %factor
  timing.delay[%wait] %q
}

// -----

// A loop whose box depends on the iteration unrolls however long it is.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   classical.for
// CHECK:       timing.constant "10ns"
// CHECK:       timing.constant "20ns"
// CHECK:       timing.constant "200ns"
// CHECK-NOT:   classical.for
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 20 : i64
classical.for %i = %one to %last step %one {
  %unit = timing.constant "10ns"
  %factor = arith.sitofp %i : i64 to f64
  %wait = timing.mul %unit, %factor
  timing.box[%wait] {
    qasm.gate x %q
  }
}

// -----

// A loop stays if its bound is unknown, or if it has an exit.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for %i = %one to %n
// CHECK:       classical.for %j = %one to %one
// CHECK:         classical.break
%q = qasm.qubit "q"
%n = classical.input "n" as "int" : i64
%one = arith.constant 1 : i64
classical.for %i = %one to %n step %one {
  qasm.gate x %q
}
classical.for %j = %one to %one step %one {
  %bit = qasm.measure %q
  classical.if %bit {
    classical.break
  }
}

// -----

// An annotation keeps a small loop whole.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for {{.*}}qasm.annotations = #qasm.annotations<"acme.keep">
// CHECK-NEXT:    qasm.gate x %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%two = arith.constant 2 : i64
classical.for %i = %one to %two step %one attributes {qasm.annotations = ["acme.keep"]} {
  qasm.gate x %q
}

// -----

// The small loops inside count toward the limit: 16 by 16 by 16 gates are too many, so the outer loop stays.
// CHECK-LABEL: builtin.module
// CHECK:       classical.for %i
// CHECK-COUNT-256: qasm.gate x %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%one = arith.constant 1 : i64
%last = arith.constant 16 : i64
classical.for %i = %one to %last step %one {
  classical.for %j = %one to %last step %one {
    classical.for %k = %one to %last step %one {
      qasm.gate x %q
    }
  }
}
