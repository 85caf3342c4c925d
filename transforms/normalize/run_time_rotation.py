"""Rewriting a product of one-qubit gates as a single rotation, whose axis and angle are computed at run time."""

import math
from collections.abc import Sequence

from xdsl.dialects.builtin import f64

from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.semantics.gates import GATES, Angle, Step
from qstrata.transforms.analysis.angles import angle_of
from qstrata.transforms.rewriting.gates import value_of
from qstrata.transforms.synthesis.linear import Linear


def as_one_rotation(steps: Sequence[Step], builder: Builder) -> tuple[Angle, Angle, Angle, Angle]:
    """Return (azimuth, polar, angle, phase): the steps equal exp(i phase) times that rotation about that axis."""

    def compute(primitive: str, *arguments: Angle) -> Angle:
        return angle_of(builder.compute(primitive, *(value_of(argument, builder) for argument in arguments)), 0)

    def times(left: Angle, right: Angle) -> Angle:
        return compute("fmul", left, right) if isinstance(left, Linear) and isinstance(right, Linear) else left * right

    def turned(first: Angle, second: Angle, cos: Angle, sin: Angle) -> tuple[Angle, Angle]:
        new_first = compute("fsub", times(first, cos), times(second, sin))
        return new_first, compute("fadd", times(second, cos), times(first, sin))

    def polar_form(along: Angle, across: Angle) -> tuple[Angle, Angle]:
        """Return an angle within π/2 of zero, and a length that may be negative."""
        is_zero = builder.compute("feq", value_of(across, builder), value_of(0.0, builder))
        slope = value_of(compute("fdiv", across, along), builder)
        angle = compute("atan", angle_of(builder.compute("select", is_zero, value_of(0.0, builder), slope), 0))
        return angle, times(along, compute("cos", angle)) + times(across, compute("sin", angle))

    # The unit quaternion w - i(xX + yY + zZ) takes each gate as Rz(φ) Ry(θ) Rz(λ).
    w, x, y, z, phase = 1.0, 0.0, 0.0, 0.0, 0.0
    for name, params, _ in steps:
        euler = GATES[name].euler
        theta, phi, lam, gamma = euler(*params) if euler else (0.0, 0.0, 0.0, params[0])
        phase += gamma + (phi + lam) * 0.5
        for axis, angle in (("z", lam), ("y", theta), ("z", phi)):
            if angle == 0:
                continue
            cos, sin = compute("cos", angle * 0.5), compute("sin", angle * 0.5)
            if axis == "z":
                (w, z), (x, y) = turned(w, z, cos, sin), turned(x, y, cos, sin)
            else:
                (w, y), (z, x) = turned(w, y, cos, sin), turned(z, x, cos, sin)
    azimuth, in_plane = polar_form(x, y)
    polar, length = polar_form(z, in_plane)
    half_angle, sign = polar_form(w, length)
    is_negated = builder.compute("flt", value_of(sign, builder), value_of(0.0, builder))
    return azimuth, polar, half_angle * 2, phase + angle_of(builder.compute("utof", is_negated, result=f64)) * math.pi
