"""The state of the qubits, as a product of clusters, so that only entangled qubits take up room."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qstrata.dialects.arithmetic import Fault
from qstrata.dialects.gates import Matrix2, multiply2
from qstrata.dialects.matrices import Matrix, apply_to_axes

MOST_ENTANGLED_QUBITS = 27


class Cluster:
    """Amplitudes with an axis for each qubit."""

    __slots__ = ("amplitudes", "qubits")

    def __init__(self, qubits: list[int], amplitudes: Matrix) -> None:
        self.qubits = qubits
        self.amplitudes = amplitudes

    def where(self, states: Sequence[tuple[int, int]]) -> tuple[slice, ...]:
        """The index of the part in which some qubits have given states. It keeps every axis."""
        index = [slice(None)] * len(self.qubits)
        for qubit, state in states:
            index[self.qubits.index(qubit)] = slice(state, state + 1)
        return tuple(index)


class StateVector:
    """A qubit starts in |0⟩. Gates on one qubit are multiplied up until something else needs it."""

    def __init__(self) -> None:
        self.clusters: dict[int, Cluster] = {}
        self.pending: dict[int, Matrix2] = {}

    def copy(self) -> "StateVector":
        other = StateVector()
        copies = {c: Cluster(list(c.qubits), c.amplitudes.copy()) for c in set(self.clusters.values())}
        other.clusters = {qubit: copies[cluster] for qubit, cluster in self.clusters.items()}
        other.pending = dict(self.pending)
        return other

    def rotate(self, qubit: int, matrix: Matrix2) -> None:
        earlier = self.pending.get(qubit)
        self.pending[qubit] = matrix if earlier is None else multiply2(matrix, earlier)

    def cluster_of(self, qubit: int) -> Cluster:
        """A qubit's cluster, with its pending gates applied."""
        matrix, cluster = self.pending.pop(qubit, None), self.clusters.get(qubit)
        if cluster is None:
            amplitudes = np.array([1, 0] if matrix is None else matrix[::2], dtype=np.complex128)
            cluster = self.clusters[qubit] = Cluster([qubit], amplitudes)
        elif matrix is not None:
            _rotate(cluster, qubit, matrix, ())
        return cluster

    def _joined(self, qubits: Sequence[int]) -> Cluster:
        whole, *others = sorted(dict.fromkeys(map(self.cluster_of, qubits)), key=lambda c: -len(c.qubits))
        if (size := sum(len(part.qubits) for part in (whole, *others))) > MOST_ENTANGLED_QUBITS:
            raise Fault(f"this would entangle {size} qubits, and at most {MOST_ENTANGLED_QUBITS} can be simulated")
        for part in others:
            whole.amplitudes = np.multiply.outer(part.amplitudes, whole.amplitudes)
            whole.qubits = part.qubits + whole.qubits
            self.clusters.update(dict.fromkeys(part.qubits, whole))
        return whole

    def _undecided(self, controls: Sequence[tuple[int, int]]) -> list[tuple[int, int]] | None:
        """The controls that are not certain to be met, or None if one is certain not to be."""
        left = []
        for qubit, state in controls:
            cluster = self.cluster_of(qubit)
            if len(cluster.qubits) > 1 or min(np.abs(cluster.amplitudes)) > 1e-14:
                left.append((qubit, state))
            elif abs(cluster.amplitudes[state]) < 0.5:
                return None
        return left

    def apply(self, matrix: Matrix, targets: Sequence[int], controls: Sequence[tuple[int, int]] = ()) -> None:
        """A matrix on some qubits, the first its top bit, where each control has its given state."""
        left = self._undecided(controls)
        if left is None or not (left or targets):
            return
        if len(targets) == 1 and not left:
            a, b, c, d = matrix.ravel().tolist()
            self.rotate(targets[0], (a, b, c, d))
            return
        cluster = self._joined([*(qubit for qubit, _ in left), *targets])
        if len(targets) == 1:
            a, b, c, d = matrix.ravel().tolist()
            _rotate(cluster, targets[0], (a, b, c, d), left)
            return
        part = cluster.amplitudes[cluster.where(left)]
        if targets:
            part[...] = apply_to_axes(matrix, part, [cluster.qubits.index(qubit) for qubit in targets])
        else:
            part *= matrix[0, 0]

    def phase_on_ones(self, qubits: Sequence[int], factor: complex) -> None:
        self.apply(np.array([[factor]]), (), [(qubit, 1) for qubit in qubits])

    def chances(self, qubits: Sequence[int]) -> NDArray[np.float64]:
        """The distribution of some qubits of one cluster; the first is the top bit of an index."""
        (cluster,) = {self.cluster_of(qubit) for qubit in qubits}
        weights = cluster.amplitudes.real**2 + cluster.amplitudes.imag**2
        axes = [cluster.qubits.index(qubit) for qubit in qubits]
        marginal = np.moveaxis(weights, axes, range(len(axes))).reshape(1 << len(axes), -1).sum(axis=1)
        return np.asarray(marginal / marginal.sum(), dtype=np.float64)

    def collapse(self, qubit: int, state: int) -> None:
        """Project a qubit, which then leaves its cluster."""
        cluster = self.cluster_of(qubit)
        if len(cluster.qubits) > 1:
            rest = cluster.amplitudes.take(state, axis=cluster.qubits.index(qubit))
            cluster.amplitudes = rest / np.sqrt(np.vdot(rest, rest).real)
            cluster.qubits.remove(qubit)
        del self.clusters[qubit]
        if state:
            self.pending[qubit] = (0, 1, 1, 0)


def _rotate(cluster: Cluster, qubit: int, matrix: Matrix2, controls: Sequence[tuple[int, int]]) -> None:
    a, b, c, d = matrix
    if controls:
        zero, one = (cluster.amplitudes[cluster.where([*controls, (qubit, state)])] for state in (0, 1))
    else:
        halves = cluster.amplitudes.reshape(1 << cluster.qubits.index(qubit), 2, -1)
        zero, one = halves[:, 0], halves[:, 1]
    crossed = zero * c
    zero *= a
    zero += one * b
    one *= d
    one += crossed
