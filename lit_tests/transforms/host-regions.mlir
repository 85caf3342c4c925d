// RUN: xdsl-opt %s -p 'resolve-modifiers,simplify-gates,merge-gates{tolerance=1.0e-3},merge-parities,drop-phases' | filecheck %s
// RUN: qopt %s --print-op-generic | qopt -f mlir -p resolve-modifiers,simplify-gates,merge-gates --print-op-generic | xdsl-opt | filecheck %s

// CHECK-LABEL: func.func @inside
// CHECK-NEXT:    qasm.gate {{cp|cphase}}({{.*}}) %a, %b
// CHECK-NEXT:    scf.for
// A host's loop would repeat an error, so there is no tolerance in it.
// CHECK-NEXT:      qasm.gate rx({{.*}}) %b
// CHECK-NEXT:    }
func.func @inside(%a: !qasm.qubit, %b: !qasm.qubit, %n: index) {
  qasm.gate h %a
  qasm.gate h %a
  qasm.gate ctrl inv s %a, %b
  scf.for %i = %n to %n step %n {
    qasm.gate t %a
    qasm.gate rx(0.001) %b
    qasm.gate tdg %a
  }
  func.return
}

// An unknown op is an optimisation barrier on its qubits alone.
// CHECK-LABEL: func.func @walls
// CHECK-NEXT:    qasm.gate x %a
// CHECK-NEXT:    "test.op"(%a)
// CHECK-NEXT:    qasm.gate x %a
// CHECK-NEXT:    scf.if
// CHECK-NEXT:      qasm.gate h %a
// CHECK-NEXT:    }
// CHECK-NEXT:    qasm.gate x %a
// CHECK-NEXT:    func.return
func.func @walls(%a: !qasm.qubit, %b: !qasm.qubit, %c: i1) {
  qasm.gate x %a
  qasm.gate y %b
  "test.op"(%a) : (!qasm.qubit) -> ()
  qasm.gate x %a
  scf.if %c {
    qasm.gate h %a
  }
  qasm.gate x %a
  qasm.gate y %b
  func.return
}

// What a host has made of a qubit may be that qubit.
// CHECK-LABEL: func.func @handles
// CHECK:         qasm.gate z %a
// CHECK-NEXT:    "test.op"(%handle)
// CHECK-NEXT:    qasm.gate z %a
// CHECK-NEXT:    qasm.gate h %alias
// CHECK-NEXT:    qasm.gate z %a
func.func @handles(%a: !qasm.qubit) {
  %handle, %alias = "test.op"(%a) : (!qasm.qubit) -> (i64, !qasm.qubit)
  qasm.gate z %a
  "test.op"(%handle) : (i64) -> ()
  qasm.gate z %a
  qasm.gate h %alias
  qasm.gate z %a
  func.return
}
