// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target{target="%S/../Inputs/small_memory.json"},check-memory' | filecheck %s

// Each local controller holds 4 instructions, 100 samples and 2 cells, and these fill them exactly.
// A label takes no room, a waveform counts once and only where it is used, and the global controller has no limit.
// CHECK-LABEL: builtin.module
// CHECK:       controller.program @local0 {
// CHECK-NEXT:    controller.label "top"
// CHECK-NEXT:    controller.play(drive0, whole, 0.5)
// CHECK-NEXT:    controller.store(r0, 1)
// CHECK-NEXT:    controller.play(drive0, whole, 0.25)
// CHECK-NEXT:    controller.jump(top)
// CHECK-NEXT:  }
controller.waveform @whole = constant(100)
controller.waveform @other = gaussian(100, 6.0)
controller.program @global {
  controller.compute add.32(r0, 1, 1)
  controller.compute add.32(r0, r0, 1)
  controller.compute add.32(r0, r0, 1)
  controller.compute add.32(r0, r0, 1)
  controller.halt()
}
controller.program @local0 {
  controller.label "top"
  controller.play(drive0, whole, 0.5)
  controller.store(r0, 1)
  controller.play(drive0, whole, 0.25)
  controller.jump(top)
}
controller.program @local1 {
  controller.play(drive1, other, 0.5)
}

// -----

// CHECK: :[[# @LINE + 6]]:3: error: local1 needs 6 instructions, and its instruction memory holds 4
controller.program @local1 {
  controller.wait(1)
  controller.wait(2)
  controller.wait(3)
  controller.wait(4)
  controller.wait(5)
  controller.halt()
}

// -----

// A kernel is stored as a waveform is.
// CHECK: :[[# @LINE + 6]]:3: error: local0 needs 101 samples, and its waveform memory holds 100
controller.waveform @tone = constant(60)
controller.waveform @kernel = constant(41)
controller.program @local0 {
  controller.play(readout0, tone, 0.2)
  controller.record(r0, acquire0, 60)
  controller.integrate(r1, r0, kernel)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: local0 must hold more values at once here than fit in its 8 registers and 2 cells of memory
controller.program @local0 {
  controller.store(r0, 2)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no waveform lost
controller.program @local0 {
  controller.play(drive0, lost, 0.5)
}
