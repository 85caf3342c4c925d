// RUN: qopt %s --split-input-file --verify-diagnostics -p attach-target,translate-basis > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --input t=3.141592653589793 --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: qopt %s --split-input-file --verify-diagnostics -p 'attach-target,translate-basis{fuse=true}' \
// RUN:   | filecheck %s --check-prefix=FUSED
// RUN: qopt %s --split-input-file --verify-diagnostics \
// RUN:   -p 'attach-target{target="%S/../Inputs/one_way.json"},translate-basis' | filecheck %s --check-prefix=ONE_WAY

// H, S, S, H is a flip of a, and the swap moves it to b. The run-time rotation by π flips a again.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   {{qasm.gate (?!rz|sx |x |cz )}}
// RESULT:      first second shots
// RESULT-NEXT:     1      1   100
%a = qasm.physical 0
%b = qasm.physical 1
%t = classical.input "t" as "float" : f64
qasm.gate h %a
qasm.gate s %a
qasm.gate s %a
qasm.gate h %a
qasm.gate swap %a, %b
qasm.gate ry(%t) %a
%first = qasm.measure %a
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1

// -----

// CHECK-LABEL: builtin.module
// CHECK:       %b = qasm.physical 1
// CHECK-NEXT:  qasm.gate rz(1.5707{{[0-9]*}}) %b
// CHECK-NEXT:  qasm.gate sx %b
// CHECK-NEXT:  qasm.gate rz(1.5707{{[0-9]*}}) %b
// CHECK-NEXT:  qasm.gate cz %a, %b
// CHECK-NEXT:  qasm.gate rz(1.5707{{[0-9]*}}) %b
// CHECK-NEXT:  qasm.gate sx %b
// CHECK-NEXT:  qasm.gate rz(1.5707{{[0-9]*}}) %b
// CHECK-NOT:   qasm.gate
// CHECK:       pulse.calibration
%a = qasm.physical 0
%b = qasm.physical 1
qasm.gate cx %a, %b

// -----

// Native gates stay as they are written, unless they are fused. Nothing is fused across a barrier.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate sx %native
// CHECK-NEXT:  qasm.gate sx %native
// CHECK-NEXT:  qasm.barrier %native
// CHECK-NEXT:  qasm.gate x %native
// FUSED-LABEL: %native = qasm.physical 0
// FUSED-NEXT:  qasm.gate x %native
// FUSED-NEXT:  qasm.barrier %native
// FUSED-NEXT:  qasm.gate x %native
%native = qasm.physical 0
qasm.gate sx %native
qasm.gate sx %native
qasm.barrier %native
qasm.gate x %native

// -----

// A gate stays on the qubits for which the program calibrates it.
// CHECK-LABEL: builtin.module
// CHECK:       qasm.gate h %a
// CHECK-NOT:   qasm.gate h
// CHECK:       qasm.gate sx %b
pulse.calibration inline "h" on (0) with (%q : !qasm.qubit) {}
%a = qasm.physical 0
%b = qasm.physical 1
qasm.gate h %a
qasm.gate h %b

// -----

// Where cx runs one way only, gates on both qubits turn it around. Qubits 1 and 2 have no cx at all.
// CHECK-LABEL: builtin.module
// ONE_WAY-LABEL: %target = qasm.physical 0
// ONE_WAY-NEXT:  %control = qasm.physical 1
// ONE_WAY-DAG:   qasm.gate U({{.*}}) %control
// ONE_WAY-DAG:   qasm.gate U({{.*}}) %target
// ONE_WAY:       qasm.gate cx %target, %control
// ONE_WAY-DAG:   qasm.gate U({{.*}}) %control
// ONE_WAY-DAG:   qasm.gate U({{.*}}) %target
%target = qasm.physical 0
%control = qasm.physical 1
qasm.gate cx %control, %target

// -----

// CHECK-LABEL: builtin.module
// ONE_WAY: :[[# @LINE + 3]]:1: error: cannot make 'cx' on $1, $2 from the gates of 'one-way': U, cx
%a = qasm.physical 1
%b = qasm.physical 2
qasm.gate cx %a, %b

// -----

// CHECK: :[[# @LINE + 2]]:1: error: this gate has modifiers; run resolve-modifiers first
%q = qasm.physical 0
qasm.gate inv s %q

// -----

// CHECK: :[[# @LINE + 3]]:1: error: gate 'drift' has no definition, and no calibration on $0
qasm.opaque @drift params 0 qubits 1
%q = qasm.physical 0
qasm.gate @drift %q
