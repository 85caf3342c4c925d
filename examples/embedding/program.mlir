// A rotation about XYX takes |000⟩ toward |111⟩. The twirl makes the second ry undo the first.
%a = qasm.qubit "a"
%b = qasm.qubit "b"
%c = qasm.qubit "c"
%theta = classical.input "theta" as "float[64]" : f64
pauli.rotate "XYX" (%theta) %a, %b, %c
qasm.gate ry(0.5) %b
qasm.gate ry(0.5) %b {qasm.annotations = ["pauli.twirl X"]}
%first = qasm.measure %a
%second = qasm.measure %b
classical.output "first" as "bit" = %first : i1
classical.output "second" as "bit" = %second : i1
