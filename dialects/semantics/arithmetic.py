"""Exact classical arithmetic: the one definition that folding, the interpreter and the streams share.

An integer, a bit register or an angle of width n is an `int` in [0, 2**n). A float of any width is a `float` that the
width can represent. A complex number is packed into an `int`, with its real part in the low bits. An array is packed
likewise, with its first element in the lowest bits. A duration is exact.
"""

import cmath
import math
import operator
import struct
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.errors import ExecutionError

Function = Callable[..., Any]
_LAYOUTS = {16: "<e", 32: "<f", 64: "<d"}
FLOAT_WIDTHS = tuple(_LAYOUTS)
FULL_GAIN = 1 << 30
"""The register value that stands for a gain of 1."""


class Primitive(NamedTuple):
    """An operation of the arithmetic, for operands of any width.

    `operands` and `result` have one letter per value: `w` for an integer, `f` for a float, `b` for a bit, `c` for a
    complex number or an array, `d` for a duration, and `a` for any of them. `specialize` takes the
    width of the first operand and, for a conversion, that of the result.
    """

    operands: str
    result: str
    specialize: Callable[..., Function]
    widths: int = 1
    can_fail: bool = False


def signed(integer: int, width: int) -> int:
    return integer - (1 << width) if integer >> (width - 1) else integer


def wrap(number: int, width: int) -> int:
    return number & ((1 << width) - 1)


def round_float(number: float, width: int) -> float:
    if width == 64:
        return number
    try:
        return float(struct.unpack(_LAYOUTS[width], struct.pack(_LAYOUTS[width], number))[0])
    except OverflowError:
        return math.copysign(math.inf, number)


def split_word(integer: int, width: int, count: int) -> list[int]:
    """Split an integer into `count` fields of `width` bits, the lowest first, in linear time."""
    digits = f"{integer:0{width * count}b}"
    return [int(digits[start : start + width], 2) for start in range(width * (count - 1), -1, -width)]


def join_words(integers: Sequence[int], width: int) -> int:
    return int("".join(f"{integer:0{width}b}" for integer in reversed(integers)) or "0", 2)


def float_bits(number: float, width: int) -> int:
    # The bits of a NaN differ between machines, so every NaN is stored as the same one.
    return int.from_bytes(struct.pack(_LAYOUTS[width], math.nan if math.isnan(number) else number), "little")


def float_from(bits: int, width: int) -> float:
    return float(struct.unpack(_LAYOUTS[width], wrap(bits, width).to_bytes(width // 8, "little"))[0])


def pack_complex(number: complex, width: int) -> int:
    """Pack a complex number into an integer. `width` is that of both parts together."""
    real, imaginary = (float_bits(round_float(part, width // 2), width // 2) for part in (number.real, number.imag))
    return real | imaginary << width // 2


def unpack_complex(integer: int, width: int) -> complex:
    return complex(float_from(integer, width // 2), float_from(integer >> width // 2, width // 2))


def to_angle(radians: float, width: int, float_width: int = 64) -> int:
    """Return the nearest fixed-point angle, with ties to even."""
    if not math.isfinite(radians):
        raise ExecutionError(f"{radians} is not an angle")
    turn = round_float(math.tau, float_width)
    turns = math.fmod(radians, turn) / turn
    return wrap(round(math.ldexp(turns, width) if width <= 64 else Fraction(turns) * 2**width), width)


def to_radians(angle: int, width: int) -> float:
    return angle / (1 << width) * math.tau


def _to_float(number: int, width: int) -> float:
    # Round to odd first, to avoid a double-rounding error when the float is narrowed.
    excess = abs(number).bit_length() - 53
    if excess > 0 and width < 64:
        number = (number >> excess | bool(wrap(number, excess))) << excess
    try:
        return round_float(float(number), width)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _to_integer(number: float) -> int:
    if not math.isfinite(number):
        raise ExecutionError(f"{number} cannot be converted to an integer")
    return int(number)


def _quotient(dividend: int, divisor: int) -> int:
    if not divisor:
        raise ExecutionError("division by zero")
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def _remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * _quotient(dividend, divisor)


def _signed_power(width: int) -> Function:
    def power(base: int, exponent: int) -> int:
        if signed(exponent, width) < 0:
            raise ExecutionError(
                f"an integer cannot be raised to the negative power {signed(exponent, width)}; make the base a float"
            )
        return pow(base, exponent, 1 << width)

    return power


def checked_index(index: int, size: int) -> int:
    """Check an index and return it as counted from the start. A negative index counts from the end."""
    if not -size <= index < size:
        raise ExecutionError(f"index {index} is out of range for size {size}")
    return index % size


def _rotate_left(width: int) -> Function:
    return lambda integer, by: wrap(integer << by % width | integer >> (width - by % width), width)


def _divide_floats(dividend: float, divisor: float) -> float:
    if divisor:
        return dividend / divisor
    return dividend * math.copysign(math.inf, divisor)


def _raise_float(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base if exponent % 2 == 1 else 1.0)


def _logarithm(number: float) -> float:
    return math.log(number) if number else -math.inf


def _to_whole(rounding: Callable[[float], int]) -> Function:
    return lambda number: math.copysign(rounding(number), number) if math.isfinite(number) else number


def _wrapping(function: Function, can_fail: bool = False) -> Primitive:
    def specialize(width: int) -> Function:
        mask = (1 << width) - 1
        return lambda left, right: function(left, right) & mask

    return Primitive("ww", "w", specialize, can_fail=can_fail)


def _signed_division(function: Function) -> Primitive:
    return Primitive("ww", "w", lambda n: lambda a, b: wrap(function(signed(a, n), signed(b, n)), n), can_fail=True)


def _comparison(function: Function, operands: str) -> Primitive:
    return Primitive(operands, "b", lambda _: lambda a, b: int(function(a, b)))


def _signed_comparison(function: Function) -> Primitive:
    return Primitive("ww", "b", lambda n: lambda a, b: int(function(signed(a, n), signed(b, n))))


def _ieee(function: Function, operands: str = "f") -> Primitive:
    """Make a primitive on floats that returns NaN or infinity where Python would raise."""

    def specialize(width: int) -> Function:
        def apply(*numbers: float) -> float:
            try:
                return round_float(function(*numbers), width)
            except ValueError:
                return math.nan
            except OverflowError:
                return math.inf

        return apply

    return Primitive(operands, "f", specialize)


def _on_complex(function: Function, operands: str = "cc") -> Primitive:
    def specialize(width: int) -> Function:
        def apply(*integers: int) -> int:
            try:
                return pack_complex(function(*(unpack_complex(integer, width) for integer in integers)), width)
            except (ArithmeticError, ValueError):
                return pack_complex(complex(math.nan, math.nan), width)

        return apply

    return Primitive(operands, "c", specialize)


def _divide_complex(dividend: complex, divisor: complex) -> complex:
    if divisor:
        return dividend / divisor
    return complex(_divide_floats(dividend.real, divisor.real), _divide_floats(dividend.imag, divisor.real))


def _set_element(width: int, total: int) -> Function:
    def apply(element: int, array: int, index: int) -> int:
        at = index * width
        return array & ~(wrap(-1, width) << at) | element << at if at < total else array

    return apply


def _set_float(width: int, total: int) -> Function:
    apply = _set_element(width, total)
    return lambda number, array, index: apply(float_bits(number, width), array, index)


def _whole_samples(samples: float) -> int:
    if not 0 <= samples < (1 << 32) - 1:
        raise ExecutionError(f"a delay of {samples:g} dt is {'negative' if samples < 0 else 'too long for a register'}")
    return math.floor(samples + 0.5)


def above_full_scale(magnitude: float) -> str:
    return f"a sample of magnitude {magnitude:.6g} is above full scale, which is 1"


def _gain_register(gain: float) -> int:
    if not abs(gain) * FULL_GAIN < (1 << 31) - 1:
        raise ExecutionError(f"an amplitude of {gain:.6g} is above full scale, which is 1")
    return wrap(math.floor(gain * FULL_GAIN + 0.5), 32)


def frequency_out_of_range(hertz: float) -> str:
    return f"this would take a frame {hertz:g} Hz from its first frequency, and it can move by 2.1 GHz"


def _hertz_register(hertz: float) -> int:
    if not abs(hertz) < (1 << 31) - 1:
        raise ExecutionError(frequency_out_of_range(hertz))
    return wrap(math.floor(hertz + 0.5), 32)


_ORDERS = {"lt": operator.lt, "le": operator.le, "gt": operator.gt, "ge": operator.ge}
_EQUALITIES = {"eq": operator.eq, "ne": operator.ne}

PRIMITIVES: dict[str, Primitive] = {
    "add": _wrapping(operator.add),
    "sub": _wrapping(operator.sub),
    "mul": _wrapping(operator.mul),
    "and": _wrapping(operator.and_),
    "or": _wrapping(operator.or_),
    "xor": _wrapping(operator.xor),
    "udiv": _wrapping(_quotient, can_fail=True),
    "urem": _wrapping(_remainder, can_fail=True),
    "sdiv": _signed_division(_quotient),
    "srem": _signed_division(_remainder),
    "upow": Primitive("ww", "w", lambda n: lambda a, b: pow(a, b, 1 << n)),
    "spow": Primitive("ww", "w", _signed_power, can_fail=True),
    "shl": Primitive("ww", "w", lambda n: lambda a, by: wrap(a << min(by, n), n)),
    "shr": Primitive("ww", "w", lambda n: lambda a, by: a >> min(by, n)),
    "sar": Primitive("ww", "w", lambda n: lambda a, by: wrap(signed(a, n) >> min(by, n), n)),
    "rotl": Primitive("ww", "w", _rotate_left),
    "popcount": Primitive("w", "w", lambda _: int.bit_count),
    "get_bit": Primitive("ww", "b", lambda _: lambda integer, at: integer >> at & 1),
    "set_bit": Primitive("wbw", "w", lambda n: lambda w, bit, at: w & ~(1 << at) | bit << at if at < n else w),
    "index": Primitive("ww", "w", lambda n: lambda i, size: checked_index(signed(i, n), size), can_fail=True),
    "select": Primitive("baa", "a", lambda: lambda test, yes, no: yes if test else no, widths=0),
    "move": Primitive("a", "a", lambda: lambda value: value, widths=0),
    **{name: _comparison(test, "ww") for name, test in _EQUALITIES.items()},
    **{f"u{name}": _comparison(test, "ww") for name, test in _ORDERS.items()},
    **{f"s{name}": _signed_comparison(test) for name, test in _ORDERS.items()},
    **{f"f{name}": _comparison(test, "ff") for name, test in (_EQUALITIES | _ORDERS).items()},
    "fadd": _ieee(operator.add, "ff"),
    "fsub": _ieee(operator.sub, "ff"),
    "fmul": _ieee(operator.mul, "ff"),
    "fdiv": _ieee(_divide_floats, "ff"),
    "fpow": _ieee(_raise_float, "ff"),
    "fmod": _ieee(math.fmod, "ff"),
    "fneg": _ieee(operator.neg),
    "log": _ieee(_logarithm),
    "floor": _ieee(_to_whole(math.floor)),
    "ceil": _ieee(_to_whole(math.ceil)),
    **{name: _ieee(getattr(math, name)) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "sqrt")},
    "complex": Primitive("ff", "c", lambda _, m: lambda x, y: pack_complex(complex(x, y), m), widths=2),
    "real": Primitive("c", "f", lambda _, m: lambda z: float_from(z, m), widths=2),
    "imag": Primitive("c", "f", lambda _, m: lambda z: float_from(z >> m, m), widths=2),
    "cadd": _on_complex(operator.add),
    "csub": _on_complex(operator.sub),
    "cmul": _on_complex(operator.mul),
    "cdiv": _on_complex(_divide_complex),
    "cpow": _on_complex(operator.pow),
    "cexp": _on_complex(cmath.exp, "c"),
    "csqrt": _on_complex(cmath.sqrt, "c"),
    "get_element": Primitive("cw", "w", lambda n, m: lambda a, i: wrap(a >> min(n, i * m), m), widths=2),
    "get_float": Primitive("cw", "f", lambda n, m: lambda a, i: float_from(a >> min(n, i * m), m), widths=2),
    "set_element": Primitive("wcw", "c", _set_element, widths=2),
    "set_float": Primitive("fcw", "c", _set_float, widths=2),
    "dadd": Primitive("dd", "d", lambda: Duration.plus, widths=0),
    "dsub": Primitive("dd", "d", lambda: Duration.minus, widths=0),
    "dmul": Primitive("df", "d", lambda: Duration.times, widths=0, can_fail=True),
    "ddiv": Primitive("df", "d", lambda: Duration.divided, widths=0, can_fail=True),
    "ratio": Primitive("dd", "f", lambda: Duration.ratio, widths=0, can_fail=True),
    "to_ticks": Primitive("f", "w", lambda _, __: _whole_samples, widths=2, can_fail=True),
    "to_gain": Primitive("f", "w", lambda _, __: _gain_register, widths=2, can_fail=True),
    "to_hertz": Primitive("f", "w", lambda _, __: _hertz_register, widths=2, can_fail=True),
    "zext": Primitive("w", "w", lambda _, __: lambda a: a, widths=2),
    "sext": Primitive("w", "w", lambda n, m: lambda a: wrap(signed(a, n), m), widths=2),
    "trunc": Primitive("w", "w", lambda _, m: lambda a: wrap(a, m), widths=2),
    "fext": Primitive("f", "f", lambda _, __: lambda a: a, widths=2),
    "ftrunc": Primitive("f", "f", lambda _, m: lambda a: round_float(a, m), widths=2),
    "utof": Primitive("w", "f", lambda _, m: lambda a: _to_float(a, m), widths=2),
    "stof": Primitive("w", "f", lambda n, m: lambda a: _to_float(signed(a, n), m), widths=2),
    "to_int": Primitive("f", "w", lambda _, m: lambda a: wrap(_to_integer(a), m), widths=2, can_fail=True),
    "to_angle": Primitive("f", "w", lambda n, m: lambda a: to_angle(a, m, n), widths=2, can_fail=True),
    "to_radians": Primitive("w", "f", lambda n, m: lambda a: round_float(to_radians(a, n), m), widths=2),
}


@cache
def function_of(name: str, widths: tuple[int, ...]) -> Function:
    return PRIMITIVES[name].specialize(*widths)
