"""Synthesis of a one-qubit gate in a target's basis gates, up to a global phase, by Euler angles."""

import cmath
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache, reduce
from heapq import heappop, heappush
from math import pi

from qstrata.dialects.semantics.gates import GATES, Angle, Matrix2, adjoint2, matrix2, multiply2
from qstrata.transforms.synthesis.linear import Linear

Rotation = tuple[str, tuple[Angle, ...]]

ROUNDING = 1e-12
"""Angles that differ by less than this differ only by rounding."""
_MOST_PRODUCTS = 4000
_LONGEST_PART = 8
IDENTITY: Matrix2 = (1, 0, 0, 1)
FIXED_PHASES = {"z": pi, "s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4}
"""The gates that are `p` at a fixed angle, each with that angle."""


def angle_tolerance(infidelity: float) -> float:
    """Return how far each of three Euler angles may move, so that together they cost at most this infidelity."""
    return max(ROUNDING, math.sqrt(infidelity) * 2 / 3)


def is_multiple(angle: Angle, period: float, slack: float) -> bool:
    return not isinstance(angle, Linear) and abs(math.remainder(angle, period)) <= slack


def _tidy(angle: float) -> float:
    """Wrap an angle into (-π, π], and remove its rounding error if it is a multiple of π/4."""
    angle = math.remainder(angle, math.tau)
    eighths = round(angle / (pi / 4))
    return angle if abs(angle - eighths * pi / 4) > 1e-14 else pi if eighths == -4 else eighths * pi / 4


def euler_angles(matrix: Matrix2) -> tuple[float, float, float]:
    """Return (θ, φ, λ) with θ in [0, π] such that the matrix is U(θ, φ, λ) times a phase."""
    a, b, c, d = matrix
    scale = cmath.sqrt(a * d - b * c)
    half_sum, half_difference = cmath.phase(d / scale), cmath.phase(c / scale)
    return 2 * math.atan2(abs(c), abs(a)), half_sum + half_difference, half_sum - half_difference


def _is_near(first: Matrix2, second: Matrix2, slack: float) -> bool:
    """Whether two gates agree in each entry within `slack`, up to a phase."""
    (a, b, c, d), (e, f, g, h) = first, second
    overlap = a.conjugate() * e + b.conjugate() * f + c.conjugate() * g + d.conjugate() * h
    if abs(overlap) < max(1, 2 - 4 * slack - 1e-9):
        return False
    turn = overlap / abs(overlap)
    return max(abs(a * turn - e), abs(b * turn - f), abs(c * turn - g), abs(d * turn - h)) <= slack


def infidelity(first: Matrix2, second: Matrix2) -> float:
    """Return 1 - |tr(A†B)/2|², computed so that it stays accurate when it is small."""
    a, b, c, d = multiply2(adjoint2(first), second)
    return abs(a - d) ** 2 / 4 + (abs(b) ** 2 + abs(c) ** 2) / 2


def axes_of(matrix: Matrix2) -> str:
    """Return the Pauli operators that commute with a gate, allowing for the rounding of a long product."""
    a, b, c, d = matrix
    x, y, z = abs(b + c), abs(b - c), abs(a - d)
    return "".join(axis for axis, off in zip("xyz", (y + z, x + z, x + y), strict=True) if off <= 20 * ROUNDING)


def _fingerprint(matrix: Matrix2) -> tuple[complex, ...]:
    """Return a key that is equal for gates that differ only by a phase and by rounding."""
    lead = next(entry for entry in matrix if abs(entry) > 0.31)
    entries = (entry * abs(lead) / lead for entry in matrix)
    return tuple(complex(round(entry.real, 10), round(entry.imag, 10)) for entry in entries)


_matrix_of = lru_cache(4096)(matrix2)


def product_of(rotations: Sequence[Rotation]) -> Matrix2:
    return reduce(multiply2, [_matrix_of(*rotation) for rotation in reversed(rotations)] or [IDENTITY])


@lru_cache(64)
def _products(gates: tuple[tuple[Rotation, int], ...]) -> dict[tuple[complex, ...], list[Rotation]]:
    """Find the cheapest sequence of fixed gates for each of their first few thousand products, by Dijkstra's search."""
    matrices = [matrix2(*rotation) for rotation, _ in gates]
    queue: list[tuple[int, tuple[int, ...], Matrix2]] = [(0, (), IDENTITY)]
    sequences: dict[tuple[complex, ...], list[Rotation]] = {}
    for _ in range(_MOST_PRODUCTS * 3):
        if not queue:
            break
        cost, sequence, matrix = heappop(queue)
        if (key := _fingerprint(matrix)) not in sequences:
            sequences[key] = [gates[at][0] for at in sequence]
            for at, gate in enumerate(matrices):
                heappush(queue, (cost + gates[at][1], (*sequence, at), multiply2(gate, matrix)))
    return sequences


class Basis:
    """The basis gates of one qubit."""

    def __init__(
        self, names: Collection[str], costs: Mapping[Rotation, int] | None = None, cost_of_an_angle: int = 1
    ) -> None:
        """An OpenQL platform gives `costs` for its fixed-angle gates, which are then preferred to free rotations."""
        self.cost_of_an_angle = cost_of_an_angle

        def first(*candidates: str) -> str | None:
            return next((name for name in candidates if name in names), None)

        self.z = first("rz", "p", "phase", "u1")
        self.general = first("U", "u", "u3")
        self.tilt = first("sx", "ry", "rx", "h")
        self.has_only_rx_ry = not (self.general or self.z) and "rx" in names and "ry" in names
        """Whether it has rotations about X and Y, and none about Z."""
        self.is_universal = bool(self.general or (self.z and self.tilt) or self.has_only_rx_ry)
        self.has_x = "x" in names
        fixed = (name for name in sorted(names) if name in GATES and GATES[name].euler and not GATES[name].params)
        self.costs = dict.fromkeys(((name, ()) for name in fixed), 1) if costs is None else dict(costs)
        self.prefers_fixed = costs is not None
        self.fixed = [(rotation, matrix2(*rotation)) for rotation in self.costs]

    def _single_gate_for(self, matrix: Matrix2, slack: float) -> list[Rotation] | None:
        """Match the identity or a single fixed gate, which saves building the table of products."""
        same = [rotation for rotation, native in self.fixed if _is_near(native, matrix, slack / 2)]
        if _is_near(IDENTITY, matrix, slack / 2):
            return []
        return [min(same, key=self.costs.__getitem__)] if same else None

    def _product_for(self, matrix: Matrix2) -> list[Rotation] | None:
        return _products(tuple(self.costs.items())).get(_fingerprint(matrix))

    def for_matrix(self, matrix: Matrix2, slack: float) -> list[Rotation] | None:
        if self.prefers_fixed and (sequence := self._single_gate_for(matrix, slack)) is not None:
            return sequence
        if self.prefers_fixed and (sequence := self._product_for(matrix)) is not None:
            return sequence
        if self.has_only_rx_ry:
            # Between H gates, X is Z, and Y is -Y.
            turned = euler_angles(multiply2(matrix2("h", ()), multiply2(matrix, matrix2("h", ()))))
            steps = _Z_AND_Y.for_angles(*turned, slack) or []
            rotations: list[Rotation] | None = [("rx", p) if name == "rz" else ("ry", (-p[0],)) for name, p in steps]
        else:
            rotations = self.for_angles(*euler_angles(matrix), slack)
        if (rotations is None or len(rotations) > 1) and (sequence := self._single_gate_for(matrix, slack)):
            return sequence
        return self._product_for(matrix) if rotations is None else rotations

    def cost_of(self, rotations: Sequence[Rotation]) -> float:
        return (
            sum(self.costs.get(rotation, self.cost_of_an_angle) for rotation in rotations)
            if self.prefers_fixed
            else len(rotations)
        )

    def for_run(self, run: Sequence[Rotation], slack: float) -> list[Rotation] | None:
        """Synthesise a run of gates. Where fixed gates are preferred, it may be cheapest to split the run."""
        whole = self.for_matrix(product_of(run), slack)
        if not self.prefers_fixed or len(run) < 2:
            return whole
        best: list[tuple[float, list[Rotation]]] = [(0, [])]
        for end in range(1, len(run) + 1):
            ways, matrix = [], IDENTITY
            for start in reversed(range(max(0, end - _LONGEST_PART), end)):
                matrix = multiply2(matrix, matrix2(*run[start]))
                if (
                    part := self.for_matrix(matrix, ROUNDING) if start == end - 1 else self._product_for(matrix)
                ) is not None:
                    ways.append((best[start][0] + self.cost_of(part), start, part))
            if not ways:
                return whole
            cost, start, part = min(ways, key=lambda way: way[0])
            best.append((cost, [*best[start][1], *part]))
        return whole if whole is not None and self.cost_of(whole) <= best[-1][0] else best[-1][1]

    def for_angles(self, theta: Angle, phi: Angle, lam: Angle, slack: float) -> list[Rotation] | None:
        """Synthesise U(θ, φ, λ), or return None if the basis gates cannot express it."""

        def tilts_by(angle: float) -> bool:
            return is_multiple(theta - angle, math.tau, slack)

        def turn(angle: Angle) -> list[Rotation]:
            if is_multiple(angle, math.tau, slack):
                return []
            return [(self.z or "", (angle if isinstance(angle, Linear) else _tidy(angle),))]

        if self.has_only_rx_ry:
            quarter: list[Rotation] = [("rx", (pi / 2,))]
            steps = _Z_AND_Y.for_angles(theta, phi, lam, slack) or []
            return [r for n, p in steps for r in ([(n, p)] if n == "ry" else [("rx", (-pi / 2,)), ("ry", p), *quarter])]
        if tilts_by(0) and (self.z or not turn(phi + lam)):
            return turn(phi + lam)
        if self.general:
            return [(self.general, (theta, phi, lam))]
        if self.z and self.has_x and tilts_by(pi):
            return [("x", ()), *turn(phi - lam + pi)]
        if not self.z or not self.tilt:
            return None
        # U(θ, φ, λ) is also U(-θ, φ + π, λ + π), which may need fewer rotations.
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


_Z_AND_Y = Basis(("rz", "ry"))
