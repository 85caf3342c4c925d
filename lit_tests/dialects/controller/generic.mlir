// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s
// RUN: %{first-case} %s | qopt --print-op-generic | filecheck %s --check-prefix=TYPED

// An instruction may be spelt as one `code`, and is printed with typed operands.
// CHECK:      controller.play(drive0, w0, -0.5)
// CHECK-NEXT: controller.compute add.32(r0, r1, 1)
// CHECK-NEXT: controller.wait(24)
// CHECK-NEXT: controller.shift_phase(drive0, r0)
// TYPED:      "controller.play"() <{frame = #controller.frame<drive0>, waveform = @w0, gain = #controller.immediate<-0.5>}>
// TYPED-NEXT: <{operation = "add.32", destination = #controller.register<r0>, sources = [#controller.register<r1>, #controller.immediate<1>]}>
controller.waveform @w0 = constant(4)
controller.program @local0 {
  "controller.play"() <{code = #controller.instruction<play(drive0, w0, -0.5)>}> : () -> ()
  "controller.compute"() <{code = #controller.instruction<add.32(r0, r1, 1)>}> : () -> ()
  "controller.wait"() {code = #controller.instruction<wait(24)>} : () -> ()
  "controller.shift_phase"() <{phase = #controller.register<r0>, frame = #controller.frame<drive0>}> : () -> ()
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'halt' is not an instruction of controller.wait
controller.program @local0 {
  "controller.wait"() <{code = #controller.instruction<halt()>}> : () -> ()
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' takes 1 arguments, not 2
controller.program @local0 {
  "controller.wait"() <{code = #controller.instruction<wait(1, 2)>}> : () -> ()
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: {{.*}}#controller.frame<r0>
controller.program @local0 {
  "controller.wait"() <{ticks = #controller.frame<r0>}> : () -> ()
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: 'wait' needs a whole number in place of 0.5
controller.program @local0 {
  "controller.wait"() <{ticks = #controller.immediate<0.5>}> : () -> ()
}
