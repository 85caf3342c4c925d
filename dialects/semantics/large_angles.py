"""Angles of many turns and high powers: the rules that the compiler and the reference interpreter share.

A high power multiplies a fixed-point angle, which wraps and so loses nothing. The fixed point holds half of the
angle, since a rotation under controls repeats only after two turns.
"""

import math
from fractions import Fraction

from qstrata.dialects.semantics.arithmetic import signed, to_angle, to_radians, wrap

LARGE_ANGLE = 1e3
"""An angle above this is reduced first, since adding it to another would lose too many digits of the other."""
LARGEST_RUN_TIME_ANGLE = 1e12
"""Floats of this size are 1e-4 apart, so with larger angles a result would depend on the order of additions."""
ANGLE_TOO_LARGE = "an angle that is computed at run time must be finite and within 1e12 radians of zero"
LARGEST_FLOAT_POWER = 1024
"""Up to this exponent, a product of floats is exact enough."""
FIXED_POINT_BITS = 128
"""After multiplication by a 64-bit exponent, 64 bits of precision remain."""
_LONGEST_PERIOD = 1 << 16
_ROUNDING_IN_TURNS = 2e-15


def reduced(angle: float, above: float = LARGE_ANGLE) -> float:
    """Reduce a large angle modulo 4π. This uses the sine and cosine, which reduce their argument exactly."""
    return 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2)) if abs(angle) > above else angle


def simple_fraction(eigenphase: float) -> Fraction | None:
    """Return the simple fraction of a turn that equals an eigenphase up to rounding, such as 1/8 for T."""
    turns = eigenphase / math.tau
    nearest = Fraction(turns).limit_denominator(_LONGEST_PERIOD)
    return nearest if abs(nearest - turns) <= _ROUNDING_IN_TURNS else None


def fixed_point(angle: float | Fraction) -> int:
    """Convert an angle to fixed point. A float is in radians, and a fraction is in turns."""
    if isinstance(angle, Fraction):
        return wrap(round(angle * (1 << FIXED_POINT_BITS - 1)), FIXED_POINT_BITS)
    return to_angle(reduced(angle, LARGEST_RUN_TIME_ANGLE) / 2, FIXED_POINT_BITS)


def multiple(angle: float | Fraction, exponent: float) -> float:
    """Return the angle of a rotation raised to a power, in radians and modulo 4π."""
    radians = float(angle) * math.tau if isinstance(angle, Fraction) else reduced(angle)
    if abs(exponent) <= LARGEST_FLOAT_POWER:
        return radians * exponent
    whole = int(exponent)
    product = signed(wrap(fixed_point(angle) * whole, FIXED_POINT_BITS), FIXED_POINT_BITS)
    return 2 * to_radians(product, FIXED_POINT_BITS) + radians * (exponent - whole)


def as_exact(eigenphase: float) -> float | Fraction:
    fraction = simple_fraction(eigenphase)
    return eigenphase if fraction is None else fraction
