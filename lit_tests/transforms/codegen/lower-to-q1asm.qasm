// RUN: qopt %s -p 'compile{target="qblox:1" optimize=1},lower-to-q1asm{shots=7}' | filecheck %s
// RUN: qopt %s -p 'compile{target="qblox:1" optimize=1},lower-to-q1asm' | qopt -f mlir -t q1asm | filecheck %s --check-prefix FILES
// RUN: not qopt %s -p 'compile,lower-to-q1asm' 2>&1 | filecheck %s --check-prefix UNWIRED

// FILES: # settings.json
// FILES: "thresholded_acq_trigger_address": 1
// FILES: # drive0.sequence.json
// UNWIRED: error: 'transmon-cz' is not wired to a cluster
include "stdgates.inc";

// CHECK:      controller.listing "q1asm" "drive0"
// CHECK-NEXT: move 7, R0
// The wait grows in a register.
// CHECK:      loop1: {{.*}}play 0, 0, 4
// CHECK-NEXT: sub [[WAIT:R[0-9]+]], 4, R2
// CHECK-NEXT: nop
// CHECK-NEXT: wait R2
// CHECK-NEXT: add [[WAIT]], 100, [[WAIT]]
// CHECK:      jnz @loop1
x $0;
for int i in [1:50] {
  x $0;
  delay[i * 100ns] $0;
}

// CHECK:      latch_rst
// CHECK-NEXT: set_cond 1, 1, 0,
// CHECK-NEXT: play 0, 0,
// CHECK-NEXT: set_cond 0, 0, 0, 4
// CHECK:      jnz @shot
// CHECK:      controller.listing "q1asm" "acquire0"
// CHECK:      acquire 0, R1,
// CHECK-NEXT: add R1, 1, R1
bit m = measure $0;
if (m) x $0;
