// The iterative phase estimation of section 4 of Cross et al., "OpenQASM 3: A broader and deeper quantum
// assembly language", in the paper's spelling. Each stage reads the IR that the stage before printed.
// The paper's unrolled listing has half the angles that its source gives; this test follows the source.

OPENQASM 3;
include "stdgates.inc";

const n = 3;
const theta = 3 * pi / 8;

qubit q;         // reads the phase, a bit in each round
qubit r;         // the gate under study acts on it
angle[n] c = 0;  // the estimate so far

reset q;
reset r;
h r;             // half one eigenvector and half the other

for i in [1:n] {
  reset q;
  h q;
  ctrl @ pow(2**i) @ phase(theta) q, r;
  inv @ phase(c) q;  // takes away what the earlier rounds found
  h q;
  measure q -> c[0];
  c <<= 1;
}

// There is no subroutine, so this is the program as the front end gives it.
// RUN: qopt %s -p inline-subroutines | tee %t.1.mlir | filecheck %s --check-prefix=INLINED
// INLINED: %c = classical.variable "c" as "angle[3]" output "angle[3]"
// INLINED: classical.for
// INLINED:   qasm.gate ctrl pow({{%\w+}} : i64) phase(1.178097{{[0-9]*}}) %q, %r
// INLINED:   classical.load %c
// INLINED:   qasm.gate inv phase({{%\w+}}) %q
// INLINED:   classical.store {{%\w+}}, %c

// The loop carries the estimate.
// RUN: qopt %t.1.mlir -p promote-variables | tee %t.2.mlir | filecheck %s --check-prefix=PROMOTED
// PROMOTED-NOT:  {{classical.(variable|load|store)}}
// PROMOTED:      [[LAST:%\w+]] = classical.for {{.*}} carry([[C:%\w+]] = {{%\w+}} : !classical.angle<3>)
// PROMOTED-NOT:  {{classical.(variable|load|store)}}
// PROMOTED:        [[BIT:%\w+]] = qasm.measure %q
// PROMOTED-NEXT:   [[SET:%\w+]] = classical.set_bit [[C]], [[BIT]] [0]
// PROMOTED:        [[SHIFTED:%\w+]] = classical.shl [[SET]],
// PROMOTED-NEXT:   classical.yield ([[SHIFTED]] :
// PROMOTED:      classical.output "c" as "angle[3]" = [[LAST]]

// The constants are in place. The power depends on the round, and so stays.
// RUN: qopt %t.2.mlir -p fold-constants | tee %t.3.mlir | filecheck %s --check-prefix=FOLDED
// FOLDED:      [[THREE:%\w+]] = arith.constant 3 : i64
// FOLDED:      classical.for [[I:%\w+]] = {{%\w+}} to [[THREE]] step
// FOLDED:        [[TWO:%\w+]] = arith.constant 2 : i64
// FOLDED-NEXT:   [[POWER:%\w+]] = classical.spow [[TWO]], [[I]]
// FOLDED-NEXT:   qasm.gate ctrl pow([[POWER]] : i64) phase(1.178097{{[0-9]*}}) %q, %r

// The power scales an angle, and the inverse negates one.
// RUN: qopt %t.3.mlir -p resolve-modifiers | tee %t.4.mlir | filecheck %s --check-prefix=RESOLVED
// RESOLVED:      [[POWER:%\w+]] = arith.sitofp
// RESOLVED-NEXT: [[THETA:%\w+]] = arith.constant 1.178097
// RESOLVED-NEXT: [[ANGLE:%\w+]] = arith.mulf [[POWER]], [[THETA]]
// RESOLVED-NEXT: qasm.gate cphase([[ANGLE]]) %q, %r
// RESOLVED-NEXT: [[C:%\w+]] = classical.to_radians
// RESOLVED-NEXT: [[MINUS_C:%\w+]] = arith.negf [[C]]
// RESOLVED-NEXT: qasm.gate phase([[MINUS_C]]) %q

// The angles are 3π/4, 3π/2 and 3π. The first round knows that c is zero.
// RUN: qopt %t.4.mlir -p unroll-loops | tee %t.5.mlir | filecheck %s --check-prefix=UNROLLED
// UNROLLED-NOT:  classical.for
// UNROLLED:      qasm.gate h %r
// UNROLLED-NEXT: qasm.reset %q
// UNROLLED-NEXT: qasm.gate h %q
// UNROLLED-NEXT: qasm.gate cphase(2.356194{{[0-9]*}}) %q, %r
// UNROLLED-NEXT: qasm.gate phase({{-?}}0.0) %q
// UNROLLED:      qasm.gate cphase(4.712388{{[0-9]*}}) %q, %r
// UNROLLED:      qasm.gate phase({{%\w+}}) %q
// UNROLLED:      qasm.gate cphase(9.424777{{[0-9]*}}) %q, %r
// UNROLLED:      qasm.gate phase({{%\w+}}) %q

// The first round loses its reset and its rotation by zero. The others keep their resets.
// RUN: qopt %t.5.mlir -p simplify-gates | tee %t.6.mlir | filecheck %s --check-prefix=SIMPLIFIED
// SIMPLIFIED:         qasm.reset %q
// SIMPLIFIED-NEXT:    qasm.reset %r
// SIMPLIFIED-NEXT:    qasm.gate h %r
// SIMPLIFIED-NEXT:    qasm.gate h %q
// SIMPLIFIED-NEXT:    qasm.gate cphase(2.356194{{[0-9]*}}) %q, %r
// SIMPLIFIED-NEXT:    qasm.gate h %q
// SIMPLIFIED-NEXT:    qasm.measure %q
// SIMPLIFIED-COUNT-2: qasm.reset %q

// From here on there is a target. Its calibrations come as source, so they are promoted and folded too.
// RUN: qopt %t.6.mlir -p 'attach-target{target="%S/Inputs/target.json"},promote-variables,fold-constants,translate-basis' \
// RUN:   | tee %t.7.mlir | filecheck %s --check-prefix=TRANSLATED
// TRANSLATED:      basis = ["phase", "h", "cx"]
// TRANSLATED:      qasm.gate h %q
// TRANSLATED-NEXT: qasm.gate phase(1.178097{{[0-9]*}}) %q
// TRANSLATED-NEXT: qasm.gate cx %q, %r
// TRANSLATED-NEXT: qasm.gate phase(-1.178097{{[0-9]*}}) %r
// TRANSLATED-NEXT: qasm.gate cx %q, %r
// TRANSLATED-NEXT: qasm.gate phase(1.178097{{[0-9]*}}) %r
// TRANSLATED-NEXT: qasm.gate h %q
// TRANSLATED:      qasm.gate phase(2.356194{{[0-9]*}}) %q
// TRANSLATED-NEXT: qasm.gate cx %q, %r
// TRANSLATED:      qasm.gate phase({{%\w+}}) %q
// TRANSLATED-NOT:  cphase

// A phase on q passes through the controls, and joins the feedback.
// RUN: qopt %t.7.mlir -p merge-gates | tee %t.8.mlir | filecheck %s --check-prefix=MERGED
// MERGED:      qasm.measure %q
// MERGED:      qasm.gate h %q
// MERGED-NEXT: qasm.gate cx %q, %r
// MERGED-NEXT: qasm.gate phase(-2.356194{{[0-9]*}}) %r
// MERGED-NEXT: qasm.gate cx %q, %r
// MERGED-NEXT: qasm.gate phase(2.356194{{[0-9]*}}) %r
// MERGED-DAG:  [[C:%\w+]] = classical.to_radians
// MERGED-DAG:  [[FIXED:%\w+]] = arith.constant 2.356194
// MERGED:      [[ANGLE:%\w+]] = arith.subf [[FIXED]], [[C]]
// MERGED-NEXT: qasm.gate phase([[ANGLE]]) %q
// MERGED-NEXT: qasm.gate h %q

// The two qubits are coupled, so there is no swap.
// RUN: qopt %t.8.mlir -p place-qubits,route-qubits | tee %t.9.mlir | filecheck %s --check-prefix=ROUTED
// ROUTED:         qstrata.layout = #qasm.layout<qubits = ["q", "r"], initial = [0, 1], final = [0, 1]>
// ROUTED-NEXT:    [[Q:%\w+]] = qasm.physical 0
// ROUTED-NEXT:    [[R:%\w+]] = qasm.physical 1
// ROUTED-COUNT-6: qasm.gate cx [[Q]], [[R]]
// ROUTED-NOT:     swap

// A cx is h, cz, h: 24 + 60 + 24 samples.
// RUN: qopt %t.9.mlir -p link-calibrations | tee %t.10.mlir | filecheck %s --check-prefix=LINKED
// LINKED-DAG:  pulse.sequence @h.0 of "h" on [0] lasting 24
// LINKED-DAG:  pulse.sequence @phase.0 of "phase" on [0] lasting 0
// LINKED-DAG:  pulse.sequence @cx.0_1 of "cx" on [0, 1] lasting 108
// LINKED:      pulse.call @h.0() [[Q:%\w+]]
// LINKED-NEXT: pulse.call @phase.0{{.*}} [[Q]]
// LINKED-NEXT: pulse.call @cx.0_1() [[Q]], [[R:%\w+]]
// LINKED-NEXT: pulse.call @phase.1{{.*}} [[R]]
// LINKED:      pulse.call @phase.0{{.*}}({{%\w+}} : !classical.angle<32>) [[Q]]
// LINKED-NOT:  {{qasm.(gate|measure|reset)|pulse.calibration}}

// The paper adds stretches to get a late schedule. Here that is a policy, so there is none to solve.
// RUN: qopt %t.10.mlir -p resolve-stretches | tee %t.11.mlir | filecheck %s --check-prefix=STRETCHED
// STRETCHED-NOT: timing.stretches
// STRETCHED:     pulse.call @reset.0() {{%\w+}}{{$}}

// A round is a reset (464), h, two cx, h and a measurement (400): 1128 samples. The feedback is local to
// the controller of q, and arrives in time.
// RUN: qopt %t.11.mlir -p schedule | tee %t.12.mlir | filecheck %s --check-prefix=SCHEDULED
// SCHEDULED: pulse.call @reset.0() {{.*}}<0 for 464>
// SCHEDULED: pulse.call @h.0() {{.*}}<464 for 24>
// SCHEDULED: pulse.call @cx.0_1() {{.*}}<488 for 108>
// SCHEDULED: pulse.call @cx.0_1() {{.*}}<596 for 108>
// SCHEDULED: pulse.call @h.0() {{.*}}<704 for 24>
// SCHEDULED: pulse.call @measure.0() {{.*}}<728 for 400>
// SCHEDULED: pulse.call @measure.0() {{.*}}<1856 for 400>
// SCHEDULED: pulse.call @measure.0() {{.*}}<2984 for 400>

// The controller of q works out the feedback itself, and sends each bit on for the output.
// A phase of 3π/8 shifts a frame by 13/16 of a turn, and one of -3π/8 by 3/16.
// RUN: qopt %t.12.mlir -p lower-to-controllers | tee %t.13.mlir | filecheck %s --check-prefix=LOWERED
// LOWERED:         controller.declare "output" "c" ["angle[3]"]
// LOWERED-LABEL:   controller.program @global
// LOWERED-COUNT-3:   controller.recv(v{{[0-9]+}}, local0,
// LOWERED:           controller.output(v{{[0-9]+}}, 0)
// LOWERED-LABEL:   controller.program @local0
// LOWERED-NOT:       controller.recv
// LOWERED:           controller.shift_phase(drive0, 3489660928)
// LOWERED-NOT:       controller.recv
// LOWERED:           controller.send(v{{[0-9]+}}, global,
// LOWERED-NOT:       controller.recv
// LOWERED:           controller.shift_phase(drive0, v{{[0-9]+}})
// LOWERED-NOT:       controller.recv
// LOWERED-LABEL:   controller.program @local1
// LOWERED-NOT:       {{controller.(send|recv)}}
// LOWERED:           controller.shift_phase(drive1, 805306368)
// LOWERED-NOT:       {{controller.(send|recv)}}

// RUN: qopt %t.13.mlir -p allocate-registers | tee %t.14.mlir | filecheck %s --check-prefix=ALLOCATED
// ALLOCATED-NOT: {{\bv[0-9]|controller.store}}
// ALLOCATED:     controller.shift_phase(drive0, r{{[0-9]+}})
// ALLOCATED-NOT: {{\bv[0-9]|controller.store}}

// c is 000 with probability 0.5, 010 with 0.0366, and 100 and 110 with 0.2317 each. Each range of counts
// reaches three or more standard deviations to either side.
// RUN: rm -rf %t.streams
// RUN: qopt %t.14.mlir -t 'streams{folder="%t.streams"}'
// RUN: qstrata run %t.streams --seed 1 --shots 10000 | tee %t.counts | filecheck %s --check-prefix=OUTCOMES
// OUTCOMES-DAG: {{^}}000 {{(4[89]|5[01])[0-9][0-9]$}}
// OUTCOMES-DAG: {{^}}010 {{(3[0-9]|4[0-2])[0-9]$}}
// OUTCOMES-DAG: {{^}}100 {{2[1-4][0-9][0-9]$}}
// OUTCOMES-DAG: {{^}}110 {{2[1-4][0-9][0-9]$}}
// RUN: filecheck %s --check-prefix=NO_OTHERS < %t.counts
// NO_OTHERS:         c shots
// NO_OTHERS-COUNT-4: {{^[01]+ }}
// NO_OTHERS-NOT:     {{^[01]+ }}
