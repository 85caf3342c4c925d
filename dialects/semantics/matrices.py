"""The gate table as matrices. The first qubit is the most significant bit of an index."""

import cmath
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from qstrata.dialects.semantics.gates import GATES, matrix2

Matrix = NDArray[np.complex128]

_BRANCH_CUT_MARGIN = 1e-9


def matrix_of(name: str, params: tuple[float, ...]) -> Matrix:
    gate = GATES[name]
    if gate.euler:
        return np.array(matrix2(name, params)).reshape(2, 2)
    if gate.base:
        return controlled(matrix_of(gate.base, params), [1] * gate.controls)
    if gate.body:
        return product(gate.qubits, ((matrix_of(n, p), qubits) for n, p, qubits in gate.body(*params)))
    return np.array([[cmath.exp(1j * params[0])]])


def controlled(matrix: Matrix, states: Sequence[int]) -> Matrix:
    """Return `matrix` on the last qubits, controlled on the first qubits being in `states`."""
    size = len(matrix)
    whole = np.eye(size << len(states), dtype=np.complex128)
    start = size * sum(state << position for position, state in enumerate(reversed(states)))
    whole[start : start + size, start : start + size] = matrix
    return whole


def apply_to_axes(matrix: Matrix, tensor: Matrix, axes: Sequence[int]) -> Matrix:
    count = len(axes)
    moved = np.tensordot(matrix.reshape((2,) * (2 * count)), tensor, (range(count, 2 * count), axes))
    return np.moveaxis(moved, range(count), axes)


def product(qubits: int, factors: Iterable[tuple[Matrix, Sequence[int]]]) -> Matrix:
    """The matrix of a circuit, given as matrices and the qubits that each acts on, earliest first."""
    size = 1 << qubits
    tensor: Matrix = np.eye(size, dtype=np.complex128).reshape((2,) * qubits + (size,))
    for matrix, axes in factors:
        tensor = apply_to_axes(matrix, tensor, axes)
    return tensor.reshape(size, size)


def eigensystem(unitary: Matrix) -> tuple[NDArray[np.float64], Matrix]:
    """Eigenphases in (-π, π], and a unitary whose columns are their eigenvectors."""
    if not np.any(np.abs(unitary - np.diag(np.diag(unitary))) > 1e-14):
        triangle, vectors = unitary, np.eye(len(unitary), dtype=np.complex128)
    else:
        # Unlike `eig`, the Schur form keeps the vectors of a repeated eigenvalue orthogonal.
        from scipy.linalg import schur

        triangle, vectors = schur(unitary, output="complex")
    phases = np.angle(np.diag(triangle))
    # Rounding must not move an eigenvalue of -1 across the branch cut.
    return np.where(phases < _BRANCH_CUT_MARGIN - math.pi, phases + math.tau, phases), vectors
