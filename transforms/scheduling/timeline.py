"""The timing constraints of one block, as a graph."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from xdsl.ir import Operation

from qstrata.dialects import qasm, timing
from qstrata.target.resources import Claim

Length = Any
"""In samples: an `int`, a `Fraction` off the grid, or a `Linear` form in stretches."""

START = 0


class Piece(NamedTuple):
    """A run of ops on one qubit alone, with the nodes that bound it as its first and last."""

    qubit: int
    nodes: list[int]


class Timeline:
    """Nodes in topological order. Each starts after all the nodes in its `after` have ended.

    A node with no op is a message in transit, a buffer, or a step of the global controller.
    """

    def __init__(self) -> None:
        self.ops: list[Operation | None] = [None]
        self.lengths: list[Length] = [0]
        self.after: list[list[int]] = [[]]
        self.wires: dict[int, list[int]] = {}
        self.shared: dict[int, tuple[int, ...]] = {}
        """The nodes that act on several qubits, each with its qubits."""
        self.waiting: set[int] = set()
        """Nodes that wait for a run-time value."""
        self.open: set[int] = set()
        """Nodes that can take longer than their length."""
        self.stalls: set[int] = set()
        """Syncs that wait for the global controller, after an extern has taken an unknown time there."""
        self.claims: dict[int, list[Claim]] = {}
        self.has_delays = False
        self.end = START

    def add(self, length: Length, after: list[int], op: Operation | None = None, qubits: tuple[int, ...] = ()) -> int:
        node = len(self.ops)
        if after and op is not None:
            self.waiting.add(node)
        if len(qubits) > 1:
            self.shared[node] = qubits
        for qubit in qubits:
            wire = self.wires.get(qubit) or self.wires.setdefault(qubit, [START])
            after.append(wire[-1])
            wire.append(node)
        self.ops.append(op)
        self.lengths.append(length)
        self.after.append(after or [START])
        return node

    def close(self, after: list[int]) -> None:
        self.end = self.add(0, after, None, tuple(self.wires))

    def is_delay(self, node: int) -> bool:
        return type(self.ops[node]) in (timing.DelayOp, timing.WaitOp)

    def is_virtual(self, node: int) -> bool:
        """Whether a node is a one-qubit gate that takes no time, such as a virtual Z."""
        return self.lengths[node] == 0 and not (node in self.shared or self.is_delay(node) or self.is_barrier(node))

    def is_barrier(self, node: int) -> bool:
        return node in (START, self.end) or type(self.ops[node]) is qasm.BarrierOp

    def pieces(self) -> Iterator[Piece]:
        for qubit, wire in self.wires.items():
            nodes = [START]
            for previous, node in pairwise(wire):
                is_cut = node in self.shared or self.is_barrier(node)
                if node in self.waiting and not is_cut and len(nodes) > 1:
                    yield Piece(qubit, [*nodes, node])
                    nodes = [previous]
                nodes.append(node)
                if is_cut:
                    yield Piece(qubit, nodes)
                    nodes = [node]

    def tight_ends(self, piece: Piece) -> tuple[bool, bool]:
        """Return whether a piece with no stretch must not idle at its start, and at its end.

        An end is tight if it touches a delay and the other end does not.
        """
        first, last = (any(map(self.is_delay, end)) for end in (piece.nodes[:2], piece.nodes[-2:]))
        return first and not last and piece.nodes[1] not in self.waiting, last and not first
