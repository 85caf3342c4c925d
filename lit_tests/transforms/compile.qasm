// The pipeline that `qstrata compile` prints is made of single passes, and does what `compile` does.
// RUN: qopt %s -p 'compile{target="line:3"}' > %t.whole.mlir
// RUN: qstrata compile %s --target line:3 --print-pipeline > %t.pipeline
// RUN: sh -c 'qopt %s -p "$(cat %t.pipeline)"' > %t.single.mlir
// RUN: filecheck %s --check-prefix=PIPELINE --match-full-lines < %t.pipeline
// RUN: diff %t.whole.mlir %t.single.mlir
// RUN: filecheck %s --check-prefix=STREAMS < %t.whole.mlir

// PIPELINE: attach-target{target="line:3"},apply-directives,apply-platform,mark-held-qubits,isolate-stretches,inline-subroutines,lower-exits,lower-switches,share-variables,promote-variables,fold-constants,unroll-loops,outline-pulses,{{([a-z-]+(\{[^,]*\})?,)+}}schedule,link-calibrations,lower-to-controllers,compensate-latencies,allocate-registers,check-memory

// STREAMS:     name = "line:3"
// STREAMS:     controller.program @global
// STREAMS:     controller.program @local2
// STREAMS-NOT: {{\bv[0-9]|(qasm|pulse|classical|timing)\.}}

// RUN: qstrata run %s --target line:3 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RESULT:        c shots
// RESULT-NEXT: 101   100

// -O0 leaves native gates as they are written; by default the pair of sx is one x.
// RUN: qopt %s -p 'compile{optimize=0 until="gates"}' | filecheck %s --check-prefix=PLAIN
// PLAIN:      qasm.gate sx [[Q:%\w+]]
// PLAIN-NEXT: qasm.gate sx [[Q]]
// PLAIN-NOT:  {{qasm.gate c?cx|pulse.call |controller\.}}
// RUN: qopt %s -p 'compile{until="schedule"}' | filecheck %s --check-prefix=TIMED
// TIMED:     qasm.physical 0
// TIMED-NOT: pulse.call @sx.0
// TIMED:     pulse.call @x.0() {{.*}}#timing.slot
// TIMED-NOT: {{qasm.gate|controller\.}}

// RUN: not qopt %s -p 'compile{optimize=4}' 2>&1 | filecheck %s --check-prefix=LEVEL
// LEVEL: error: the level of optimisation is 0, 1, 2 or 3, not 4

OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
sx q[0];
sx q[0];
barrier q;
// A triangle of gates, which no line holds without a swap.
cx q[0], q[1];
cx q[1], q[2];
cx q[0], q[1];
cz q[0], q[2];
bit[3] c = measure q;
