// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 3]]:3: error: there is no waveform lost
controller.program @local0 {
  controller.wait(4)
  controller.play(drive0, lost, 0.5)
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: there is no waveform global
controller.program @local0 {
  controller.record(r0, acquire0, 40)
  controller.integrate(r1, r0, global)
}
controller.program @global {
  controller.halt()
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: there is no label elsewhere
controller.program @local0 {
  controller.wait(4)
  controller.branch_if(r0, elsewhere)
}
controller.program @global {
  controller.label "elsewhere"
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no program for the controller local9
controller.program @local0 {
  controller.send(r0, local9, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no program for the controller global
controller.program @local0 {
  controller.recv(r0, global, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no program for the controller local2
controller.program @local0 {
  controller.sync(0, global, local2)
}
controller.program @global {
  controller.halt()
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: local0 cannot be its own peer
controller.program @local0 {
  controller.send(r0, local0, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: '{{.*}}' has no controller local2
builtin.module attributes {qstrata.target = {format = 1, device = "transmon-cz", qubits = 2}} {
  controller.program @local2 {}
}

// -----

// CHECK: :[[# @LINE + 4]]:5: error: '{{.*}}' has no frame 'drive7'
builtin.module attributes {qstrata.target = {format = 1, device = "transmon-cz", qubits = 2}} {
  controller.program @local0 {
    controller.shift_phase(drive0, 1)
    controller.shift_phase(drive7, 1)
  }
}

// -----

// CHECK: :[[# @LINE + 3]]:5: error: the frame drive1 belongs to local1, and not to local0
builtin.module attributes {qstrata.target = {format = 1, device = "transmon-cz", qubits = 2}} {
  controller.program @local0 {
    controller.shift_phase(drive1, 1)
  }
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: no instruction of this program writes the virtual register v3
controller.program @local0 {
  controller.wait(v3)
}
controller.program @global {
  controller.load(v3, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: the virtual register v0 is read before any instruction writes it
controller.program @local0 {
  controller.compute add.32(v0, v0, 1)
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: the virtual register v0 is read before any instruction writes it
controller.program @local0 {
  controller.label "top"
  controller.wait(v0)
  controller.branch_if(r0, top)
  controller.clock(v0)
}

// -----

// CHECK: :[[# @LINE + 4]]:3: error: this entry is not declared: the "output" table has 1, counted from 0
controller.declare "output" "c" ["bit"]
controller.program @global {
  controller.output(1, 0)
  controller.output(1, 1)
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: extern 0 is declared with 1 arguments, not 2
controller.declare "extern" "f" ["void", "bit"]
controller.program @global {
  controller.extern(r0, 0, 1, 1)
}

// -----

// A write that is later in the text can still come first, by a jump or in a subroutine.
// CHECK-NOT: error
// CHECK:     controller.program @local1
controller.program @local1 {
  controller.jump(define)
  controller.label "use"
  controller.wait(v0)
  controller.halt()
  controller.label "define"
  controller.clock(v0)
  controller.jump(use)
}
controller.program @local2 {
  controller.call(define)
  controller.wait(v0)
  controller.halt()
  controller.label "define"
  controller.clock(v0)
  controller.return()
}
