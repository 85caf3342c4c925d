"""The state of the qubits as a stabiliser tableau in Stim.

It scales to many qubits, but every gate must be Clifford.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.gates import Matrix2, multiply2
from qstrata.dialects.semantics.limits import Limits
from qstrata.dialects.semantics.matrices import Matrix, controlled
from qstrata.runtime.simulation.state_vector import Outcomes

_TOLERANCE = 1e-5
"""How far a matrix entry may be from that of a Clifford. Stim alone would round a matrix that is far from one."""
_MOST_QUBITS_IN_A_GATE = 6


class NotClifford(ExecutionError):
    def __init__(self) -> None:
        super().__init__("what acts on these qubits up to here is not Clifford, so Stim cannot run it")


@lru_cache(4096)
def _tableau(entries: tuple[complex, ...]) -> Any:
    matrix = np.array(entries).reshape((round(len(entries) ** 0.5),) * 2)
    try:
        tableau = stim.Tableau.from_unitary_matrix(matrix.tolist(), endian="big")
    except ValueError:
        raise NotClifford from None
    nearest = tableau.to_unitary_matrix(endian="big")
    if np.abs(nearest * np.vdot(nearest, matrix) / len(matrix) - matrix).max() > _TOLERANCE:
        raise NotClifford
    return tableau


class Stabilizers:
    """A state with the interface of `StateVector`.

    Consecutive single-qubit gates are multiplied first, so only their product must be Clifford.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits, self.simulator = limits, stim.TableauSimulator(seed=0)
        self.numbers: dict[int, int] = {}
        self.pending: dict[int, Matrix2] = {}

    def copy(self) -> "Stabilizers":
        other = object.__new__(Stabilizers)
        other.limits, other.simulator = self.limits, self.simulator.copy(copy_rng=True)
        other.numbers, other.pending = dict(self.numbers), dict(self.pending)
        return other

    @property
    def size(self) -> int:
        return len(self.numbers) ** 2 // 32

    def rotate(self, qubit: int, matrix: Matrix2) -> None:
        self.pending[qubit] = multiply2(matrix, self.pending.get(qubit, (1, 0, 0, 1)))

    def _number(self, qubit: int) -> int:
        """Apply a qubit's pending gates, and return its index in the tableau."""
        number = self.numbers.setdefault(qubit, len(self.numbers))
        if qubit in self.pending:
            self.simulator.do_tableau(_tableau(self.pending[qubit]), [number])
            del self.pending[qubit]
        return number

    def apply(self, matrix: Matrix, targets: Sequence[int], controls: Sequence[tuple[int, int]] = ()) -> None:
        qubits = [*(qubit for qubit, _ in controls), *targets]
        if len(qubits) > _MOST_QUBITS_IN_A_GATE:
            raise NotClifford
        entries = tuple(controlled(matrix, [state for _, state in controls]).ravel().tolist())
        if len(qubits) == 1:
            self.rotate(qubits[0], (entries[0], entries[1], entries[2], entries[3]))
        elif qubits:
            self.simulator.do_tableau(_tableau(entries), list(map(self._number, qubits)))

    def phase_on_ones(self, qubits: Sequence[int], factor: complex) -> None:
        self.apply(np.array([[factor]]), (), [(qubit, 1) for qubit in qubits])

    def is_entangled(self, qubit: int) -> bool:
        return not self.simulator.peek_bloch(self._number(qubit)).weight

    def chance_of_one(self, qubit: int) -> float:
        return float(1 - self.simulator.peek_z(self._number(qubit))) / 2

    def collapse(self, qubit: int, state: int) -> None:
        if self.simulator.peek_z(number := self._number(qubit)) == 2 * state - 1:
            self.simulator.x(number)
        self.simulator.postselect_z(number, desired_value=bool(state))

    def outcomes(self, qubits: Sequence[int]) -> Outcomes:
        """Return the joint distribution of some qubits.

        The outcomes form an affine space over GF(2), so each table is a fair coin for one of its generators.
        """
        numbers = list(map(self._number, qubits))
        simulator, first, flips = self.simulator.copy(copy_rng=True), list[bool](), list[list[bool]]()
        for at, number in enumerate(numbers):
            bit, kickback = simulator.measure_kickback(number)
            if kickback is not None:
                if bit:
                    simulator.do_pauli_string(kickback)
                flips.append([later >= at and kickback[other] in (1, 2) for later, other in enumerate(numbers)])
            first.append(bit and kickback is None)

        def bits(columns: Sequence[NDArray[np.int64]]) -> dict[int, NDArray[np.int64]]:
            sums = np.array(flips or [[False] * len(first)], np.int64).T @ np.array(columns)
            return dict(zip(qubits, (sums + np.array(first)[:, None]) % 2, strict=True))

        return Outcomes([np.array([0.5, 0.5])] * len(flips) or [np.ones(1)], bits)
