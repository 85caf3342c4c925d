// RUN: qopt %s -p inline-subroutines > %t.mlir
// RUN: filecheck %s < %t.mlir
// RUN: qstrata run %t.mlir --level source --input n=5 --shots 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: not qstrata run %s --limit recursion=3 --input n=5 --shots 1 2>&1 | filecheck %s --check-prefix=DEEP

// No constant ends this recursion, so it is copied to the limit on depth, where a run-time error stands.
// CHECK-NOT:   func.
// CHECK:       classical.assert {{%\w+}}, "{{.*}}recursion
// CHECK-NOT:   func.
// RESULT:      product shots
// RESULT-NEXT:     120     1
// DEEP:        error: {{.*}}recursion
input int n;
output int product;
def factorial(int k) -> int {
  if (k <= 1) return 1;
  return k * factorial(k - 1);
}
product = factorial(n);
