// RUN: qopt %s --split-input-file --verify-diagnostics | filecheck %s

// Durations are exact, whatever their units.
// CHECK-LABEL: builtin.module
// CHECK:       [[FIXED:%\w+]] = timing.constant "1500ns"
// CHECK-NEXT:  timing.delay{{.}}[[FIXED]]] %a, %b
// CHECK-NEXT:  [[MIXED:%\w+]] = timing.constant "1000/3ns + 4dt"
// CHECK-NEXT:  timing.delay{{.}}[[MIXED]]] all
qubit a;
qubit b;
const duration long = 1µs + 0.5us;
delay[long] a, b;
delay[1us / 3 + 4dt];

// -----

// CHECK-LABEL: builtin.module
// CHECK:       [[G:%\w+]] = timing.stretch "g"
// CHECK:       [[LENGTH:%\w+]] = timing.constant "100ns"
// CHECK-NEXT:  timing.box{{.}}[[LENGTH]]] {
// CHECK-NEXT:    timing.delay{{.}}[[G]]] %q
// CHECK:         [[TWICE:%\w+]] = timing.mul [[G]],
// CHECK-NEXT:    timing.delay{{.}}[[TWICE]]] %q
// CHECK-NEXT:  }
// CHECK-NEXT:  timing.box {
// CHECK-NEXT:    qasm.reset %q
qubit q;
stretch g;
box[100ns] {
  delay[g] q;
  delay[2 * g] q;
}
box { reset q; }

// -----

// CHECK: :[[# @LINE + 1]]:7: error: cannot convert int to duration
delay[100] $0;

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: a duration of -5ns is negative
delay[5ns - 10ns] $0;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: 'g' is {{.*}}, and cannot be assigned to
stretch g;
g = 10ns;

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: a stretch cannot be an input
input stretch g;
