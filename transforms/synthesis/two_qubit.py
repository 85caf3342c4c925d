"""Synthesis of any two-qubit gate in the fewest entangling gates, up to a global phase.

The KAK decomposition writes it as exp(i(a XX + b YY + c ZZ)) between one-qubit gates, using the magic basis of Kraus
and Cirac (2001). It takes at most three CNOTs, by the criteria of Shende, Markov and Bullock (2004). The first qubit is
the top bit.
"""

import cmath
import math
from collections.abc import Sequence
from functools import cache
from math import pi
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstrata.dialects.semantics.gates import Matrix2, Step, matrix2, multiply2
from qstrata.dialects.semantics.matrices import Matrix, matrix_of
from qstrata.transforms.synthesis.one_qubit import IDENTITY, euler_angles
from qstrata.transforms.synthesis.steps import on

EXACT = 1e-22
"""An infidelity that is only rounding."""
_MAGIC = np.array([[1, 0, 0, 1j], [0, 1j, 1, 0], [0, 1j, -1, 0], [1, 0, 0, -1j]]) / math.sqrt(2)
_PAULIS: tuple[Matrix2, ...] = ((0, 1, 1, 0), (0, -1j, 1j, 0), (1, 0, 0, -1))
_SWAPPED = [0, 2, 1, 3]
_ZZ = np.array([1, -1, -1, 1])
_YY = np.fliplr(np.diag([-1, 1, 1, -1]))
_GOLDEN_ANGLE = pi * (3 - math.sqrt(5))


class Canonical(NamedTuple):
    """A KAK decomposition. Its coordinates are within π/4 of zero, largest first, and only the last can be negative."""

    before: tuple[Matrix2, Matrix2]
    coordinates: tuple[float, float, float]
    after: tuple[Matrix2, Matrix2]


@cache
def _fixed_matrix(name: str, is_reversed: bool) -> Matrix:
    return _matrix(name, (), is_reversed)


def _matrix(name: str, params: tuple[float, ...], is_reversed: bool) -> Matrix:
    matrix = matrix_of(name, params)
    return matrix[_SWAPPED][:, _SWAPPED] if is_reversed else matrix


def _side_by_side(first: Matrix2, second: Matrix2) -> Matrix:
    (a, b, c, d), (e, f, g, h) = first, second
    rows = [(a * e, a * f, b * e, b * f), (a * g, a * h, b * g, b * h), (c * e, c * f, d * e, d * f)]
    return np.array([*rows, (c * g, c * h, d * g, d * h)], dtype=np.complex128)


def unitary_of(steps: Sequence[Step]) -> Matrix:
    """Return the unitary of steps on qubits 0 and 1."""
    total, waiting = None, [IDENTITY, IDENTITY]
    for name, params, qubits in steps:
        if len(qubits) == 1:
            waiting[qubits[0]] = multiply2(matrix2(name, params), waiting[qubits[0]])
            continue
        gate = _matrix(name, params, qubits[0] == 1) if params else _fixed_matrix(name, qubits[0] == 1)
        if waiting != [IDENTITY, IDENTITY]:
            gate, waiting = gate @ _side_by_side(*waiting), [IDENTITY, IDENTITY]
        total = gate if total is None else gate @ total
    return _side_by_side(*waiting) if total is None else _side_by_side(*waiting) @ total


def then_swap(unitary: Matrix) -> Matrix:
    return unitary[..., _SWAPPED, :]


def _special(unitaries: Matrix) -> Matrix:
    scaled: Matrix = unitaries / (np.linalg.det(unitaries) ** 0.25)[..., None, None]
    return scaled


def sizes_of(unitaries: Matrix) -> NDArray[np.float64]:
    """Return the magnitudes of the KAK coordinates, largest first, for each of a stack of unitaries."""
    magic = _MAGIC.conj().T @ _special(unitaries) @ _MAGIC
    phases = np.angle(np.linalg.eigvals(np.swapaxes(magic, -1, -2) @ magic))[..., :3]
    coordinates = (phases + np.roll(phases, 1, -1)) / 4
    return -np.sort(-np.abs((coordinates + pi / 4) % (pi / 2) - pi / 4), -1)


def fewest(sizes: Sequence[float], entangler: str, tolerance: float) -> tuple[int, float]:
    """Return the fewest `cx`, `rzz` or `iswap` gates that come within `tolerance`, and a bound on their infidelity."""
    a, b, c = (math.sin(size) ** 2 for size in sizes)
    off_a, off_b = (math.sin(pi / 4 - size) ** 2 for size in sizes[:2])
    one = {"cx": off_a + b + c, "rzz": b + c, "iswap": off_a + off_b + c}[entangler]
    return next(pair for pair in enumerate((a + b + c, one, c, 0.0)) if pair[1] <= max(tolerance, EXACT))


def _real_eigenvectors(symmetric: Matrix) -> Any:
    """The real and imaginary parts commute, so a generic mix of them has the eigenvectors of the whole matrix."""
    best, least = None, math.inf
    for attempt in range(1, 40):
        _, vectors = np.linalg.eigh((symmetric * cmath.exp(1j * _GOLDEN_ANGLE * attempt)).real)
        diagonal = vectors.T @ symmetric @ vectors
        if (residue := np.abs(diagonal - np.diag(np.diagonal(diagonal))).max()) < least:
            best, least = vectors, residue
        if least < 1e-14 * attempt * attempt:
            break
    return best


def _factors(product: Matrix) -> list[Matrix2]:
    """Factor a tensor product into its two one-qubit gates, each up to a phase."""
    table = product.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = divmod(int(np.abs(table).argmax()), 4)
    parts = (part * math.sqrt(2) / np.linalg.norm(part) for part in (table[:, column], table[row]))
    return [(a, b, c, d) for a, b, c, d in (part.tolist() for part in parts)]


def canonical(unitary: Matrix) -> Canonical:
    magic = _MAGIC.conj().T @ _special(unitary) @ _MAGIC
    vectors = _real_eigenvectors(symmetric := magic.T @ magic)
    vectors[:, 0] *= np.sign(np.linalg.det(vectors))
    phases = np.angle(np.diagonal(vectors.T @ symmetric @ vectors)) / 2
    phases[2] -= phases.sum()
    after = _factors(_MAGIC @ (magic @ vectors * np.exp(-1j * phases)) @ _MAGIC.conj().T)
    before = _factors(_MAGIC @ vectors.T @ _MAGIC.conj().T)
    first, second, _, last = phases.tolist()
    point = [(first + second) / 2, (second + last) / 2, (first + last) / 2]

    def conjugate(gate: Matrix2, qubits: tuple[int, ...]) -> None:
        for qubit in qubits:
            before[qubit], after[qubit] = multiply2(gate, before[qubit]), multiply2(after[qubit], gate)

    for axis in range(3):
        quarters = round(point[axis] / (pi / 2))
        point[axis] -= quarters * pi / 2
        before[:] = [multiply2(_PAULIS[axis], gate) for gate in before] if quarters % 2 else before
    for low, high in ((0, 1), (1, 2), (0, 1)):
        if abs(point[low]) < abs(point[high]):
            point[low], point[high] = point[high], point[low]
            a, b, c, d = ((p + q) / math.sqrt(2) for p, q in zip(_PAULIS[low], _PAULIS[high], strict=True))
            conjugate((a, b, c, d), (0, 1))
    for axis in (0, 1):
        if point[axis] < 0:
            point[axis], point[2] = -point[axis], -point[2]
            conjugate(_PAULIS[1 - axis], (0,))
    return Canonical((before[0], before[1]), (point[0], point[1], point[2]), (after[0], after[1]))


def _turn(name: str, angle: float, *qubits: int) -> list[Step]:
    return [Step(name, (angle,), (qubit,)) for qubit in qubits]


def _by_cx(a: float, b: float, c: float, count: int) -> list[Step]:
    cx = on("cx", 0, 1)
    if count == 1:
        return [on("h", 0), on("sdg", 0), on("sxdg", 1), cx, on("h", 0)]
    if count == 2:
        inside = [*_turn("rx", -2 * a, 0), *_turn("rz", -2 * b, 1)]
        return [*_turn("rx", pi / 2, 0, 1), cx, *inside, cx, *_turn("rx", -pi / 2, 0, 1)]
    first = [on("sdg", 1), cx, on("s", 0), on("s", 1), *_turn("rx", 2 * b, 0)]
    return [*first, on("h", 1), cx, on("h", 1), *_turn("rx", -2 * a, 0), *_turn("rz", -2 * c, 1), cx] if count else []


def _by_rzz(coordinates: Sequence[float], count: int) -> list[Step]:
    steps: list[Step] = []
    for size, (name, angle) in zip(coordinates[:count], (("ry", pi / 2), ("rx", pi / 2), ("rz", 0.0)), strict=False):
        steps += [*_turn(name, angle, 0, 1), Step("rzz", (-2 * size,), (0, 1)), *_turn(name, -angle, 0, 1)]
    return steps


def _by_iswap(steps: list[Step]) -> list[Step]:
    """An `iswap` is a `cz` and a swap, so the qubits are exchanged at each `cx` of these steps."""
    found, positions = list[Step](), [0, 1]
    for step in steps:
        if step.name != "cx":
            found.append(step._replace(qubits=(positions[step.qubits[0]],)))
            continue
        found += on("h", positions[1]), on("sdg", 0), on("sdg", 1), on("iswap", 0, 1), on("h", positions[0])
        positions.reverse()
    return found


def _fused(steps: list[Step], before: Sequence[Matrix2], after: Sequence[Matrix2]) -> list[Step]:
    found, waiting = list[Step](), list(before)
    for step in steps:
        if len(step.qubits) == 1:
            waiting[step.qubits[0]] = multiply2(matrix2(step.name, step.params), waiting[step.qubits[0]])
        else:
            found += (*(Step("U", euler_angles(waiting[q]), (q,)) for q in (0, 1) if waiting[q] is not IDENTITY), step)
            waiting = [IDENTITY, IDENTITY]
    return [*found, *(Step("U", euler_angles(multiply2(after[q], waiting[q])), (q,)) for q in (0, 1))]


@cache
def _clifford_cores(count: int) -> tuple[list[list[Step]], Matrix]:
    """Return circuits that, with one-qubit gates after them, make every Clifford gate, and their inverse matrices."""
    turns = [(), ("h",), ("sx",), ("s",), ("s", "h"), ("h", "s")] if count in (1, 2) else [()]
    core = [on("cx", at % 2, 1 - at % 2) for at in range(count)]
    circuits = [[*(on(name, 0) for name in a), *(on(name, 1) for name in b), *core] for a in turns for b in turns]
    return circuits, np.array([unitary_of(circuit).conj().T for circuit in circuits])


def _as_clifford(unitary: Matrix, count: int) -> list[Step] | None:
    """Synthesise a Clifford gate from Clifford gates. Most of its many KAK decompositions would use others."""
    sizes = np.abs(unitary) ** 2 * 4
    if np.abs(sizes - np.round(sizes)).max() > 1e-12:
        return None
    for circuit, inverse in zip(*_clifford_cores(count), strict=True):
        after = _factors(rest := unitary @ inverse)
        overlap = np.vdot(product := _side_by_side(*after), rest) / 4
        if np.abs(product * overlap - rest).max() < 1e-13:
            return _fused(circuit, (IDENTITY, IDENTITY), after)
    return None


def with_count(unitary: Matrix, entangler: str, count: int) -> list[Step]:
    """Return the nearest circuit on qubits 0 and 1 that has `count` entangling gates."""
    if entangler == "iswap":
        steps = with_count(then_swap(unitary) if count % 2 else unitary, "cx", count)
        return _fused(_by_iswap(steps), (IDENTITY, IDENTITY), (IDENTITY, IDENTITY))
    if entangler == "cx" and (clifford := _as_clifford(unitary, count)):
        return clifford
    before, coordinates, after = canonical(unitary)
    return _fused(_by_cx(*coordinates, count) if entangler == "cx" else _by_rzz(coordinates, count), before, after)


def exactly(unitary: Matrix, entangler: str = "cx") -> list[Step]:
    return with_count(unitary, entangler, fewest(sizes_of(unitary).tolist(), entangler, EXACT)[0])


def easing_diagonal(unitary: Matrix) -> Matrix:
    """Return the diagonal of a gate that, applied after a unitary, lets two CNOTs implement the product."""
    special = _special(unitary)
    invariant = np.diagonal(special @ _YY @ special.T @ _YY)
    diagonal: Matrix = np.exp(0.5j * math.atan2(-invariant.sum().imag, (invariant * _ZZ).sum().real) * _ZZ)
    return diagonal
