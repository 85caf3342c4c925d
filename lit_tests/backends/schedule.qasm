// RUN: qstrata compile %s --target %S/../Inputs/timed.json --emit schedule | filecheck %s

// Times are in dt. The ops of a box count from the start of the program, and those of a loop from the
// start of a round.
// CHECK:      "dt": 2e-09,
// CHECK-NEXT: "duration": 2320,
// CHECK-NEXT: "stretches": {"g": 100},
// CHECK-NEXT: "ops": [
// CHECK-NEXT:   {"name": "for", "qubits": [2], "start": 0, "duration": 2000,
// CHECK-SAME:    "blocks": {{\[+}}{"name": "x", "qubits": [2], "start": 0, "duration": 20}
// CHECK-DAG:    {"name": "cx", "qubits": [0, 1], "start": 2000, "duration": 320}
// CHECK-DAG:    {"name": "delay", "qubits": [2], "start": 2000, "duration": 100}
// CHECK:        {"name": "x", "qubits": [2], "start": 2100, "duration": 20}
// CHECK-NEXT:   {"name": "delay", "qubits": [2], "start": 2120, "duration": 200}
// CHECK-NEXT: {{^ *\]$}}
include "stdgates.inc";
stretch g;
for int i in [1:100] { x $2; }
box {
  cx $0, $1;
  delay[g] $2;
  x $2;
  delay[2 * g] $2;
}
