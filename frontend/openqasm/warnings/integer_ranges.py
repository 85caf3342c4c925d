"""The values that an integer can have, as a strided interval (Reps, Balakrishnan and Lim, 2006).

Integers of the IR are signless, so a range stands for its members modulo 2**width until `read_as` gives it a sign.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

DEFAULT_WIDTH = 64
"""An integer this wide is taken not to overflow, so `3 * n` stays a multiple of 3."""


class Range(NamedTuple):
    low: int
    high: int
    stride: int = 1
    """It is 0 for a single value."""

    @staticmethod
    def of(numbers: Iterable[int]) -> "Range":
        low, *others = sorted(numbers)
        return Range(low, max(others, default=low), math.gcd(*(number - low for number in others)))

    @staticmethod
    def whole(width: int, is_signed: bool = False) -> "Range":
        low = -(1 << width - 1) if is_signed and width else 0
        return Range(low, low + (1 << width) - 1)

    @property
    def single(self) -> int | None:
        return self.low if self.low == self.high else None

    @property
    def common_factor(self) -> int:
        return math.gcd(self.low, self.stride)

    def is_within(self, other: "Range") -> bool:
        return other.low <= self.low and self.high <= other.high

    def joined(self, other: "Range") -> "Range":
        stride = math.gcd(self.stride, other.stride, self.low - other.low)
        return Range(min(self.low, other.low), max(self.high, other.high), stride)

    def between(self, low: int, high: int) -> "Range":
        """Return the numbers from `low` to `high` that lie on this range's stride, or this range if there are none."""
        if not self.stride:
            return self
        first, last = low + (self.low - low) % self.stride, high - (high - self.low) % self.stride
        return self if first > last else Range(first, last, self.stride if first < last else 0)

    def widened(self, later: "Range", width: int) -> "Range":
        """Join two ranges, and move each end that grew to a limit of the type, so that a loop converges quickly."""
        both, half = self.joined(later), 1 << max(0, width - 1)
        low, high = both.low, both.high
        if low < self.low:
            low = next((limit for limit in (0, -half) if limit <= low), -2 * half)
        if high > self.high:
            high = next((limit for limit in (half - 1, 2 * half - 1) if limit >= high), 2 * half)
        return both.between(low, high)

    def read_as(self, width: int, is_signed: bool) -> "Range":
        whole = Range.whole(width, is_signed)
        shift = (self.low - whole.low) >> width << width
        if self.high - shift <= whole.high:
            return Range(self.low - shift, self.high - shift, self.stride)
        stride = self.stride if width >= DEFAULT_WIDTH else math.gcd(self.stride, 1 << width)
        return self._replace(stride=stride).between(whole.low, whole.high)


def _product(left: Range, right: Range) -> Range:
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    stride = math.gcd(left.low * right.stride, right.low * left.stride, left.stride * right.stride)
    return Range(min(corners), max(corners), stride)


def _power(base: Range, exponent: Range, width: int) -> Range:
    """Any exponent above `width` overflows, so larger ones are not computed."""
    least, most = (min(max(0, end), width + 1) for end in (exponent.low, exponent.high))
    largest = max(abs(base.low), abs(base.high))
    if (largest.bit_length() - 1) * most > width:
        return Range(-2 << width, 2 << width)
    powers = {least, min(least + 1, most), max(least, most - 1), most}
    bases = {base.low, base.high, min(max(0, base.low), base.high)}
    corners = [number**power for number in bases for power in powers]
    stride = base.common_factor**least if min(corners) < max(corners) else 0
    return Range(min(corners), max(corners), stride)


def unwrapped(operator: str, left: Range, right: Range, width: int) -> Range:
    """The result of `+`, `-`, `*`, `<<` or `**` before it wraps."""
    if operator == "+":
        return Range(left.low + right.low, left.high + right.high, math.gcd(left.stride, right.stride))
    if operator == "-":
        return Range(left.low - right.high, left.high - right.low, math.gcd(left.stride, right.stride))
    if operator == "**":
        return _power(left, right, width)
    return _product(left, right if operator == "*" else _power(Range.of([2]), right, width))


def divides_exactly(dividend: Range, divisor: Range) -> bool:
    if dividend.single == 0 or divisor.is_within(Range(-1, 1)):
        return True
    candidates = range(divisor.low, divisor.high + 1, divisor.stride or 1)
    return all(dividend.common_factor % number == 0 for number in candidates if number)


def _quotient(dividend: Range, divisor: Range) -> Range:
    if divisor.single and divides_exactly(dividend, divisor):
        ends = sorted((dividend.low // divisor.low, dividend.high // divisor.low))
        return Range(ends[0], ends[1], dividend.stride // abs(divisor.low))
    if dividend.low >= 0 and divisor.low >= 0:
        return Range(dividend.low // max(1, divisor.high), dividend.high // max(1, divisor.low))
    largest = max(abs(dividend.low), abs(dividend.high)) // max(1, divisor.low)
    return Range(-largest, largest)


def _remainder(dividend: Range, divisor: Range) -> Range:
    largest = max(abs(divisor.low), abs(divisor.high), 1) - 1
    return Range(max(min(0, dividend.low), -largest), min(max(0, dividend.high), largest))


def _on_bits(primitive: str, left: Range, right: Range) -> Range:
    if primitive != "and":
        return Range.whole(max(left.high, right.high).bit_length())
    # Low bits that are zero in either operand are zero in the result.
    stride = max(1, *(side.common_factor & -side.common_factor for side in (left, right)))
    return Range(0, min(left.high, right.high) // stride * stride, stride)


_WRAPPING = {"add": "+", "sub": "-", "mul": "*", "shl": "<<", "upow": "**", "spow": "**"}
_SIGNED = ("sext", "sdiv", "srem", "sar", "spow")


def range_of(primitive: str, arguments: Sequence[Range], widths: Sequence[int], width: int) -> Range:
    """The range of a primitive's result of `width` bits, from those of its arguments."""
    read = [given.read_as(bits, primitive in _SIGNED) for given, bits in zip(arguments, widths, strict=True)]
    if primitive in ("add", "sub", "mul"):
        found = unwrapped(_WRAPPING[primitive], arguments[0], arguments[1], width)
    elif primitive == "shl" and read[1].high <= width:
        found = unwrapped("<<", arguments[0], read[1], width)
    elif primitive in ("upow", "spow") and read[1].high <= width:
        found = unwrapped("**", read[0], read[1], width)
    elif primitive in ("zext", "sext", "trunc", "move"):
        found = read[0] if primitive.endswith("ext") else arguments[0]
    elif primitive in ("sdiv", "udiv", "srem", "urem"):
        found = (_quotient if primitive.endswith("div") else _remainder)(read[0], read[1])
    elif primitive in ("shr", "sar"):
        distance = arguments[1].read_as(widths[1], False)
        corners = [end >> min(by, width) for end in (read[0].low, read[0].high) for by in (distance.low, distance.high)]
        found = Range(min(corners), max(corners))
    elif primitive in ("and", "or", "xor"):
        found = _on_bits(primitive, read[0], read[1])
    elif primitive == "set_bit":
        found = Range.whole(min(width, max(read[0].high.bit_length(), read[2].high + 1)))
    elif primitive == "select":
        found = arguments[1].joined(arguments[2])
    else:
        found = Range(0, width) if primitive == "popcount" else Range.whole(width)
    return found if found.is_within(Range(-1 << width, 1 << width)) else found.read_as(width, True)
