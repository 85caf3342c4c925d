"""The state of the qubits, as a product of clusters, so that only entangled qubits take up room."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.gates import Matrix2, multiply2
from qstrata.dialects.semantics.limits import Limits
from qstrata.dialects.semantics.matrices import Matrix, apply_to_axes

_MOST_EAGER_QUBITS = 18
_SIZES_TO_SPLIT = range(8, 21)
"""The cluster sizes at which unentangled qubits are split off.

A smaller cluster is cheap anyway, and a larger one should not be computed until it is read.
"""
_NO_WEIGHT = 1e-14

Step = Callable[[Matrix], Matrix]
Index = tuple[slice, ...]


class TooEntangled(ExecutionError):
    """The state has outgrown its limit."""


class Outcomes(NamedTuple):
    """The joint distribution of some qubits, as independent tables."""

    tables: list[NDArray[np.float64]]
    bits: Callable[[Sequence[NDArray[np.int64]]], dict[int, NDArray[np.int64]]]
    """Maps a column of indices for each table to a column of bits for each qubit."""


class Cluster:
    """Amplitudes with an axis for each qubit.

    Gates on a large cluster are queued until it is read, so no time is spent on a cluster that outgrows the limit.
    """

    __slots__ = ("_amplitudes", "_backlog", "qubits", "shared_gates")

    def __init__(self, qubits: list[int], amplitudes: Matrix) -> None:
        self.qubits = qubits
        self._amplitudes = amplitudes
        self._backlog: deque[Step] | None = None
        self.shared_gates: list[int] = []
        """The qubits of each multi-qubit gate since the last search for qubits to split off."""

    @property
    def amplitudes(self) -> Matrix:
        while self._backlog:
            self._amplitudes = self._backlog.popleft()(self._amplitudes)
        return self._amplitudes

    def change(self, step: Step) -> None:
        if len(self.qubits) <= _MOST_EAGER_QUBITS:
            self._amplitudes = step(self.amplitudes)
        else:
            self._backlog = self._backlog or deque()
            self._backlog.append(step)

    def where(self, states: Sequence[tuple[int, int]]) -> Index:
        """Return the index of the part in which some qubits have given states. The index keeps every axis."""
        index = [slice(None)] * len(self.qubits)
        for qubit, state in states:
            index[self.qubits.index(qubit)] = slice(state, state + 1)
        return tuple(index)

    def rotate(self, qubit: int, matrix: Matrix2, controls: Sequence[tuple[int, int]] = ()) -> None:
        halves = [self.where([*controls, (qubit, state)]) for state in (0, 1)] if controls else []
        self.change(partial(_rotate, matrix, self.qubits.index(qubit), halves))

    def split_off(self, qubit: int) -> "Cluster | None":
        """Move a qubit to a new cluster if it is not entangled, and return that cluster."""
        axis = self.qubits.index(qubit)
        halves = np.moveaxis(self.amplitudes, axis, 0).reshape(2, -1)
        weights, states = np.linalg.eigh(halves @ halves.conj().T)
        if weights[0] > _NO_WEIGHT:
            return None
        del self.qubits[axis]
        self._amplitudes = (states[:, 1].conj() @ halves).reshape((2,) * len(self.qubits))
        return Cluster([qubit], states[:, 1].copy())


class StateVector:
    """Every qubit starts in |0⟩. Single-qubit gates are multiplied together until something else needs their qubit."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.clusters: dict[int, Cluster] = {}
        self.pending: dict[int, Matrix2] = {}

    def copy(self) -> "StateVector":
        other = StateVector(self.limits)
        copies = {c: Cluster(list(c.qubits), c.amplitudes.copy()) for c in set(self.clusters.values())}
        for cluster, copy in copies.items():
            copy.shared_gates = list(cluster.shared_gates)
        other.clusters = {qubit: copies[cluster] for qubit, cluster in self.clusters.items()}
        other.pending = dict(self.pending)
        return other

    @property
    def size(self) -> int:
        return sum(1 << len(cluster.qubits) for cluster in set(self.clusters.values()))

    def rotate(self, qubit: int, matrix: Matrix2) -> None:
        earlier = self.pending.get(qubit)
        self.pending[qubit] = matrix if earlier is None else multiply2(matrix, earlier)

    def cluster_of(self, qubit: int) -> Cluster:
        """Apply a qubit's pending gates, and return its cluster."""
        matrix, cluster = self.pending.pop(qubit, None), self.clusters.get(qubit)
        if cluster is None:
            amplitudes = np.array([1, 0] if matrix is None else matrix[::2], dtype=np.complex128)
            cluster = self.clusters[qubit] = Cluster([qubit], amplitudes)
        elif matrix is not None:
            cluster.rotate(qubit, matrix)
        return cluster

    def _split_off_others(self, cluster: Cluster, needed: Sequence[int]) -> None:
        """Split unentangled qubits off a cluster.

        Otherwise each idle qubit that routing has swapped through would double the state. A qubit needs at least two
        gates to become entangled and then disentangled, so only such qubits are tested.
        """
        if len(cluster.qubits) in _SIZES_TO_SPLIT:
            counts = Counter(qubit for qubit in cluster.shared_gates if qubit in cluster.qubits)
            for qubit in [qubit for qubit, count in counts.items() if count > 1 and qubit not in needed]:
                del counts[qubit]
                self.clusters[qubit] = cluster.split_off(qubit) or cluster
            cluster.shared_gates = list(counts.elements())

    def _joined(self, qubits: Sequence[int]) -> Cluster:
        parts = dict.fromkeys(map(self.cluster_of, qubits))
        for part in parts if len(parts) > 1 else ():
            self._split_off_others(part, qubits)
        whole, *others = sorted(parts, key=lambda c: -len(c.qubits))
        size, most = sum(len(part.qubits) for part in parts), self.limits.qubits
        if size > most:
            raise TooEntangled(
                f"this would entangle {size} qubits, and at most {most} can be emulated {self.limits.stated('qubits')}"
            )
        for part in others:
            whole.qubits = part.qubits + whole.qubits
            whole.change(partial(_join, part))
            whole.shared_gates += part.shared_gates
            self.clusters.update(dict.fromkeys(part.qubits, whole))
        whole.shared_gates += qubits
        return whole

    def _uncertain_controls(self, controls: Sequence[tuple[int, int]]) -> list[tuple[int, int]] | None:
        """Return the controls that may or may not be met, or None if one of them certainly is not."""
        uncertain = []
        for qubit, state in controls:
            cluster = self.cluster_of(qubit)
            if len(cluster.qubits) > 1 or min(np.abs(cluster.amplitudes)) > 1e-14:
                uncertain.append((qubit, state))
            elif abs(cluster.amplitudes[state]) < 0.5:
                return None
        return uncertain

    def apply(self, matrix: Matrix, targets: Sequence[int], controls: Sequence[tuple[int, int]] = ()) -> None:
        """Apply a matrix where each control has its given state. The first target is the most significant bit."""
        uncertain = self._uncertain_controls(controls)
        if uncertain is None or not (uncertain or targets):
            return
        if len(targets) == 1 and not uncertain:
            a, b, c, d = matrix.ravel().tolist()
            self.rotate(targets[0], (a, b, c, d))
            return
        cluster = self._joined([*(qubit for qubit, _ in uncertain), *targets])
        if len(targets) == 1:
            a, b, c, d = matrix.ravel().tolist()
            cluster.rotate(targets[0], (a, b, c, d), uncertain)
        else:
            cluster.change(partial(_apply, matrix, cluster.where(uncertain), list(map(cluster.qubits.index, targets))))

    def phase_on_ones(self, qubits: Sequence[int], factor: complex) -> None:
        self.apply(np.array([[factor]]), (), [(qubit, 1) for qubit in qubits])

    def _chances(self, qubits: Sequence[int]) -> NDArray[np.float64]:
        """Return the distribution of some qubits of one cluster. The first qubit is the most significant bit."""
        (cluster,) = {self.cluster_of(qubit) for qubit in qubits}
        if len(cluster.qubits) == 1:
            zero, one = (abs(amplitude) ** 2 for amplitude in cluster.amplitudes.tolist())
            return np.array([zero / (zero + one), one / (zero + one)])
        weights = cluster.amplitudes.real**2 + cluster.amplitudes.imag**2
        axes = [cluster.qubits.index(qubit) for qubit in qubits]
        marginal = np.moveaxis(weights, axes, range(len(axes))).reshape(1 << len(axes), -1).sum(axis=1)
        return np.asarray(marginal / marginal.sum(), dtype=np.float64)

    def is_entangled(self, qubit: int) -> bool:
        return len(self.cluster_of(qubit).qubits) > 1

    def chance_of_one(self, qubit: int) -> float:
        return float(self._chances([qubit])[1])

    def outcomes(self, qubits: Sequence[int]) -> Outcomes:
        groups: dict[Cluster, list[int]] = {}
        for qubit in qubits:
            groups.setdefault(self.cluster_of(qubit), []).append(qubit)

        def bits(columns: Sequence[NDArray[np.int64]]) -> dict[int, NDArray[np.int64]]:
            pairs = zip(groups.values(), columns, strict=True)
            return {
                qubit: column >> position & 1 for group, column in pairs for position, qubit in enumerate(group[::-1])
            }

        return Outcomes(list(map(self._chances, groups.values())), bits)

    def collapse(self, qubit: int, state: int) -> None:
        """Project a qubit, which then leaves its cluster."""
        cluster = self.cluster_of(qubit)
        if len(cluster.qubits) > 1:
            rest = cluster.amplitudes.take(state, axis=cluster.qubits.index(qubit))
            cluster.qubits.remove(qubit)
            cluster.change(lambda _: rest / np.sqrt(np.vdot(rest, rest).real))
        del self.clusters[qubit]
        if state:
            self.pending[qubit] = (0, 1, 1, 0)


def _join(part: Cluster, amplitudes: Matrix) -> Matrix:
    joined: Matrix = np.multiply.outer(part.amplitudes, amplitudes)
    return joined


def _apply(matrix: Matrix, where: Index, axes: list[int], amplitudes: Matrix) -> Matrix:
    part = amplitudes[where]
    if axes:
        part[...] = apply_to_axes(matrix, part, axes)
    else:
        part *= matrix[0, 0]
    return amplitudes


def _rotate(matrix: Matrix2, axis: int, halves: list[Index], amplitudes: Matrix) -> Matrix:
    a, b, c, d = matrix
    if halves:
        zero, one = amplitudes[halves[0]], amplitudes[halves[1]]
    else:
        folded = amplitudes.reshape(1 << axis, 2, -1)
        zero, one = folded[:, 0], folded[:, 1]
    crossed = zero * c
    zero *= a
    zero += one * b
    one *= d
    one += crossed
    return amplitudes
