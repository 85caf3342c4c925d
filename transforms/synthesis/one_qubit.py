"""A gate on one qubit in the gates that a target has, up to a global phase, by Euler angles."""

import cmath
import math
from collections.abc import Callable, Collection
from math import pi

from qstrata.dialects.gates import GATES, Angle, Matrix2, matrix2
from qstrata.transforms.synthesis.linear import Linear

Rotation = tuple[str, tuple[Angle, ...]]

ROUNDING = 1e-12
"""Angles that differ by less than this differ only by rounding."""


def angle_tolerance(infidelity: float) -> float:
    """How far each of three Euler angles may move: together they cost at most this infidelity."""
    return max(ROUNDING, math.sqrt(infidelity) * 2 / 3)


def is_multiple(angle: Angle, period: float, slack: float) -> bool:
    return not isinstance(angle, Linear) and abs(math.remainder(angle, period)) <= slack


def _tidy(angle: float) -> float:
    """An angle in (-π, π], free of rounding if it is a multiple of π/4."""
    angle = math.remainder(angle, math.tau)
    eighths = round(angle / (pi / 4))
    return angle if abs(angle - eighths * pi / 4) > 1e-14 else pi if eighths == -4 else eighths * pi / 4


def euler_angles(matrix: Matrix2) -> tuple[float, float, float]:
    """(θ, φ, λ) with θ in [0, π] such that the matrix is U(θ, φ, λ) times a phase."""
    a, b, c, d = matrix
    scale = cmath.sqrt(a * d - b * c)
    half_sum, half_difference = cmath.phase(d / scale), cmath.phase(c / scale)
    return 2 * math.atan2(abs(c), abs(a)), half_sum + half_difference, half_sum - half_difference


def _distance(first: Matrix2, second: Matrix2) -> float:
    overlap = sum(x.conjugate() * y for x, y in zip(first, second, strict=True))
    if abs(overlap) < 1:
        return math.inf
    return max(abs(x * overlap / abs(overlap) - y) for x, y in zip(first, second, strict=True))


class Basis:
    """The gates that one qubit has."""

    def __init__(self, names: Collection[str]) -> None:
        def first(*candidates: str) -> str | None:
            return next((name for name in candidates if name in names), None)

        self.z = first("rz", "p", "phase", "u1")
        self.general = first("U", "u", "u3")
        self.tilt = first("sx", "ry", "rx", "h")
        self.is_universal = bool(self.general or (self.z and self.tilt))
        self.has_x = "x" in names
        fixed = (name for name in names if name in GATES and GATES[name].euler and not GATES[name].params)
        self.fixed = [(name, matrix2(name, ())) for name in fixed]

    def for_matrix(self, matrix: Matrix2, slack: float) -> list[Rotation] | None:
        rotations = self.for_angles(*euler_angles(matrix), slack)
        if rotations is None or len(rotations) > 1:
            for name, native in self.fixed:
                if _distance(native, matrix) <= slack / 2:
                    return [(name, ())]
        return rotations

    def for_angles(self, theta: Angle, phi: Angle, lam: Angle, slack: float) -> list[Rotation] | None:
        """U(θ, φ, λ), or None if these gates cannot make it."""

        def tilts_by(angle: float) -> bool:
            return is_multiple(theta - angle, math.tau, slack)

        def turn(angle: Angle) -> list[Rotation]:
            if is_multiple(angle, math.tau, slack):
                return []
            return [(self.z or "", (angle if isinstance(angle, Linear) else _tidy(angle),))]

        if tilts_by(0) and (self.z or not turn(phi + lam)):
            return turn(phi + lam)
        if self.general:
            return [(self.general, (theta, phi, lam))]
        if self.z and self.has_x and tilts_by(pi):
            return [("x", ()), *turn(phi - lam + pi)]
        if not self.z or not self.tilt:
            return None
        # U(θ, φ, λ) is also U(-θ, φ + π, λ + π), which may need fewer turns.
        ways = (self._tilted(*angles, turn, slack) for angles in ((theta, phi, lam), (-theta, phi + pi, lam + pi)))
        return min(ways, key=len)

    def _tilted(
        self, theta: Angle, phi: Angle, lam: Angle, turn: Callable[[Angle], list[Rotation]], slack: float
    ) -> list[Rotation]:
        if self.tilt == "ry":
            return [*turn(lam), ("ry", (theta,)), *turn(phi)]
        if self.tilt == "rx":
            return [*turn(lam - pi / 2), ("rx", (theta,)), *turn(phi + pi / 2)]
        is_quarter = is_multiple(theta - pi / 2, math.tau, slack)
        if self.tilt == "h" and is_quarter:
            return [*turn(lam - pi), ("h", ()), *turn(phi)]
        if self.tilt == "h":
            return [*turn(lam - pi / 2), ("h", ()), *turn(theta), ("h", ()), *turn(phi + pi / 2)]
        if is_quarter:
            return [*turn(lam - pi / 2), ("sx", ()), *turn(phi + pi / 2)]
        return [*turn(lam), ("sx", ()), *turn(theta + pi), ("sx", ()), *turn(phi + pi)]
