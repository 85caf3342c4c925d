// RUN: qopt %s --split-input-file --verify-diagnostics -p allocate-registers > %t
// RUN: filecheck %s < %t
// RUN: rm -rf %t.streams
// RUN: %{first-case} %t > %t.mlir
// RUN: qopt %t.mlir -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A local controller has too few registers for these 33 live values, so some go to memory.
// The sum of 1 to 32 is still right.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{\bv[0-9]}}
// CHECK:       controller.store(r{{[0-9]+}}, [[CELL:[0-9]+]])
// CHECK-NOT:   {{\bv[0-9]}}
// CHECK:       controller.load(r{{[0-9]+}}, [[CELL]])
// CHECK-NOT:   {{\bv[0-9]}}
// RESULT:      sum shots
// RESULT-NEXT: 528   100
builtin.module attributes {qstrata.target = {format = 1, device = "transmon-cz", qubits = 1}} {
  controller.declare "output" "sum" ["uint[32]"]
  controller.program @global {
    controller.recv(v0, local0, 0)
    controller.output(v0, 0)
    controller.halt()
  }
  controller.program @local0 {
    controller.compute move(v0, 1)
    controller.compute move(v1, 2)
    controller.compute move(v2, 3)
    controller.compute move(v3, 4)
    controller.compute move(v4, 5)
    controller.compute move(v5, 6)
    controller.compute move(v6, 7)
    controller.compute move(v7, 8)
    controller.compute move(v8, 9)
    controller.compute move(v9, 10)
    controller.compute move(v10, 11)
    controller.compute move(v11, 12)
    controller.compute move(v12, 13)
    controller.compute move(v13, 14)
    controller.compute move(v14, 15)
    controller.compute move(v15, 16)
    controller.compute move(v16, 17)
    controller.compute move(v17, 18)
    controller.compute move(v18, 19)
    controller.compute move(v19, 20)
    controller.compute move(v20, 21)
    controller.compute move(v21, 22)
    controller.compute move(v22, 23)
    controller.compute move(v23, 24)
    controller.compute move(v24, 25)
    controller.compute move(v25, 26)
    controller.compute move(v26, 27)
    controller.compute move(v27, 28)
    controller.compute move(v28, 29)
    controller.compute move(v29, 30)
    controller.compute move(v30, 31)
    controller.compute move(v31, 32)
    controller.compute move(v32, 0)
    controller.compute add.32(v32, v32, v0)
    controller.compute add.32(v32, v32, v1)
    controller.compute add.32(v32, v32, v2)
    controller.compute add.32(v32, v32, v3)
    controller.compute add.32(v32, v32, v4)
    controller.compute add.32(v32, v32, v5)
    controller.compute add.32(v32, v32, v6)
    controller.compute add.32(v32, v32, v7)
    controller.compute add.32(v32, v32, v8)
    controller.compute add.32(v32, v32, v9)
    controller.compute add.32(v32, v32, v10)
    controller.compute add.32(v32, v32, v11)
    controller.compute add.32(v32, v32, v12)
    controller.compute add.32(v32, v32, v13)
    controller.compute add.32(v32, v32, v14)
    controller.compute add.32(v32, v32, v15)
    controller.compute add.32(v32, v32, v16)
    controller.compute add.32(v32, v32, v17)
    controller.compute add.32(v32, v32, v18)
    controller.compute add.32(v32, v32, v19)
    controller.compute add.32(v32, v32, v20)
    controller.compute add.32(v32, v32, v21)
    controller.compute add.32(v32, v32, v22)
    controller.compute add.32(v32, v32, v23)
    controller.compute add.32(v32, v32, v24)
    controller.compute add.32(v32, v32, v25)
    controller.compute add.32(v32, v32, v26)
    controller.compute add.32(v32, v32, v27)
    controller.compute add.32(v32, v32, v28)
    controller.compute add.32(v32, v32, v29)
    controller.compute add.32(v32, v32, v30)
    controller.compute add.32(v32, v32, v31)
    controller.send(v32, global, 0)
    controller.halt()
  }
}

// -----

// A register is used again after its last read.
// CHECK-LABEL: builtin.module
// CHECK:       controller.capture(r0, acquire0, 400)
// CHECK-NEXT:  controller.capture(r1, acquire0, 400)
// CHECK-NEXT:  controller.send(r0, global, 0)
// CHECK-NEXT:  controller.capture(r0, acquire0, 400)
// CHECK-NEXT:  controller.send(r1, global, 1)
// CHECK-NEXT:  controller.send(r0, global, 2)
controller.program @local0 {
  controller.capture(v7, acquire0, 400)
  controller.capture(v8, acquire0, 400)
  controller.send(v7, global, 0)
  controller.capture(v9, acquire0, 400)
  controller.send(v8, global, 1)
  controller.send(v9, global, 2)
}
controller.program @global {}

// -----

// What is live on entering a loop keeps its register all through it. A label is not a register.
// CHECK-LABEL: builtin.module
// CHECK:       controller.recv(r0, global, 0)
// CHECK-NEXT:  controller.label "v0"
// CHECK-NEXT:  controller.shift_phase(drive0, r0)
// CHECK-NEXT:  controller.capture(r1, acquire0, 400)
// CHECK-NEXT:  controller.branch_if(r1, v0)
controller.program @local0 {
  controller.recv(v0, global, 0)
  controller.label "v0"
  controller.shift_phase(drive0, v0)
  controller.capture(v1, acquire0, 400)
  controller.branch_if(v1, v0)
}
controller.program @global {}

// -----

// A program that is already allocated is left alone.
// CHECK-LABEL: builtin.module
// CHECK:       controller.capture(r9, acquire0, 400)
controller.program @local0 {
  controller.capture(r9, acquire0, 400)
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: this program mixes allocated and virtual registers
controller.program @local0 {
  controller.compute move(v0, r0)
}
