// RUN: qopt %s -p 'attach-target{target="transmon-cr"},translate-basis' > %t.mlir
// RUN: filecheck %s < %t.mlir
// RUN: qstrata run %t.mlir --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// An ecr goes only from the first qubit of a coupling to the second. Along it, it stays as it is; against it,
// an ecr and a cx each cost one, turned around.
// CHECK:      %b = qasm.physical 1
// CHECK-NEXT: qasm.gate ecr %a, %b
// CHECK-NEXT: qasm.gate sx %b
// CHECK-NEXT: qasm.barrier
// CHECK-NOT:  {{qasm.gate (?!rz|sx |x |ecr %a, %b)}}
// CHECK:      qasm.gate ecr %a, %b
// CHECK-NOT:  {{qasm.gate (?!rz|sx |x )}}
// CHECK:      qasm.barrier %a, %b
// CHECK-NOT:  {{qasm.gate (?!rz|sx |x |ecr %a, %b)}}
// CHECK:      qasm.gate ecr %a, %b
// CHECK-NOT:  {{qasm.gate (?!rz|sx |x )}}

// An ecr flips its control, and is an sx on the target if that was 0, or else the inverse of one.
// So from 00 the three parts give 11, then 10, and with the flip of b, 01.
// RESULT:      first second shots
// RESULT-NEXT:     0      1   100
%a = qasm.physical 0
%b = qasm.physical 1
qasm.gate ecr %a, %b
qasm.gate sx %b
qasm.barrier %a, %b
qasm.gate ecr %b, %a
qasm.gate sx %a
qasm.barrier %a, %b
qasm.gate x %b
qasm.gate cx %b, %a
%first = qasm.measure %a
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1
