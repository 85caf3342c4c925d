"""The timing constraints of one block, as a graph, and the two policies that solve it in linear time."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from xdsl.ir import Operation

from qstrata.dialects import qasm, timing

Length = Any
"""In samples: an `int`, a `Fraction` off the grid, or a `Linear` form in stretches."""

START = 0
POLICIES = ("alap", "asap")


class Piece(NamedTuple):
    """A run of ops on one qubit alone, with the nodes that bound it as its first and last."""

    qubit: int
    nodes: list[int]


class Timeline:
    """Nodes in an order that respects their edges; each starts after all of its `after` have ended.

    A node with no op is a message on its way, or a step of the global controller.
    """

    def __init__(self) -> None:
        self.ops: list[Operation | None] = [None]
        self.lengths: list[Length] = [0]
        self.after: list[list[int]] = [[]]
        self.wires: dict[int, list[int]] = {}
        self.shared: set[int] = set()
        """Nodes on several qubits."""
        self.waiting: set[int] = set()
        """Nodes that wait for a run-time value."""
        self.has_delays = False
        self.end = START

    def add(self, length: Length, after: list[int], op: Operation | None = None, qubits: tuple[int, ...] = ()) -> int:
        node = len(self.ops)
        if after and op is not None:
            self.waiting.add(node)
        if len(qubits) > 1:
            self.shared.add(node)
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
        return type(self.ops[node]) is timing.DelayOp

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
        """At which end a piece with no stretch does not idle: one that touches a delay, if the other does not."""
        first, last = (any(map(self.is_delay, end)) for end in (piece.nodes[:2], piece.nodes[-2:]))
        return first and not last and piece.nodes[1] not in self.waiting, last and not first

    def earliest(self) -> list[Length]:
        ends: list[Length] = []
        starts: list[Length] = []
        for after, length in zip(self.after, self.lengths, strict=True):
            start = ends[after[0]] if len(after) == 1 else max([ends[node] for node in after], default=0)
            starts.append(start)
            ends.append(start + length)
        return starts

    def latest(self, duration: Length, fixed: dict[int, Length] | None = None) -> list[Length]:
        ends: list[Length] = [math.inf] * len(self.ops)
        ends[self.end] = duration
        starts = list(ends)
        for node in range(self.end, START, -1):
            start = starts[node] = fixed[node] if fixed and node in fixed else ends[node] - self.lengths[node]
            for earlier in self.after[node]:
                if start < ends[earlier]:
                    ends[earlier] = start
        starts[START] = 0
        return starts

    def solve(self, policy: str, duration: Length | None = None) -> list[Length]:
        """Start times for a block with no stretches, which lasts `duration` or as little as it can."""
        starts = self.earliest()
        if duration is not None:
            starts[self.end] = duration
        if policy == "alap":
            starts = self.latest(starts[self.end])
        return self._keep_delays_exact(starts, policy) if self.has_delays else starts

    def _keep_delays_exact(self, starts: list[Length], policy: str) -> list[Length]:
        """Move each piece that the policy has pulled away from a delay back against it."""
        pieces = [piece for piece in self.pieces() if self.tight_ends(piece)[policy == "asap"]]
        if policy == "asap":
            free = {node for piece in pieces for node in piece.nodes[1:-1]}
            pinned = {node: starts[node] for node, op in enumerate(self.ops) if op is not None and node not in free}
            return self.latest(starts[self.end], pinned)
        for _, nodes in pieces:
            for previous, node in pairwise(nodes[:-1]):
                starts[node] = starts[previous] + self.lengths[previous]
        return starts
