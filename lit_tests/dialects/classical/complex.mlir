// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines
// RUN: qstrata run %s --level source --shots 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// CHECK:      builtin.module {

// CHECK-NEXT: %three = arith.constant 3.000000e+00 : f64
// CHECK-NEXT: %four = arith.constant 4.000000e+00 : f64
// CHECK-NEXT: %z = classical.complex %three, %four : (f64, f64) -> !classical.complex<64>
// CHECK-NEXT: %w = classical.constant [1.0, -2.0] : !classical.complex<64>
// CHECK-NEXT: %re = classical.real %z : (!classical.complex<64>) -> f64
// CHECK-NEXT: %im = classical.imag %z : (!classical.complex<64>) -> f64
%three = arith.constant 3.000000e+00 : f64
%four = arith.constant 4.000000e+00 : f64
%z = classical.complex %three, %four : (f64, f64) -> !classical.complex<64>
%w = classical.constant [1.0, -2.0] : !classical.complex<64>
%re = classical.real %z : (!classical.complex<64>) -> f64
%im = classical.imag %z : (!classical.complex<64>) -> f64

// CHECK-NEXT: %sum = classical.cadd %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
// CHECK-NEXT: %difference = classical.csub %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
// CHECK-NEXT: %product = classical.cmul %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
// CHECK-NEXT: %quotient = classical.cdiv %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
// CHECK-NEXT: %power = classical.cpow %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
// CHECK-NEXT: %exponential = classical.cexp %z : (!classical.complex<64>) -> !classical.complex<64>
// CHECK-NEXT: %root = classical.csqrt %z : (!classical.complex<64>) -> !classical.complex<64>
%sum = classical.cadd %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
%difference = classical.csub %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
%product = classical.cmul %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
%quotient = classical.cdiv %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
%power = classical.cpow %z, %w : (!classical.complex<64>, !classical.complex<64>) -> !classical.complex<64>
%exponential = classical.cexp %z : (!classical.complex<64>) -> !classical.complex<64>
%root = classical.csqrt %z : (!classical.complex<64>) -> !classical.complex<64>

// With z = 3 + 4i and w = 1 - 2i.
// RESULT:       re  im        sum difference      product    quotient       root shots
// RESULT-NEXT: 3.0 4.0 [4.0, 2.0] [2.0, 6.0] [11.0, -2.0] [-1.0, 2.0] [2.0, 1.0]     1
// CHECK-NEXT: classical.output "re" as "float[64]" = %re : f64
// CHECK-NEXT: classical.output "im" as "float[64]" = %im : f64
// CHECK-NEXT: classical.output "sum" as "complex[float[64]]" = %sum : !classical.complex<64>
// CHECK-NEXT: classical.output "difference" as "complex[float[64]]" = %difference : !classical.complex<64>
// CHECK-NEXT: classical.output "product" as "complex[float[64]]" = %product : !classical.complex<64>
// CHECK-NEXT: classical.output "quotient" as "complex[float[64]]" = %quotient : !classical.complex<64>
// CHECK-NEXT: classical.output "root" as "complex[float[64]]" = %root : !classical.complex<64>
classical.output "re" as "float[64]" = %re : f64
classical.output "im" as "float[64]" = %im : f64
classical.output "sum" as "complex[float[64]]" = %sum : !classical.complex<64>
classical.output "difference" as "complex[float[64]]" = %difference : !classical.complex<64>
classical.output "product" as "complex[float[64]]" = %product : !classical.complex<64>
classical.output "quotient" as "complex[float[64]]" = %quotient : !classical.complex<64>
classical.output "root" as "complex[float[64]]" = %root : !classical.complex<64>

// CHECK-NEXT: }
