// RUN: xdsl-opt %s --allow-unregistered-dialect -p inline-subroutines,merge-gates | filecheck %s

// An op of a dialect that is not loaded is a host's too.
// CHECK-LABEL: func.func @unregistered
// CHECK:         qasm.gate h %a
// CHECK-NEXT:    "host.kick"
// CHECK-NEXT:    qasm.gate h %a
// CHECK-NEXT:    "host.repeat"
// CHECK-NEXT:      qasm.gate rx
func.func @unregistered(%a: !qasm.qubit, %handle: !host.handle) {
  qasm.gate h %a
  "host.kick"(%handle) : (!host.handle) -> ()
  qasm.gate h %a
  "host.repeat"() ({
    qasm.gate rx(1.0e-7) %a
    "host.end"() : () -> ()
  }) : () -> ()
  func.return
}

// A number that is made from a qubit stands for it, whatever is done to it. A measured bit does not.
// CHECK-LABEL: func.func @numbers
// CHECK:         qasm.gate h %a
// CHECK-NEXT:    "host.kick"
// CHECK-NEXT:    qasm.gate h %a
// CHECK-NEXT:    "host.log"
// CHECK-NEXT:    func.return
func.func @numbers(%a: !qasm.qubit, %b: !qasm.qubit) {
  %bit = qasm.measure %b
  %address = builtin.unrealized_conversion_cast %a : !qasm.qubit to i64
  %same = arith.ori %address, %address : i64
  qasm.gate h %a
  "host.kick"(%same) : (i64) -> ()
  qasm.gate h %a
  "host.log"(%bit) : (i1) -> ()
  qasm.gate x %a
  qasm.gate x %a
  func.return
}

// The argument of a later block may be any qubit.
// CHECK-LABEL: func.func @blocks
// CHECK:         qasm.gate h %a
// CHECK-NEXT:    qasm.gate x
// CHECK-NEXT:    qasm.gate h %a
func.func @blocks(%a: !qasm.qubit) {
  cf.br ^next(%a : !qasm.qubit)
^next(%alias: !qasm.qubit):
  qasm.gate h %a
  qasm.gate x %alias
  qasm.gate h %a
  func.return
}

// What a host names is kept, and so is the call of a function that it supplies.
// CHECK-LABEL: func.func private @launched
// CHECK-NEXT:    func.call @supplied
func.func private @launched(%a: !qasm.qubit) {
  func.call @supplied(%a) : (!qasm.qubit) -> ()
  func.return
}
func.func private @supplied(!qasm.qubit)
"host.launch"() {kernels = [@launched]} : () -> ()
