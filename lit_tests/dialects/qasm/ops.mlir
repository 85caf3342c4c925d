// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines

// CHECK:      builtin.module {

// Qubits: virtual, placed and physical.
// CHECK-NEXT: %a = qasm.qubit "a"
// CHECK-NEXT: %b = qasm.qubit "b[0]" on 3
// CHECK-NEXT: %c = qasm.physical 2
// CHECK-NEXT: %d = qasm.physical 7 {note = "kept"}
%a = qasm.qubit "a"
%b = qasm.qubit "b[0]" on 3
%c = qasm.physical 2
%d = qasm.physical 7 {note = "kept"}

// CHECK-NEXT: %theta = classical.input "theta" as "float[64]" : f64
// CHECK-NEXT: %k = classical.input "k" as "int[64]" : i64
%theta = classical.input "theta" as "float[64]" : f64
%k = classical.input "k" as "int[64]" : i64

// CHECK-NEXT: %pair = qasm.register %a, %b : !qasm.register<2>
// CHECK-NEXT: %chosen = qasm.select %pair[%k] : !qasm.register<2>
%pair = qasm.register %a, %b : !qasm.register<2>
%chosen = qasm.select %pair[%k] : !qasm.register<2>

// Gates of the table, with constant and run-time parameters.
// CHECK-NEXT: qasm.gate h %chosen
// CHECK-NEXT: qasm.gate cx %a, %b {note = "kept"}
// CHECK-NEXT: qasm.gate rz(-0.5) %a
// CHECK-NEXT: qasm.gate rz(1.0e-20) %a
// CHECK-NEXT: qasm.gate U(0.25, %theta, 3.141592653589793) %a
// CHECK-NEXT: qasm.gate gphase(0.5)
// CHECK-NEXT: qasm.gate iswap %a, %b
qasm.gate h %chosen
qasm.gate cx %a, %b {note = "kept"}
qasm.gate rz(-0.5) %a
qasm.gate rz(1.0e-20) %a
qasm.gate U(0.25, %theta, 3.141592653589793) %a
qasm.gate gphase(0.5)
qasm.gate iswap %a, %b

// Modifiers, the outermost first.
// CHECK-NEXT: qasm.gate ctrl gphase(%theta) %a
// CHECK-NEXT: qasm.gate ctrl(2) negctrl x %a, %b, %c, %d
// CHECK-NEXT: qasm.gate inv pow(2) pow(-0.5) s %a
// CHECK-NEXT: qasm.gate pow(%theta) ctrl pow(%k : i64) rz(%theta) %a, %b
qasm.gate ctrl gphase(%theta) %a
qasm.gate ctrl(2) negctrl x %a, %b, %c, %d
qasm.gate inv pow(2) pow(-0.5) s %a
qasm.gate pow(%theta) ctrl pow(%k : i64) rz(%theta) %a, %b

// Ancillas come before the controls, among the modifiers and among the qubits.
// CHECK-NEXT: qasm.gate ancilla ctrl(2) x %d, %a, %b, %c
// CHECK-NEXT: qasm.gate ancilla(2) negctrl rz(%theta) %c, %d, %a, %b
qasm.gate ancilla(1) ctrl(2) x %d, %a, %b, %c
qasm.gate ancilla(2) negctrl rz(%theta) %c, %d, %a, %b

// CHECK-NEXT: qasm.define @turn(%angle : f64, %first : !qasm.qubit, %second : !qasm.qubit) {
// CHECK-NEXT:   qasm.gate rx(%angle) %first
// CHECK-NEXT:   qasm.gate cx %first, %second
// CHECK-NEXT: }
// CHECK-NEXT: qasm.gate inv @turn(0.5) %a, %b
qasm.define @turn(%angle : f64, %first : !qasm.qubit, %second : !qasm.qubit) {
  qasm.gate rx(%angle) %first
  qasm.gate cx %first, %second
}
qasm.gate inv @turn(0.5) %a, %b

// CHECK-NEXT: qasm.opaque @drift params 1 qubits 2
// CHECK-NEXT: qasm.gate @drift(%theta) %c, %d
qasm.opaque @drift params 1 qubits 2
qasm.gate @drift(%theta) %c, %d

// CHECK-NEXT: %bit = qasm.measure %a
// CHECK-NEXT: qasm.reset %a
// CHECK-NEXT: qasm.barrier %a, %c
// CHECK-NEXT: qasm.barrier all
%bit = qasm.measure %a
qasm.reset %a
qasm.barrier %a, %c
qasm.barrier all

// CHECK-NEXT: qasm.pragma "vendor.option on" {call = #qasm.call<negctrl(2) pow(?) @turn(?)>}
qasm.pragma "vendor.option on" {call = #qasm.call<negctrl(2) pow(?) @turn(?)>}

// CHECK-NEXT: }
