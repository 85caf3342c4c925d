// RUN: qopt %s --split-input-file -p share-variables > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// A variable that changes is read at each call. The first kick has no amplitude, and the second is a flip.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.calibration inline "kick"
// CHECK-NEXT:    pulse.shared "gain" : f64
// CHECK:       [[FIRST:%\w+]] = classical.load %gain :
// CHECK-NEXT:  pulse.invoke "kick"([[FIRST]] : f64) ["gain"] %p0
// CHECK-NEXT:  qasm.measure %p0
// CHECK:       classical.store {{%\w+}}, %gain :
// CHECK-NEXT:  [[SECOND:%\w+]] = classical.load %gain :
// CHECK-NEXT:  pulse.invoke "kick"([[SECOND]] : f64) ["gain"] %p0
// RESULT:      before after shots
// RESULT-NEXT:      0     1   100
defcalgrammar "openpulse";
output bit before;
output bit after;
float gain = 0.0;
defcal kick q { play(drive_ch(q), constant(gain, 20ns)); }
kick $0;
before = measure $0;
gain = 0.5;
kick $0;
after = measure $0;

// -----

// What only inputs and constants decide is worked out in the calibration, and its call stays a gate.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.calibration inline "kick"
// CHECK-NEXT:    [[LEVEL:%\w+]] = pulse.shared input "level" : f64
// CHECK-NEXT:    [[TWO:%\w+]] = arith.constant 2.0
// CHECK-NEXT:    arith.divf [[LEVEL]], [[TWO]]
// CHECK-NOT:     pulse.shared
// CHECK:       qasm.gate @kick %p0
defcalgrammar "openpulse";
input float level;
float half = level / 2;
defcal kick q { play(drive_ch(q), constant(half, 20ns)); }
kick $0;

// -----

// A calibration is given what those that it calls read. A gate that the target plays is given nothing.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.invoke "twice"({{%\w+}} : f64) ["gain"] %p0
// CHECK-NEXT:  qasm.gate x %p1
include "stdgates.inc";
defcalgrammar "openpulse";
float gain = 0.0;
defcal x $0 { play(drive_ch($0), constant(gain, 20ns)); }
defcal twice $0 { x $0; x $0; }
gain = 0.5;
twice $0;
x $1;
