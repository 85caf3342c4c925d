// DEFINE: %{schedule} = attach-target{target="%S/../Inputs/detuned.json"},promote-variables,fold-constants,link-calibrations{keep=true},schedule
// DEFINE: %{lower} = link-calibrations,lower-to-controllers,allocate-registers
// RUN: qopt %s --split-input-file -p '%{schedule},decouple' > %t
// RUN: filecheck %s < %t
// RUN: qopt %s --split-input-file -p '%{schedule},decouple{sequence=xy4}' | filecheck %s --check-prefix=XY4
// RUN: qopt %s --split-input-file -p '%{schedule},decouple{sequence="uhrig:4"}' | filecheck %s --check-prefix=UHRIG
// RUN: qopt %s --split-input-file -p '%{schedule},decouple{delays=true}' | filecheck %s --check-prefix=DELAYS
// RUN: qopt %s --split-input-file -p '%{schedule},decouple' 2>&1 >/dev/null | filecheck %s --check-prefix=WARNING
// RUN: rm -rf %t.plain %t.filled
// RUN: %{first-case} %s > %t.qasm
// RUN: qopt %t.qasm -p '%{schedule},%{lower}' -t 'streams{folder="%t.plain"}'
// RUN: qopt %t.qasm -p '%{schedule},decouple,%{lower}' -t 'streams{folder="%t.filled"}'
// RUN: qstrata run %t.plain --shots 20 --seed 1 | filecheck %s --check-prefix=DRIFTED --match-full-lines
// RUN: qstrata run %t.filled --shots 20 --seed 1 | filecheck %s --check-prefix=REFOCUSED --match-full-lines
// RUN: not qopt %t.qasm -p '%{schedule},decouple{sequence="uhrig:3"}' 2>&1 | filecheck %s --check-prefix=ODD
// RUN: not qopt %t.qasm -p attach-target,decouple 2>&1 | filecheck %s --check-prefix=EARLY

// ODD:   error: a decoupling sequence is xx, xy4, uhrig or uhrig:N with N even, and not 'uhrig:3'
// EARLY: error: this module has no times; run schedule first

// Qubit 0 idles from 24 to 2024, in which its detuning turns it by half a turn. No op moves.
// CHECK-LABEL: builtin.module
// CHECK:       pulse.call @sx.0() %p0 {{.*}}<0 for 24>
// CHECK:       timing.delay{{.*}}<24 for 2000>
// CHECK-NEXT:  pulse.call @x.0() %p0 {{.*}}<512 for 24>
// CHECK-NEXT:  pulse.call @x.0() %p0 {{.*}}<1512 for 24>
// CHECK-NEXT:  qasm.barrier
// CHECK-NEXT:  pulse.call @sx.0() %p0 {{.*}}<2024 for 24>
// The target has no y, so that is an x in a turned frame.
// XY4:      pulse.call @x.0() %p0 {{.*}}<262 for 24>
// XY4-NEXT: pulse.call @rz.0(0x40000000) %p0
// XY4-NEXT: pulse.call @x.0() %p0 {{.*}}<762 for 24>
// XY4-NEXT: pulse.call @rz.0(0xc0000000) %p0
// XY4-NEXT: pulse.call @x.0() %p0 {{.*}}<1262 for 24>
// XY4-NEXT: pulse.call @rz.0(0x40000000) %p0
// XY4-NEXT: pulse.call @x.0() %p0 {{.*}}<1762 for 24>
// XY4-NEXT: pulse.call @rz.0(0xc0000000) %p0
// XY4-NEXT: qasm.barrier
// Pulse j has its centre at 24 + 2000 sin²(jπ/10).
// UHRIG:      pulse.call @x.0() %p0 {{.*}}<203 for 24>
// UHRIG-NEXT: pulse.call @x.0() %p0 {{.*}}<703 for 24>
// UHRIG-NEXT: pulse.call @x.0() %p0 {{.*}}<1321 for 24>
// UHRIG-NEXT: pulse.call @x.0() %p0 {{.*}}<1821 for 24>
// UHRIG-NEXT: qasm.barrier
// DRIFTED:        c shots
// DRIFTED-NEXT:   0    20
// REFOCUSED:      c shots
// REFOCUSED-NEXT: 1    20
include "stdgates.inc";
sx $0;
barrier $0, $1;
delay[2us] $1;
barrier $0, $1;
sx $0;
bit c = measure $0;

// -----

// A gap of 40 dt cannot hold two pulses of 24.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   pulse.call @x
// CHECK:       pulse.call @sx.0() %p0 {{.*}}<64 for 24>
include "stdgates.inc";
sx $0;
barrier $0, $1;
delay[40ns] $1;
barrier $0, $1;
sx $0;

// -----

// A delay and the inside of a box are the program's own, and stay empty.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   pulse.call @x
// CHECK:       pulse.call @sx.0() %p0 {{.*}}<824 for 24>
// CHECK-NOT:   pulse.call @x
// WARNING: warning: decoupling leaves this delay empty, and others like it; --decouple-delays fills them too
// On request, pulses take the place of the delay.
// DELAYS:      pulse.call @x.0() %p0 {{.*}}<112 for 24>
// DELAYS-NEXT: pulse.call @x.0() %p0 {{.*}}<312 for 24>
// DELAYS-NEXT: timing.box
include "stdgates.inc";
sx $0;
delay[400ns] $0;
box[400ns] { sx $0; }
sx $0;
