// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --input i=-1 --shots 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: qstrata run %t.mlir --input i=-1 --shots 1 | filecheck %s --check-prefix=RESULT --match-full-lines
// RUN: not qstrata run %t.mlir --input i=3 --shots 1 2>&1 | filecheck %s --check-prefix=RANGE

// An array is flat in the IR. A mutable argument changes the caller's row, and a run-time index is checked.
// CHECK-LABEL: builtin.module
// CHECK:       classical.variable "grid" as "array[int[8], 2, 3]" : !classical.ref<!classical.array<6 x i8>>
// CHECK:       classical.constant [1, 2, 3, 4, 5, 6] : !classical.array<6 x i8>
// CHECK:       classical.index {{%\w+}} [3]
// RESULT:      picked columns total shots
// RESULT-NEXT:     12       3    36     1
// RANGE:       error: {{.*}}out of range
input int i;
output int[8] picked;
output uint columns;
output int total;
def double(mutable array[int[8], #dim = 1] row) {
  for int k in [0:sizeof(row) - 1] { row[k] *= 2; }
}
array[int[8], 2, 3] grid = {{1, 2, 3}, {4, 5, 6}};
double(grid[1]);
picked = grid[1, i];
columns = sizeof(grid, 1);
array[int[8], 6] flat = grid[0] ++ grid[1];
for int[8] value in flat { total += value; }

// -----

// CHECK: :[[# @LINE + 1]]:21: error: expected 3 values here, not 2
array[int, 3] row = {1, 2};

// -----

// CHECK: :[[# @LINE + 2]]:5: error: index 3 is out of range for size 3
array[int, 3] row;
row[3] = 1;

// -----

// CHECK: :[[# @LINE + 2]]:13: error: an array cannot be indexed by a set
array[int, 3] row;
int n = row[{0, 1}];

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: {{.*}}readonly
def clear(readonly array[int, 3] row) { row[0] = 0; }
