// RUN: qopt %s --split-input-file --verify-diagnostics -p resolve-modifiers > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Two real roots of a defined flip make a whole one. The controlled phase of π then turns |+> into |->,
// and the negative control sees b = 1 and does nothing.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{ctrl|inv|pow|@}}
// RESULT:      first second shots
// RESULT-NEXT:     1      1   100
qasm.define @flip(%q : !qasm.qubit) {
  qasm.gate h %q
  qasm.gate z %q
  qasm.gate h %q
}
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate pow(0.5) @flip %a
qasm.gate inv pow(-0.5) @flip %a
qasm.gate h %b
qasm.gate ctrl(2) gphase(3.141592653589793) %a, %b
qasm.gate h %b
qasm.gate negctrl @flip %b, %a
%first = qasm.measure %a
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1

// -----

// The table has a name for many modified gates. A phase of the whole program is dropped.
// CHECK-LABEL: builtin.module
// CHECK:       %c = qasm.qubit
// CHECK-NEXT:  qasm.gate cphase(-0.5) %a, %b
// CHECK-NEXT:  qasm.gate ccx %a, %b, %c
// CHECK-NEXT:  qasm.gate sdg %a
// CHECK-NEXT:  qasm.gate rz(1.5) %a
// CHECK-NEXT:  qasm.gate x %a
// CHECK-NEXT:  qasm.gate cz %a, %b
// CHECK-NEXT:  qasm.gate x %a
// CHECK-NEXT:  qasm.gate {{p|phase}}(0.25) %a
// CHECK-NEXT:  qasm.gate h %c
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
qasm.gate ctrl inv phase(0.5) %a, %b
qasm.gate ctrl(2) x %a, %b, %c
qasm.gate inv s %a
qasm.gate pow(3) rz(0.5) %a
qasm.gate negctrl z %a, %b
qasm.gate ctrl gphase(0.25) %a
qasm.gate gphase(0.25)
qasm.gate h %c

// -----

// An inverse runs a definition backward, and a whole power repeats it.
// CHECK-LABEL: builtin.module
// CHECK-NEXT:  %a = qasm.qubit
// CHECK-NEXT:  qasm.gate tdg %a
// CHECK-NEXT:  qasm.gate rx(-0.5) %a
// CHECK-NEXT:  qasm.gate rx(0.25) %a
// CHECK-NEXT:  qasm.gate t %a
// CHECK-NEXT:  qasm.gate rx(0.25) %a
// CHECK-NEXT:  qasm.gate t %a
// CHECK-NEXT:  }
qasm.define @g(%angle : f64, %q : !qasm.qubit) {
  qasm.gate rx(%angle) %q
  qasm.gate t %q
}
%a = qasm.qubit "a"
qasm.gate inv @g(0.5) %a
qasm.gate pow(2) @g(0.25) %a

// -----

// A high power costs what a low one does: T to the 1025th is T, and to the 2**60th is nothing.
// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.qubit
// CHECK-NEXT:  qasm.gate t %a
// CHECK-NEXT:  qasm.gate cp(2.356194490192345) %a, %b
// CHECK-NEXT:  }
%a = qasm.qubit "a"
%b = qasm.qubit "b"
qasm.gate pow(1025) t %a
qasm.gate ctrl pow(1152921504606846976) t %a, %b
qasm.gate ctrl pow(1152921504606846979) t %a, %b

// -----

// A large constant angle loses its whole turns. One that is computed is checked, and its negation need not be.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate rz({{-?[0-6]\.[0-9]+}}) %q
// CHECK:       classical.assert {{.*}}within 1e12 radians
// CHECK-NEXT:  qasm.gate rx(%x) %q
// CHECK-NOT:   classical.assert
%q = qasm.qubit "q"
%x = classical.input "x" as "float" : f64
%minus = arith.negf %x : f64
qasm.gate rz(1.0e17) %q
qasm.gate rx(%x) %q
qasm.gate ry(%minus) %q

// -----

// A run-time power that may be high multiplies in fixed point, where whole turns wrap away.
// CHECK-LABEL: builtin.module
// CHECK:       arith.muli {{.*}} : i128
// CHECK:       classical.to_radians
// CHECK-NOT:   classical.{{for|assert}}
// CHECK:       qasm.gate p(%{{\w+}}) %q
// CHECK-NEXT:  }
%q = qasm.qubit "q"
%k = classical.input "k" as "int" : i64
qasm.gate pow(%k : i64) t %q

// -----

// A low power of a rotation scales its angle at run time.
// CHECK-LABEL: builtin.module
// CHECK:       [[POWER:%\w+]] = arith.sitofp %k
// CHECK-NEXT:  [[HALF:%\w+]] = arith.constant 5.000000e-01
// CHECK-NEXT:  [[ANGLE:%\w+]] = arith.mulf [[POWER]], [[HALF]]
// CHECK-NEXT:  qasm.gate rz([[ANGLE]]) %q
%q = qasm.qubit "q"
%narrow = classical.input "k" as "int[8]" : i8
%k = arith.extsi %narrow : i8 to i64
qasm.gate pow(%k : i64) rz(0.5) %q

// -----

// An opaque gate stays, and so does one that the program calibrates.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate @drift %q
// CHECK-NEXT:  qasm.gate @tuned %q
qasm.opaque @drift params 0 qubits 1
qasm.define @tuned(%target : !qasm.qubit) {
  qasm.gate x %target
}
pulse.calibration inline "tuned" on (?) with (%any : !qasm.qubit) {}
%q = qasm.qubit "q"
qasm.gate @drift %q
qasm.gate @tuned %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: gate 'drift' has no definition, so it cannot be
qasm.opaque @drift params 0 qubits 1
%q = qasm.qubit "q"
qasm.gate inv @drift %q

// -----

// CHECK: :[[# @LINE + 5]]:1: error: gate 'again' is defined in terms of itself
qasm.define @again(%target : !qasm.qubit) {
  qasm.gate @again %target
}
%q = qasm.qubit "q"
qasm.gate @again %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: only a rotation can have both a real power and run-time parameters
%q = qasm.qubit "q"
%x = classical.input "x" as "float" : f64
qasm.gate pow(0.5) U(%x, 0.5, 0.25) %q
