// RUN: qopt %s --split-input-file --verify-diagnostics > %t
// RUN: filecheck %s < %t
// RUN: %{first-case} %t > %t.mlir
// RUN: qstrata run %t.mlir --level source --shots 100 --seed 1 | filecheck %s --check-prefix=RESULT --match-full-lines

// Integers wrap and divide as in C, bit 0 is on the right, and an angle wraps at a whole turn.
// CHECK-LABEL: builtin.module
// RESULT:      wrapped quotient remainder bits turn  top half unset shots
// RESULT-NEXT:       1       -3        -1 1001  001 true  3.5     0   100
uint[4] wrapped = 15;
wrapped += 2;
int quotient = -7;
int remainder = quotient % 2;
quotient /= 2;
bit[4] bits = "0001";
bits[1] = 1;
bits = rotr(bits, 1);
angle[3] turn = 7 * pi / 4;
turn += angle[3](pi / 2);
bool top = bool(bits[3]);
float half = float(7) / 2;
int[8] unset;

// -----

// With no `output`, each global variable is a result. A constant is not a variable.
// CHECK-LABEL: builtin.module
// CHECK-NOT:   "size"
// CHECK:       classical.variable "b" as "bit" output "bit" : !classical.ref<i1>
// CHECK-NEXT:  classical.variable "row" as "bit[3]" output "bit[3]" : !classical.ref<!classical.bits<3>>
// CHECK-NEXT:  classical.variable "n" as "int" output "int" : !classical.ref<i64>
// CHECK-NEXT:  classical.variable "u" as "uint[7]" output "uint[7]" : !classical.ref<i7>
// CHECK-NEXT:  classical.variable "f" as "float[32]" output "float[32]" : !classical.ref<f32>
// CHECK-NEXT:  classical.variable "a" as "angle" output "angle" : !classical.ref<!classical.angle<32>>
const int size = 3;
bit b;
bit[size] row;
int n;
uint[2 * size + 1] u;
float[32] f;
angle a;

// -----

// With an `output`, only that is a result.
// CHECK-LABEL: builtin.module
// CHECK:       [[GIVEN:%\w+]] = classical.input "given" as "uint[8]" : i8
// CHECK-NEXT:  [[COPY:%\w+]] = classical.variable "given" as "uint[8]" : !classical.ref<i8>
// CHECK-NEXT:  classical.store [[GIVEN]], [[COPY]]
// CHECK-NEXT:  classical.variable "shown" as "bit[2]" output "bit[2]"
// CHECK-NEXT:  classical.variable "hidden" as "int" : !classical.ref<i64>
input uint[8] given;
output bit[2] shown;
int hidden;

// -----

// The type of the operands chooses the op.
// CHECK-LABEL: builtin.module
// CHECK:       classical.sdiv {{.*}} -> i8
// CHECK:       classical.udiv {{.*}} -> i8
// CHECK:       arith.divf {{.*}} : f64
// CHECK:       arith.cmpi slt
// CHECK:       arith.cmpi ult
// CHECK:       math.sin
// CHECK:       classical.to_angle {{.*}} -> !classical.angle<8>
// CHECK:       classical.to_int {{.*}} -> i8
input int[8] s;
input uint[8] u;
input float f;
s = s / s;
u = u / u;
f = f / f;
bool less = s < 0;
less = u < uint[8](3);
angle[8] a = sin(f);
s = int[8](f);

// -----

// A measurement sets one bit.
// CHECK-LABEL: builtin.module
// CHECK:       [[BIT:%\w+]] = qasm.measure
// CHECK:       [[SET:%\w+]] = classical.set_bit {{%\w+}}, [[BIT]] [2]
// CHECK-NEXT:  classical.store [[SET]]
bit[3] c;
c[-1] = measure $0;

// -----

// CHECK: :[[# @LINE + 2]]:17: error: unknown {{.*}} 'cuont'; did you mean 'count'?
int count;
int twice = 2 * cuont;

// -----

// CHECK: :[[# @LINE + 2]]:7: error: 'n' is already declared
int n;
float n;

// -----

// CHECK: :[[# @LINE + 2]]:1: error: 'n' is a constant, and cannot be assigned to
const int n = 1;
n = 2;

// -----

// CHECK: :[[# @LINE + 2]]:15: error: the value of const 'n' is not known at compile time
input int given;
const int n = given;

// -----

// CHECK: :[[# @LINE + 1]]:7: error: a float has 16, 32 or 64 bits, not 8
float[8] f;

// -----

// CHECK: :[[# @LINE + 1]]:5: error: a size must be from 1 to {{[0-9]+}}, not 0
bit[0] c;

// -----

// CHECK: :[[# @LINE + 1]]:12: error: cannot convert bit[2] to bit[3]
bit[3] c = "01";

// -----

// CHECK: :[[# @LINE + 1]]:12: error: a string of bits holds only 0 and 1
bit[2] c = "12";

// -----

// CHECK: :[[# @LINE + 2]]:13: error: '<<' is not defined for float and int
input float f;
float g = f << 1;

// -----

// CHECK: :[[# @LINE + 1]]:11: error: division by zero
int n = 1 / 0;

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: an input can only be in the global scope
if (true) { input int n; }
