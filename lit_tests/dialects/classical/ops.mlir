// RUN: qopt %s | qopt | filecheck %s --match-full-lines
// RUN: qopt %s --print-op-generic | qopt | filecheck %s --match-full-lines

// CHECK:      builtin.module {

// CHECK-NEXT: %flag = classical.input "flag" as "bool" : i1
// CHECK-NEXT: %n = classical.input "n" as "uint[8]" : i8
// CHECK-NEXT: %k = classical.input "k" as "int" : i64
// CHECK-NEXT: %x = classical.input "x" as "float[64]" : f64
// CHECK-NEXT: %bits = classical.constant "0110" : !classical.bits<4>
// CHECK-NEXT: %angle = classical.constant "1000" : !classical.angle<4>
%flag = classical.input "flag" as "bool" : i1
%n = classical.input "n" as "uint[8]" : i8
%k = classical.input "k" as "int" : i64
%x = classical.input "x" as "float[64]" : f64
%bits = classical.constant "0110" : !classical.bits<4>
%angle = classical.constant "1000" : !classical.angle<4>

// CHECK-NEXT: %local = classical.variable "local" : !classical.ref<i8>
// CHECK-NEXT: %shown = classical.variable "shown" output "bit[4]" : !classical.ref<!classical.bits<4>>
// CHECK-NEXT: classical.store %n, %local : i8, !classical.ref<i8>
// CHECK-NEXT: %loaded = classical.load %shown : !classical.ref<!classical.bits<4>> -> !classical.bits<4>
// CHECK-NEXT: classical.output "a" as "angle[4]" = %angle : !classical.angle<4>
// CHECK-NEXT: classical.assert %flag, "the flag must be set"
%local = classical.variable "local" : !classical.ref<i8>
%shown = classical.variable "shown" output "bit[4]" : !classical.ref<!classical.bits<4>>
classical.store %n, %local : i8, !classical.ref<i8>
%loaded = classical.load %shown : !classical.ref<!classical.bits<4>> -> !classical.bits<4>
classical.output "a" as "angle[4]" = %angle : !classical.angle<4>
classical.assert %flag, "the flag must be set"

// CHECK-NEXT: classical.extern @vote ["bit[4]", "uint[8]"] -> "bit"
// CHECK-NEXT: classical.extern @tick []
// CHECK-NEXT: %winner = classical.call @vote(%bits, %n) : (!classical.bits<4>, i8) -> i1
// CHECK-NEXT: classical.call @tick() : () -> ()
classical.extern @vote ["bit[4]", "uint[8]"] -> "bit"
classical.extern @tick []
%winner = classical.call @vote(%bits, %n) : (!classical.bits<4>, i8) -> i1
classical.call @tick() : () -> ()

// The word ops.
// CHECK-NEXT: %sdiv = classical.sdiv %n, %n : (i8, i8) -> i8
// CHECK-NEXT: %udiv = classical.udiv %n, %n : (i8, i8) -> i8
// CHECK-NEXT: %srem = classical.srem %n, %n : (i8, i8) -> i8
// CHECK-NEXT: %urem = classical.urem %n, %n : (i8, i8) -> i8
// CHECK-NEXT: %spow = classical.spow %n, %n : (i8, i8) -> i8
// CHECK-NEXT: %upow = classical.upow %n, %n : (i8, i8) -> i8
// CHECK-NEXT: %shl = classical.shl %bits, %k : (!classical.bits<4>, i64) -> !classical.bits<4>
// CHECK-NEXT: %shr = classical.shr %angle, %n : (!classical.angle<4>, i8) -> !classical.angle<4>
// CHECK-NEXT: %sar = classical.sar %n, %k : (i8, i64) -> i8
// CHECK-NEXT: %rotl = classical.rotl %bits, %k : (!classical.bits<4>, i64) -> !classical.bits<4>
// CHECK-NEXT: %fmod = classical.fmod %x, %x : (f64, f64) -> f64
// CHECK-NEXT: %got = classical.get_bit %bits [3] : (!classical.bits<4>) -> i1
// CHECK-NEXT: %set = classical.set_bit %angle, %flag [0] : (!classical.angle<4>, i1) -> !classical.angle<4>
// CHECK-NEXT: %index = classical.index %k [5] : (i64) -> i64
// CHECK-NEXT: %cast = classical.cast %bits : (!classical.bits<4>) -> i4
// CHECK-NEXT: %whole = classical.to_int %x : (f64) -> i8
// CHECK-NEXT: %nearest = classical.to_angle %x : (f64) -> !classical.angle<4>
// CHECK-NEXT: %radians = classical.to_radians %angle {note = "kept"} : (!classical.angle<4>) -> f32
%sdiv = classical.sdiv %n, %n : (i8, i8) -> i8
%udiv = classical.udiv %n, %n : (i8, i8) -> i8
%srem = classical.srem %n, %n : (i8, i8) -> i8
%urem = classical.urem %n, %n : (i8, i8) -> i8
%spow = classical.spow %n, %n : (i8, i8) -> i8
%upow = classical.upow %n, %n : (i8, i8) -> i8
%shl = classical.shl %bits, %k : (!classical.bits<4>, i64) -> !classical.bits<4>
%shr = classical.shr %angle, %n : (!classical.angle<4>, i8) -> !classical.angle<4>
%sar = classical.sar %n, %k : (i8, i64) -> i8
%rotl = classical.rotl %bits, %k : (!classical.bits<4>, i64) -> !classical.bits<4>
%fmod = classical.fmod %x, %x : (f64, f64) -> f64
%got = classical.get_bit %bits [3] : (!classical.bits<4>) -> i1
%set = classical.set_bit %angle, %flag [0] : (!classical.angle<4>, i1) -> !classical.angle<4>
%index = classical.index %k [5] : (i64) -> i64
%cast = classical.cast %bits : (!classical.bits<4>) -> i4
%whole = classical.to_int %x : (f64) -> i8
%nearest = classical.to_angle %x : (f64) -> !classical.angle<4>
%radians = classical.to_radians %angle {note = "kept"} : (!classical.angle<4>) -> f32

// An empty else, and a yield of nothing, are left out.
// CHECK-NEXT: classical.if %flag {
// CHECK-NEXT:   classical.end
// CHECK-NEXT: }
// CHECK-NEXT: %either = classical.if %flag -> (i8) attributes {note = "kept"} {
// CHECK-NEXT:   classical.yield (%n : i8)
// CHECK-NEXT: } else {
// CHECK-NEXT:   classical.yield (%sdiv : i8)
// CHECK-NEXT: }
classical.if %flag {
  classical.end
}
%either = classical.if %flag -> (i8) attributes {note = "kept"} {
  classical.yield (%n : i8)
} else {
  classical.yield (%sdiv : i8)
}

// CHECK-NEXT: %picked = classical.switch %n : i8 -> (i1) case [0, 255] {
// CHECK-NEXT:   classical.yield (%flag : i1)
// CHECK-NEXT: } case [7] {
// CHECK-NEXT:   classical.yield (%got : i1)
// CHECK-NEXT: } default {
// CHECK-NEXT:   classical.yield (%winner : i1)
// CHECK-NEXT: }
%picked = classical.switch %n : i8 -> (i1) case [0, 255] {
  classical.yield (%flag : i1)
} case [7] {
  classical.yield (%got : i1)
} default {
  classical.yield (%winner : i1)
}

// CHECK-NEXT: %last = classical.for %i = %k to %index step %k carry(%carried = %n : i8) {
// CHECK-NEXT:   classical.if %flag {
// CHECK-NEXT:     classical.break (%carried : i8)
// CHECK-NEXT:   } else {
// CHECK-NEXT:     classical.continue (%n : i8)
// CHECK-NEXT:   }
// CHECK-NEXT:   classical.yield (%carried : i8)
// CHECK-NEXT: }
// CHECK-NEXT: classical.for %j = %k to %k step %k {
// CHECK-NEXT:   classical.condition %flag
// CHECK-NEXT: }
%last = classical.for %i = %k to %index step %k carry(%carried = %n : i8) {
  classical.if %flag {
    classical.break (%carried : i8)
  } else {
    classical.continue (%n : i8)
  }
  classical.yield (%carried : i8)
}
classical.for %j = %k to %k step %k {
  classical.condition %flag
}

// CHECK-NEXT: %go, %count = classical.while carry(%tested = %flag : i1, %seen = %n : i8) {
// CHECK-NEXT:   classical.condition %tested (%tested : i1, %seen : i8)
// CHECK-NEXT: } do (%again, %so_far) {
// CHECK-NEXT:   classical.yield (%got : i1, %so_far : i8)
// CHECK-NEXT: }
// CHECK-NEXT: classical.while {
// CHECK-NEXT:   classical.condition %flag
// CHECK-NEXT: } do {
// CHECK-NEXT:   classical.break
// CHECK-NEXT: }
%go, %count = classical.while carry(%tested = %flag : i1, %seen = %n : i8) {
  classical.condition %tested (%tested : i1, %seen : i8)
} do (%again, %so_far) {
  classical.yield (%got : i1, %so_far : i8)
}
classical.while {
  classical.condition %flag
} do {
  classical.break
}

// CHECK-NEXT: func.func private @early(%stop: i1, %value: i8) -> i8 {
// CHECK-NEXT:   classical.if %stop {
// CHECK-NEXT:     classical.return (%value : i8)
// CHECK-NEXT:   }
// CHECK-NEXT:   func.return %value : i8
// CHECK-NEXT: }
func.func private @early(%stop: i1, %value: i8) -> i8 {
  classical.if %stop {
    classical.return (%value : i8)
  }
  func.return %value : i8
}

// CHECK-NEXT: %ticks = classical.to_ticks %x : (f64) -> i32
// CHECK-NEXT: %gain = classical.to_gain %x : (f64) -> i32
// CHECK-NEXT: %hertz = classical.to_hertz %x : (f64) -> i32
// CHECK-NEXT: %typed = classical.variable "typed" as "int[8]" output "uint[8]" : !classical.ref<i8>
%ticks = classical.to_ticks %x : (f64) -> i32
%gain = classical.to_gain %x : (f64) -> i32
%hertz = classical.to_hertz %x : (f64) -> i32
%typed = classical.variable "typed" as "int[8]" output "uint[8]" : !classical.ref<i8>

// A call gives its result, and then each mutable array.
// CHECK-NEXT: classical.extern @sort ["mutable array[int[8], 3]", "array[int[8], 3]"] -> "bool"
// CHECK-NEXT: %row = classical.constant [3, 1, 2] : !classical.array<3 x i8>
// CHECK-NEXT: %moved, %sorted = classical.call @sort(%row, %row) : (!classical.array<3 x i8>, !classical.array<3 x i8>) -> (i1, !classical.array<3 x i8>)
classical.extern @sort ["mutable array[int[8], 3]", "array[int[8], 3]"] -> "bool"
%row = classical.constant [3, 1, 2] : !classical.array<3 x i8>
%moved, %sorted = classical.call @sort(%row, %row) : (!classical.array<3 x i8>, !classical.array<3 x i8>) -> (i1, !classical.array<3 x i8>)

// CHECK-NEXT: }
