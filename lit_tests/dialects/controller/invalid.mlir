// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 1]]:1: error: a controller is named global or localN
controller.program @remote {}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a program holds only instructions
controller.program @local0 {
  qasm.pragma "stray"
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: the label top is defined twice
controller.program @local0 {
  controller.label "top"
  controller.label "top"
}

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: there is no label nowhere
controller.program @local0 { controller.jump(nowhere) }

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'controller.halt' expects parent op 'controller.program'
controller.halt()

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'controller.label' expects parent op 'controller.program'
controller.label "top"

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a label is an identifier
controller.program @local0 {
  controller.label "two words"
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' is not an instruction of controller.compute
controller.program @local0 {
  controller.compute wait(1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no instruction 'frobnicate.32'
controller.program @local0 {
  controller.compute frobnicate.32(r0, r1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no instruction 'add'
controller.program @local0 {
  controller.compute add(r0, r1, r2)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a local controller has no instruction 'add.64'
controller.program @local0 {
  controller.compute add.64(r0, r1, r2)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a local controller has no instruction 'fadd.32'
controller.program @local0 {
  controller.compute fadd.32(r0, r1, r2)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a local controller has no instruction 'udiv.32'
controller.program @local0 {
  controller.compute udiv.32(r0, r1, r2)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: a local controller has no instruction 'output'
controller.program @local0 {
  controller.output(r0, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'capture' takes 3 arguments, not 2
controller.program @local0 {
  controller.capture(r0, acquire0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'play' needs a name in place of 0
controller.program @local0 {
  controller.play(drive0, 0, 0.5)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'play' needs a finite gain in place of inf
controller.program @local0 {
  controller.play(drive0, w0, inf)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' needs a register in place of soon
controller.program @local0 {
  controller.wait(soon)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' needs a register below r32 in place of r32
controller.program @local0 {
  controller.wait(r32)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'load' needs a register in place of 1
controller.program @local0 {
  controller.load(1, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' needs a whole number in place of -1
controller.program @local0 {
  controller.wait(-1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' needs a number of 32 bits in place of 4294967296
controller.program @local0 {
  controller.wait(4294967296)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'send' needs a whole number in place of 0.5
controller.program @local0 {
  controller.send(0.5, global, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: the global controller has no instruction 'play'
controller.program @global {
  controller.play(drive0, w0, 0.5)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is no instruction 'fadd.8'
controller.program @global {
  controller.compute fadd.8(r0, r1, r2)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'fadd.64' needs a float in place of 1
controller.program @global {
  controller.compute fadd.64(r0, r1, 1)
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a waveform's length is a whole number
controller.waveform @w = constant(2.5)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a waveform's arguments are numbers
controller.waveform @w = gaussian(24, wide)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: there is no waveform template 'sawtooth'
controller.waveform @w = sawtooth(24)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'gaussian' takes 2 arguments after its amplitude
controller.waveform @w = gaussian(24)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a waveform lasts from 1 to 1000000 samples
controller.waveform @w = constant(0)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the arguments of a waveform must be finite
controller.waveform @w = gaussian(24, inf)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the sigma of 'gaussian' must be positive
controller.waveform @w = gaussian(24, 0.0)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the flat part of a waveform must fit in its length
controller.waveform @w = gaussian_square(24, 25.0, 2.0)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the tables are input, output, extern, fault
controller.declare "constant" "c" ["bit"]

// -----

// CHECK: :[[# @LINE + 1]]:1: error: wrong number of types for output
controller.declare "output" "c" []

// -----

// CHECK: :[[# @LINE + 1]]:1: error: wrong number of types for extern
controller.declare "extern" "f" []

// -----

// CHECK: :[[# @LINE + 1]]:1: error: wrong number of types for fault
controller.declare "fault" "oops" ["bit"]

// -----

// CHECK: :[[# @LINE + 1]]:1: error: these are not types of the source language
controller.declare "input" "x" ["void"]

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: a local controller has no instruction 'fetch'
controller.program @local0 { controller.fetch(r0, 0) }

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: 'fetch' takes 2 arguments, not 1
controller.program @global { controller.fetch(r0) }

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'clock' needs a register in place of 5
controller.program @local0 {
  controller.clock(5)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: the global controller has no instruction 'clock'
controller.program @global {
  controller.clock(r0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait_until' takes 2 arguments, not 1
controller.program @local0 {
  controller.wait_until(r0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait_until' needs a whole number in place of r1
controller.program @local0 {
  controller.wait_until(r0, r1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait_until' needs a number of 32 bits in place of 4294967296
controller.program @local0 {
  controller.wait_until(r0, 4294967296)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'set_delay' needs a whole number in place of -1
controller.program @local0 {
  controller.set_delay(drive0, -1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'set_delay' needs a name in place of 0
controller.program @local0 {
  controller.set_delay(0, 15)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'play' takes 3 arguments, not 5
controller.program @local0 {
  controller.play(drive0, w0, 0.5, 0.5, 0.5)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'play' needs a finite gain in place of inf
controller.program @local0 {
  controller.play(drive0, w0, 0.5, inf)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: the global controller has no instruction 'record'
controller.program @global {
  controller.record(r0, acquire0, 400)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'record' needs a whole number in place of r1
controller.program @local0 {
  controller.record(r0, acquire0, r1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'integrate' needs a name in place of 0
controller.program @local0 {
  controller.integrate(r1, r0, 0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'threshold' needs a float in place of 1
controller.program @local0 {
  controller.threshold(r1, r0, 1)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'samples_of' needs a register in place of 0
controller.program @local0 {
  controller.samples_of(0, r0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'get_phase' takes 3 arguments, not 2
controller.program @local0 {
  controller.get_phase(r0, drive0)
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'get_frequency' needs a name in place of 0
controller.program @local0 {
  controller.get_frequency(r0, 0)
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a list of samples has two numbers for each
controller.waveform @w = samples(2, 1.0, 0.0, 0.5)

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the arguments of a waveform must be finite
controller.waveform @w = samples(1, 1.0, inf)
