// RUN: qopt %s --split-input-file --verify-diagnostics --parsing-diagnostics | filecheck %s

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: the size of a classical.bits is positive
%v = classical.variable "v" : !classical.ref<!classical.bits<0>>

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: the size of a classical.angle is positive
%v = classical.variable "v" : !classical.ref<!classical.angle<0>>

// -----

// CHECK: :[[# @LINE + 2]]:3: error: there is nothing to yield to
func.func @f() {
  classical.yield
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: the values yielded must have types (i8), not (i1)
%c = arith.constant true
%r = classical.if %c -> (i8) {
  classical.yield (%c : i1)
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: a condition ends the test of a while or the body of a for
%c = arith.constant true
classical.if %c {
  classical.condition %c
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: the values carried must have types (), not (i1)
%c = arith.constant true
classical.while {
  classical.condition %c (%c : i1)
} do {}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: classical.break must be in the body of a loop
%c = arith.constant true
classical.if %c {
  classical.break
}

// -----

// CHECK: :[[# @LINE + 2]]:3: error: classical.continue must be in the body of a loop
classical.while {
  classical.continue
} do {}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: the values carried must have types (i64), not ()
%k = arith.constant 1 : i64
%r = classical.for %i = %k to %k step %k carry(%a = %k : i64) {
  classical.break
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: classical.return must be in a function
%c = arith.constant true
classical.if %c {
  classical.return
}

// -----

// CHECK: :[[# @LINE + 3]]:5: error: the values returned must have types (i1), not ()
func.func @f(%c : i1) -> i1 {
  classical.if %c {
    classical.return
  }
  func.return %c : i1
}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: results leave a shot through outputs, not through classical.end
%c = arith.constant true
classical.if %c {
  classical.end (%c : i1)
}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the block's arguments must have types (), not (i8)
%c = arith.constant true
"classical.if"(%c) ({
^entry(%extra : i8):
  classical.yield
}, {
  classical.yield
}) : (i1) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a block ends with a classical terminator
%c = arith.constant true
classical.if %c {
  "test.termop"() : () -> ()
}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a switch has a block for each case, and a default
%n = arith.constant 1 : i8
"classical.switch"(%n) <{cases = [[#builtin.int<1>]]}> ({
  classical.yield
}) : (i8) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: each value belongs to one case
%n = arith.constant 1 : i8
classical.switch %n : i8 case [1, 2] {} case [2] {} default {}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: each value belongs to one case
%n = arith.constant 1 : i8
classical.switch %n : i8 case [] {} default {}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a case is a number of 8 unsigned bits
%n = arith.constant 1 : i8
classical.switch %n : i8 case [256] {} default {}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a case is a number of 8 unsigned bits
%n = arith.constant 1 : i8
classical.switch %n : i8 case [-1] {} default {}

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the results must have types (i64), not ()
%k = arith.constant 1 : i64
"classical.for"(%k, %k, %k, %k) ({
^entry(%i : i64):
  classical.yield
}) : (i64, i64, i64, i64) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the block's arguments must have types (i64), not ()
%k = arith.constant 1 : i64
"classical.for"(%k, %k, %k) ({
  classical.yield
}) : (i64, i64, i64) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the results must have types (i1), not ()
%c = arith.constant true
"classical.while"(%c) ({
  classical.condition %c
}, {
  classical.yield
}) : (i1) -> ()

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the test ends with classical.condition
classical.while {
  classical.yield
} do {}

// -----

// CHECK: :[[# @LINE + 2]]:{{[0-9]+}}: error: the body takes one argument for each value carried
%c = arith.constant true
%r = classical.while carry(%a = %c : i1) { classical.condition %a (%a : i1) } do {}

// -----

// CHECK: :[[# @LINE + 3]]:3: error: only a global variable can be an output
%c = arith.constant true
classical.if %c {
  %v = classical.variable "v" output "bit" : !classical.ref<i1>
}

// -----

// CHECK: :[[# @LINE + 1]]:1: error: an output 'bit[2]' must have types (!classical.bits<2>), not (i2)
%v = classical.variable "v" output "bit[2]" : !classical.ref<i2>

// -----

// CHECK: :[[# @LINE + 1]]:1: error: an output 'duration' must hold a duration
%v = classical.variable "v" output "duration" : !classical.ref<f64>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the result must have the variable's type
%v = classical.variable "v" : !classical.ref<i8>
%r = classical.load %v : !classical.ref<i8> -> i16

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the value must have the variable's type
%k = arith.constant 1 : i64
%v = classical.variable "v" : !classical.ref<i8>
classical.store %k, %v : i64, !classical.ref<i8>

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'float[8]' is not a type of the source language
%x = classical.input "x" as "float[8]" : f64

// -----

// CHECK: :[[# @LINE + 1]]:1: error: an input 'angle' must have types (!classical.angle<32>), not (f64)
%x = classical.input "x" as "angle" : f64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: an output 'int' must have types (i64), not (i8)
%n = arith.constant 1 : i8
classical.output "n" as "int" = %n : i8

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'qubit' is not a type of the source language
classical.extern @f ["qubit"]

// -----

// CHECK: :[[# @LINE + 1]]:1: error: @f is not an extern of this module
classical.call @f() : () -> ()

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the arguments must have types (i1), not (i8)
classical.extern @f ["bit"]
%n = arith.constant 1 : i8
classical.call @f(%n) : (i8) -> ()

// -----

// CHECK: :[[# @LINE + 2]]:1: error: the results must have types (i1), not ()
classical.extern @f [] -> "bit"
classical.call @f() : () -> ()

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the result is a bit register or an angle
%b = classical.constant "01" : i2

// -----

// CHECK: :[[# @LINE + 1]]:1: error: the value does not fit its type
%b = "classical.constant"() <{value = #builtin.int<16>}> : () -> !classical.bits<4>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: Expected 2 operands, but got 1
%n = arith.constant 1 : i8
%r = classical.sdiv %n : (i8) -> i8

// -----

// CHECK: :[[# @LINE + 2]]:1: error: property 'at' expected in operation 'classical.get_bit'
%n = arith.constant 1 : i8
%r = classical.get_bit %n : (i8) -> i1

// -----

// CHECK: :[[# @LINE + 2]]:1: error: property 'at' is not defined by the operation 'classical.udiv'
%n = arith.constant 1 : i8
%r = classical.udiv %n, %n [1] : (i8, i8) -> i8

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.srem takes and gives integers of one type
%n = arith.constant 1 : i8
%k = arith.constant 1 : i64
%r = classical.srem %n, %k : (i8, i64) -> i8

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.shl takes an integer, an angle or a bit register, and a distance, and gives the first's type
%n = arith.constant 1 : i8
%r = classical.shl %n, %n : (i8, i8) -> i16

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.fmod takes and gives floats of one type
%x = arith.constant 1.0 : f64
%r = classical.fmod %x, %x : (f64, f64) -> f32

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.get_bit takes an integer, an angle or a bit register, and gives an i1
%x = arith.constant 1.0 : f64
%r = classical.get_bit %x [0] : (f64) -> i1

// -----

// CHECK: :[[# @LINE + 2]]:1: error: there is no bit 8
%n = arith.constant 1 : i8
%r = classical.get_bit %n [8] : (i8) -> i1

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.set_bit takes an integer, an angle or a bit register, and an i1
%n = arith.constant 1 : i8
%r = classical.set_bit %n, %n [0] : (i8, i8) -> i8

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.index takes and gives an i64
%n = arith.constant 1 : i8
%r = classical.index %n [4] : (i8) -> i8

// -----

// CHECK: :[[# @LINE + 2]]:1: error: a size is positive
%k = arith.constant 1 : i64
%r = classical.index %k [0] : (i64) -> i64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.cast takes and gives integers, angles or bit registers of one width
%n = arith.constant 1 : i8
%r = classical.cast %n : (i8) -> !classical.bits<4>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.to_int takes a float and gives an integer
%n = arith.constant 1 : i8
%r = classical.to_int %n : (i8) -> i8

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.to_angle takes a float and gives an angle
%x = arith.constant 1.0 : f64
%r = classical.to_angle %x : (f64) -> !classical.bits<4>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.to_radians takes an angle and gives a float
%n = arith.constant 1 : i8
%r = classical.to_radians %n : (i8) -> f64

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: the parts of a complex number have 16, 32 or 64 bits
%v = classical.variable "v" : !classical.ref<!classical.complex<8>>

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: an array holds at least one scalar
%v = classical.variable "v" : !classical.ref<!classical.array<0 x i8>>

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: an array holds at least one scalar
%v = classical.variable "v" : !classical.ref<!classical.array<2 x !classical.array<3 x i8>>>

// -----

// CHECK: :[[# @LINE + 1]]:{{[0-9]+}}: error: an array holds at least one scalar
%v = classical.variable "v" : !classical.ref<!classical.array<2 x !qasm.qubit>>

// -----

// CHECK: error: expected a value of !classical.complex<64>
%z = classical.constant [1.0] : !classical.complex<64>

// -----

// CHECK: error: expected a value of !classical.array<3 x i8>
%row = classical.constant [1, 2, 256] : !classical.array<3 x i8>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.complex takes two floats and gives a complex number with parts as wide
%x = classical.input "x" as "float[64]" : f64
%z = classical.complex %x, %x : (f64, f64) -> !classical.complex<32>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.real takes a complex number and gives a float as wide as its parts
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%r = classical.real %z : (!classical.complex<64>) -> f32

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.imag takes a complex number and gives a float as wide as its parts
%x = classical.input "x" as "float[64]" : f64
%r = classical.imag %x : (f64) -> f64

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.cadd takes and gives complex numbers of one type
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%x = classical.input "x" as "float[64]" : f64
%r = classical.cadd %z, %x : (!classical.complex<64>, f64) -> !classical.complex<64>

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.csub takes and gives complex numbers of one type
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%x = classical.input "x" as "float[64]" : f64
%r = classical.csub %z, %x : (!classical.complex<64>, f64) -> !classical.complex<64>

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.cmul takes and gives complex numbers of one type
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%x = classical.input "x" as "float[64]" : f64
%r = classical.cmul %z, %x : (!classical.complex<64>, f64) -> !classical.complex<64>

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.cdiv takes and gives complex numbers of one type
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%x = classical.input "x" as "float[64]" : f64
%r = classical.cdiv %z, %x : (!classical.complex<64>, f64) -> !classical.complex<64>

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.cpow takes and gives complex numbers of one type
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%x = classical.input "x" as "float[64]" : f64
%r = classical.cpow %z, %x : (!classical.complex<64>, f64) -> !classical.complex<64>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.cexp takes and gives complex numbers of one type
%z = classical.constant [1.0, 0.0] : !classical.complex<64>
%r = classical.cexp %z : (!classical.complex<64>) -> !classical.complex<32>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.csqrt takes and gives complex numbers of one type
%x = classical.input "x" as "float[64]" : f64
%r = classical.csqrt %x : (f64) -> f64

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.get_element takes an array and an i64, and gives an element
%row = classical.constant [1, 2, 3] : !classical.array<3 x i8>
%i = arith.constant 0 : i64
%r = classical.get_element %row, %i : (!classical.array<3 x i8>, i64) -> i16

// -----

// CHECK: :[[# @LINE + 3]]:1: error: classical.set_element takes an element, an array and an i64, and gives the array
%row = classical.constant [1, 2, 3] : !classical.array<3 x i8>
%i = arith.constant 0 : i64
%r = classical.set_element %i, %row, %i : (i64, !classical.array<3 x i8>, i64) -> !classical.array<3 x i8>

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.to_ticks takes an f64 and gives an i32
%x = classical.input "x" as "float[64]" : f64
%r = classical.to_ticks %x : (f64) -> i64

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.to_gain takes an f64 and gives an i32
%x = classical.input "x" as "float[32]" : f32
%r = classical.to_gain %x : (f32) -> i32

// -----

// CHECK: :[[# @LINE + 2]]:1: error: classical.to_hertz takes an f64 and gives an i32
%x = classical.input "x" as "float[64]" : f64
%r = classical.to_hertz %x : (f64) -> i64

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a variable 'int[8]' must have types (i8), not (i16)
%v = classical.variable "v" as "int[8]" : !classical.ref<i16>

// -----

// CHECK: :[[# @LINE + 1]]:1: error: a variable 'duration' must hold a duration
%v = classical.variable "v" as "duration" : !classical.ref<f64>

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'text' is not a type of the source language
%v = classical.variable "v" as "text" : !classical.ref<i8>

// -----

// CHECK: :[[# @LINE + 3]]:1: error: the results must have types (!classical.array<3 x i8>), not ()
classical.extern @sort ["mutable array[int[8], 3]"]
%row = classical.constant [1, 2, 3] : !classical.array<3 x i8>
classical.call @sort(%row) : (!classical.array<3 x i8>) -> ()

// -----

// CHECK: :[[# @LINE + 1]]:1: error: 'mutable int[8]' is not a type of the source language
classical.extern @bump ["mutable int[8]"]
