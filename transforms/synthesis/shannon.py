"""Synthesis of any unitary, up to a global phase. The first qubit is the top bit of a matrix's indices.

This is the quantum Shannon decomposition of Shende, Bullock and Markov, "Synthesis of quantum logic circuits" (2006),
with their saving on two-qubit gates. It also has that of Krol and Al-Ars, "Beyond quantum Shannon" (2024), who fold two
CNOTs of each level into its middle. It takes 22/48·4**n - 3/2·2**n + 5/3 CNOTs on n qubits.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qstrata.dialects.semantics import matrices
from qstrata.dialects.semantics.gates import Step
from qstrata.dialects.semantics.matrices import Matrix, eigensystem
from qstrata.transforms.synthesis.controlled import multiplexed_rotation
from qstrata.transforms.synthesis.one_qubit import euler_angles
from qstrata.transforms.synthesis.steps import Qubit, on, on_qubits
from qstrata.transforms.synthesis.two_qubit import easing_diagonal, exactly

_ROUNDING = 1e-13
MOST_QUBITS = 9

Piece = Step | Matrix
"""A matrix stands for a gate on the last two qubits."""


def as_unitary(given: Any, slack: float = 1e-8) -> Matrix:
    """Return the nearest unitary to a matrix that is within `slack` of one, or raise a `ValueError` that says why."""
    try:
        matrix = np.array(given, dtype=np.complex128)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("must be rows of numbers") from None
    size = len(matrix) if matrix.ndim == 2 else 0
    if matrix.shape != (size, size) or size.bit_count() != 1 or not 2 <= size <= 1 << MOST_QUBITS:
        raise ValueError(f"must be square, for 1 to {MOST_QUBITS} qubits, and not of shape {matrix.shape}")
    if not (np.abs(matrix) < 2).all() or np.abs(matrix @ matrix.conj().T - np.eye(size)).max() > slack:
        raise ValueError(f"must be unitary, to within {slack}")
    # Newton's steps keep the zeros of a structured matrix exact, as a singular value decomposition would not.
    for _ in range(3):
        matrix = 1.5 * matrix - 0.5 * matrix @ matrix.conj().T @ matrix
    return matrix


def _is_zero(matrix: Matrix) -> bool:
    return bool(np.abs(matrix).max() < _ROUNDING)


def _demultiplex(on_zero: Matrix, on_one: Matrix) -> tuple[Matrix, list[float], Matrix]:
    """Demultiplex two unitaries into an earlier one, Z rotations of the selecting qubit, and a later one."""
    phases, later = eigensystem(on_zero @ on_one.conj().T)
    return (np.exp(0.5j * phases)[:, None] * later.conj().T) @ on_one, (-phases).tolist(), later


def _multiplexor(on_zero: Matrix, on_one: Matrix, qubits: Sequence[Qubit]) -> list[Piece]:
    earlier, angles, later = _demultiplex(on_zero, on_one)
    if max(angles) - min(angles) < _ROUNDING:
        return [Step("rz", (angles[0],), (qubits[0],)), *_pieces(later @ earlier, qubits[1:])]
    turns = multiplexed_rotation("rz", angles, qubits[1:], qubits[0])
    return [*_pieces(earlier, qubits[1:]), *turns, *_pieces(later, qubits[1:])]


def _pieces(unitary: Matrix, qubits: Sequence[Qubit]) -> list[Piece]:
    if _is_zero(unitary - unitary[0, 0] * np.eye(len(unitary))):
        return []
    if len(qubits) == 2:
        return [unitary]
    half, top, rest = len(unitary) // 2, qubits[0], qubits[1:]
    if _is_zero(unitary[:half, half:]):
        return _multiplexor(unitary[:half, :half], unitary[half:, half:], qubits)
    from scipy.linalg import cossin

    last, angles, first = cossin(unitary, p=half, q=half, separate=True)
    # The Y rotations between them are Z rotations between H gates, with an S absorbed into each side.
    earliest, early_angles, early = _demultiplex(first[0], -1j * first[1])
    late, late_angles, latest = _demultiplex(last[0], 1j * last[1])
    turn, signs = np.exp(-1j * angles), np.repeat([1, -1], half // 2)
    middle = (late * turn) @ early, signs[:, None] * ((late * turn.conj()) @ early) * signs
    before, after = (multiplexed_rotation("rz", given, rest, top)[:-1] for given in (early_angles, late_angles))
    inside = [on("h", top), *_multiplexor(*middle, qubits), on("h", top)]
    return [*_pieces(earliest, rest), *before, *inside, *after[::-1], *_pieces(latest, rest)]


def synthesize(unitary: Matrix, qubits: Sequence[Qubit]) -> list[Step]:
    if len(qubits) == 1:
        a, b, c, d = map(complex, unitary.ravel())
        return [Step("U", euler_angles((a, b, c, d)), tuple(qubits))]
    pieces, steps = _pieces(unitary, qubits), list[Step]()
    left, owed = sum(not isinstance(piece, Step) for piece in pieces), np.ones(4, complex)
    for piece in pieces:
        if isinstance(piece, Step):
            steps.append(piece)
            continue
        # The gates between two of these use their qubits only as controls, so a diagonal carries over to the next.
        whole, left = piece * owed, left - 1
        easing = easing_diagonal(whole) if left else np.ones(4, complex)
        steps += on_qubits(exactly(easing[:, None] * whole), qubits[-2:])
        owed = easing.conj()
    return steps


def with_global_phase(unitary: Matrix, qubits: Sequence[Qubit]) -> list[Step]:
    """Like `synthesize`, with a final `gphase` that makes the result exact."""
    steps, state = synthesize(unitary, qubits), np.zeros((2,) * len(qubits), complex)
    state.flat[0] = 1
    for name, params, targets in steps:
        state = matrices.apply_to_axes(matrices.matrix_of(name, params), state, list(map(qubits.index, targets)))
    return [*steps, Step("gphase", (float(np.angle(np.vdot(state, unitary[:, 0]))),), ())]
