// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines
// RUN: qstrata run %s --level source --shots 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// CHECK:      builtin.module {

// CHECK-NEXT: %row = classical.constant [1, 2, 3] : !classical.array<3 x i8>
// CHECK-NEXT: %pairs = classical.constant [[1.0, 0.0], [0.0, -2.5]] : !classical.array<2 x !classical.complex<64>>
// CHECK-NEXT: %words = classical.constant ["01", "10"] : !classical.array<2 x !classical.bits<2>>
// CHECK-NEXT: %held = classical.variable "held" as "array[int[8], 3]" : !classical.ref<!classical.array<3 x i8>>
%row = classical.constant [1, 2, 3] : !classical.array<3 x i8>
%pairs = classical.constant [[1.0, 0.0], [0.0, -2.5]] : !classical.array<2 x !classical.complex<64>>
%words = classical.constant ["01", "10"] : !classical.array<2 x !classical.bits<2>>
%held = classical.variable "held" as "array[int[8], 3]" : !classical.ref<!classical.array<3 x i8>>

// The last element is copied over the first.
// RESULT:         before     after shots
// RESULT-NEXT: [1, 2, 3] [3, 2, 3]     1
// CHECK-NEXT: %zero = arith.constant 0 : i64
// CHECK-NEXT: %two = arith.constant 2 : i64
// CHECK-NEXT: %last = classical.get_element %row, %two : (!classical.array<3 x i8>, i64) -> i8
// CHECK-NEXT: %changed = classical.set_element %last, %row, %zero : (i8, !classical.array<3 x i8>, i64) -> !classical.array<3 x i8>
// CHECK-NEXT: classical.output "before" as "array[int[8], 3]" = %row : !classical.array<3 x i8>
// CHECK-NEXT: classical.output "after" as "array[int[8], 3]" = %changed : !classical.array<3 x i8>
%zero = arith.constant 0 : i64
%two = arith.constant 2 : i64
%last = classical.get_element %row, %two : (!classical.array<3 x i8>, i64) -> i8
%changed = classical.set_element %last, %row, %zero : (i8, !classical.array<3 x i8>, i64) -> !classical.array<3 x i8>
classical.output "before" as "array[int[8], 3]" = %row : !classical.array<3 x i8>
classical.output "after" as "array[int[8], 3]" = %changed : !classical.array<3 x i8>

// CHECK-NEXT: }
