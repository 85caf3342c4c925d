"""The part of a target's coupling map that a search works on.

Its physical qubits are renumbered from 0, and the searches call those numbers nodes.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate
from statistics import median
from typing import Any

from qstrata._base.graphs import connected_components, reach
from qstrata.target.model import TargetModel
from qstrata.transforms.mapping.search.engines import Engine
from qstrata.transforms.mapping.search.kernel import FAR, UNIT, Device
from qstrata.transforms.mapping.search.tasks import Pair

_LEAST_REGION = 300
_MAX_PRICE = 16 * UNIT


def _region(target: TargetModel, taken: Sequence[int], pinned: Collection[int], qubits: int) -> list[int]:
    """Choose the physical qubits to search. Distances take quadratic memory, so a large target is cut down."""
    neighbours, most = target.usable_neighbours, max(_LEAST_REGION, 3 * qubits)
    alive = [qubit for qubit in range(target.qubits) if qubit not in target.unusable or qubit in taken]
    if len(alive) <= most:
        return alive
    region = set(list(reach(neighbours, taken))[: max(most, len(taken))])
    for part in connected_components(
        neighbours, [*taken, *(near for qubit in pinned for near in neighbours[qubit])], pinned
    ):
        before = reach(neighbours, part[:1], pinned)
        for qubit in region.intersection(part):
            while before[qubit] not in region:
                region.add(qubit := before[qubit])
    room = 0
    for part in (
        sorted(connected_components(neighbours, alive, pinned), key=len, reverse=True) if len(taken) < qubits else ()
    ):
        if room < most:
            region.update(near := list(reach(neighbours, [part[len(part) // 2]], pinned))[:most])
            room += len(near)
    return sorted(region)


class Chip:
    def __init__(
        self,
        target: TargetModel,
        taken: Sequence[int],
        pinned: Collection[int],
        qubits: int,
        avoided: Collection[int] = (),
    ) -> None:
        """`taken` are the physical qubits that already hold qubits of the program, pinned or not."""
        self.target, self.physical = (
            target,
            [qubit for qubit in _region(target, taken, pinned, qubits) if qubit not in avoided],
        )
        self.numbers = {physical: node for node, physical in enumerate(self.physical)}
        self.neighbours = [
            [self.numbers[other] for other in target.usable_neighbours[physical] if other in self.numbers]
            for physical in self.physical
        ]
        self.pinned, self.size = frozenset(self.numbers[physical] for physical in pinned), len(self.physical)
        self.edges = [(here, there) for here, others in enumerate(self.neighbours) for there in others]

    def are_coupled(self, here: int, there: int) -> bool:
        return there in self.neighbours[here]

    def _on_edges(self, measure: Any) -> list[Any]:
        return [measure(self.physical[here], self.physical[there]) for here, there in self.edges]

    @cached_property
    def losses(self) -> dict[Pair, float]:
        """The negative logarithm of the gate fidelity on each coupling."""
        errors = self._on_edges(self.target.coupling_error) if self.target.errors else [0.0] * len(self.edges)
        return {edge: -math.log1p(-error) for edge, error in zip(self.edges, errors, strict=True)}

    @cached_property
    def lengths(self) -> dict[Pair, int]:
        """The gate duration on each coupling, scaled so that a typical one is `UNIT`."""
        durations = self._on_edges(self.target.coupling_duration)
        typical = median(durations or [1]) or 1
        return {edge: round(UNIT * duration / typical) for edge, duration in zip(self.edges, durations, strict=True)}

    def device(self, engine: Engine, error_weight: float, is_timed: bool) -> Device:
        """Build the kernel's arrays. `error_weight`, from 0 to 1, is how far a gate's price follows its error rate."""
        losses = list(self.losses.values())
        typical = median(losses or [0]) or max(losses, default=0)
        prices = [
            min(_MAX_PRICE, round(UNIT * (1 - error_weight + error_weight * loss / typical)) if typical else UNIT)
            for loss in losses
        ]
        lengths, claims = [UNIT] * len(losses), list[list[int]]([] for _ in losses)
        if is_timed:
            lengths = list(self.lengths.values())
            prices = [min(_MAX_PRICE, price * length // UNIT) for price, length in zip(prices, lengths, strict=True)]
            at = {(self.physical[here], self.physical[there]): edge for edge, (here, there) in enumerate(self.edges)}
            for number, resource in enumerate(self.target.resources, self.size):
                for a, b in resource.couplings if resource.kind == "exclusion" else ():
                    for edge in (at[pair] for pair in ((a, b), (b, a)) if pair in at):
                        claims[edge].append(number)
        rows: tuple[Sequence[int], ...] = (
            [0, *accumulate(map(len, self.neighbours))],
            [there for _, there in self.edges],
            [max(1, price) for price in prices],
            lengths,
            [0, *accumulate(map(len, claims))],
            [claim for listed in claims for claim in listed],
            [node in self.pinned for node in range(self.size)],
        )
        device = Device(self.size, engine.filled(FAR, self.size**2), *map(engine.row, rows))
        engine.find_distances(device, engine.row([0] * self.size))
        return device
