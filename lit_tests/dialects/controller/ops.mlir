// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines
// RUN: qopt %s -p cse,dce,canonicalize | filecheck %s --match-full-lines

// CHECK:      builtin.module {

// CHECK-NEXT: controller.declare "input" "theta" ["float[64]"]
// CHECK-NEXT: controller.declare "output" "c" ["bit[2]"]
// CHECK-NEXT: controller.declare "extern" "vote" ["bit", "bit[3]"]
// CHECK-NEXT: controller.declare "extern" "tick" ["void"]
// CHECK-NEXT: controller.declare "fault" "the flag must be set" []
controller.declare "input" "theta" ["float[64]"]
controller.declare "output" "c" ["bit[2]"]
controller.declare "extern" "vote" ["bit", "bit[3]"]
controller.declare "extern" "tick" ["void"]
controller.declare "fault" "the flag must be set" []

// CHECK-NEXT: controller.waveform @flat = constant(400)
// CHECK-NEXT: controller.waveform @bell = gaussian(24, 6.0)
// CHECK-NEXT: controller.waveform @mesa = gaussian_square(60, 44.0, 2.0)
// CHECK-NEXT: controller.waveform @drag = drag(24, 6.0, -0.5) {note = #controller.instruction<add.32(r0, v1, 1)>}
controller.waveform @flat = constant(400)
controller.waveform @bell = gaussian(24, 6.0)
controller.waveform @mesa = gaussian_square(60, 44.0, 2.0)
controller.waveform @drag = drag(24, 6.0, -0.5) {note = #controller.instruction<add.32(r0, v1, 1)>}

// CHECK-NEXT: controller.waveform @list = samples(2, 1.0, 0.0, 0.5, -0.5)
// CHECK-NEXT: controller.waveform @sech = sech(24, 6.0)
// CHECK-NEXT: controller.waveform @sine = sine(24, 0.125, 0.5)
controller.waveform @list = samples(2, 1.0, 0.0, 0.5, -0.5)
controller.waveform @sech = sech(24, 6.0)
controller.waveform @sine = sine(24, 0.125, 0.5)

// The global controller has floats, wide integers and any number of registers.
// CHECK-NEXT: controller.program @global {
// CHECK-NEXT:   controller.input(r0, 0)
// CHECK-NEXT:   controller.compute fmul.64(r100, r0, -1.0e-20)
// CHECK-NEXT:   controller.compute fadd.64(r1, r100, inf)
// CHECK-NEXT:   controller.compute to_angle.64.32(r2, r0)
// CHECK-NEXT:   controller.compute add.128(r3, r3, 0x10000000000000000)
// CHECK-NEXT:   controller.send(r2, local0, 0)
// CHECK-NEXT:   controller.recv(r4, local0, 1)
// CHECK-NEXT:   controller.extern(r5, 0, r4)
// CHECK-NEXT:   controller.fetch(r6, 0)
// CHECK-NEXT:   controller.assert(r5, 0)
// CHECK-NEXT:   controller.output(r4, 0)
// CHECK-NEXT:   controller.sync(0, local0)
// CHECK-NEXT:   controller.halt()
// CHECK-NEXT: }
controller.program @global {
  controller.input(r0, 0)
  controller.compute fmul.64(r100, r0, -1.0e-20)
  controller.compute fadd.64(r1, r100, inf)
  controller.compute to_angle.64.32(r2, r0)
  controller.compute add.128(r3, r3, 0x10000000000000000)
  controller.send(r2, local0, 0)
  controller.recv(r4, local0, 1)
  controller.extern(r5, 0, r4)
  controller.fetch(r6, 0)
  controller.assert(r5, 0)
  controller.output(r4, 0)
  controller.sync(0, local0)
  controller.halt()
}

// CHECK-NEXT: controller.program @local0 attributes {note = "kept"} {
// CHECK-NEXT:   controller.label "again"
// CHECK-NEXT:   controller.recv(v0, global, 0)
// CHECK-NEXT:   controller.shift_phase(drive0, v0)
// CHECK-NEXT:   controller.set_phase(drive0, 4294967295)
// CHECK-NEXT:   controller.shift_frequency(drive0, 1000000)
// CHECK-NEXT:   controller.set_frequency(drive0, v0)
// CHECK-NEXT:   controller.play(drive0, bell, -0.5)
// CHECK-NEXT:   controller.wait(24) {note = "kept"}
// CHECK-NEXT:   controller.capture(v1, acquire0, 400)
// CHECK-NEXT:   controller.compute select(v2, v1, 3, 4)
// CHECK-NEXT:   controller.store(v2, 0)
// CHECK-NEXT:   controller.load(v3, 0)
// CHECK-NEXT:   controller.branch_if(v1, again)
// CHECK-NEXT:   controller.branch_unless(v3, done)
// CHECK-NEXT:   controller.call(report)
// CHECK-NEXT:   controller.jump(done)
// CHECK-NEXT:   controller.label "report"
// CHECK-NEXT:   controller.send(v1, global, 1)
// CHECK-NEXT:   controller.return()
// CHECK-NEXT:   controller.label "done"
// CHECK-NEXT:   controller.sync(0, global)
// CHECK-NEXT:   controller.halt()
// CHECK-NEXT: }
controller.program @local0 attributes {note = "kept"} {
  controller.label "again"
  controller.recv(v0, global, 0)
  controller.shift_phase(drive0, v0)
  controller.set_phase(drive0, 4294967295)
  controller.shift_frequency(drive0, 1000000)
  controller.set_frequency(drive0, v0)
  controller.play(drive0, bell, -0.5)
  controller.wait(24) {note = "kept"}
  controller.capture(v1, acquire0, 400)
  controller.compute select(v2, v1, 3, 4)
  controller.store(v2, 0)
  controller.load(v3, 0)
  controller.branch_if(v1, again)
  controller.branch_unless(v3, done)
  controller.call(report)
  controller.jump(done)
  controller.label "report"
  controller.send(v1, global, 1)
  controller.return()
  controller.label "done"
  controller.sync(0, global)
  controller.halt()
}

// CHECK-NEXT: controller.program @local1 {
// CHECK-NEXT:   controller.set_delay(drive1, 15)
// CHECK-NEXT:   controller.clock(v0)
// CHECK-NEXT:   controller.wait_until(v0, 240)
// CHECK-NEXT: }
controller.program @local1 {
  controller.set_delay(drive1, 15)
  controller.clock(v0)
  controller.wait_until(v0, 240)
}

// CHECK-NEXT: controller.program @local2 {
// CHECK-NEXT:   controller.play(drive2, list, 0.5, -0.25)
// CHECK-NEXT:   controller.load(v0, 0)
// CHECK-NEXT:   controller.load(v1, 1)
// CHECK-NEXT:   controller.play(drive2, list, v0, v1)
// CHECK-NEXT:   controller.get_phase(v2, drive2, 100)
// CHECK-NEXT:   controller.get_frequency(v3, drive2)
// CHECK-NEXT:   controller.record(v4, acquire2, 400)
// CHECK-NEXT:   controller.integrate(v5, v4, flat)
// CHECK-NEXT:   controller.threshold(v6, v5, -0.5)
// CHECK-NEXT:   controller.samples_of(v7, v4)
// CHECK-NEXT: }
controller.program @local2 {
  controller.play(drive2, list, 0.5, -0.25)
  controller.load(v0, 0)
  controller.load(v1, 1)
  controller.play(drive2, list, v0, v1)
  controller.get_phase(v2, drive2, 100)
  controller.get_frequency(v3, drive2)
  controller.record(v4, acquire2, 400)
  controller.integrate(v5, v4, flat)
  controller.threshold(v6, v5, -0.5)
  controller.samples_of(v7, v4)
}

// CHECK-NEXT: }
