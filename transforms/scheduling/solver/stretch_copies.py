"""The copies of a stretch in one scope, and finding those that have no idle time to fill.

Sets of nodes are bit masks, so that one sweep of the timeline serves them all.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from typing import NamedTuple

from xdsl.ir import SSAValue

from qstrata.transforms.scheduling.timeline import Length, Timeline
from qstrata.transforms.synthesis.linear import Linear


class StretchCopy(NamedTuple):
    """A wait of unknown length cuts the scope of each qubit that waits for it, so a new copy starts after it."""

    stretch: SSAValue
    waits: int


def _waits_before(timeline: Timeline) -> list[int]:
    """Return, for each node, the waits of unknown length that end before it starts."""
    bits = {node: 1 << at for at, node in enumerate(sorted(timeline.open | timeline.stalls))}
    if not bits:
        return [0] * len(timeline.ops)
    waits: list[int] = []
    for node, after in enumerate(timeline.after):
        waits.append(bits[node] if node in timeline.stalls else 0)
        for earlier in after:
            waits[node] |= waits[earlier] | bits.get(earlier, 0)
    return waits


def with_copies(timeline: Timeline) -> Timeline:
    """Return the same timeline, with lengths that are linear in copies of the stretches."""
    twin = copy(timeline)
    twin.lengths = list(timeline.lengths)
    for node, waits in enumerate(_waits_before(timeline)):
        if type(length := timeline.lengths[node]) is Linear:
            terms = {StretchCopy(stretch, waits): weight for stretch, weight in length.terms.items()}
            twin.lengths[node] = Linear(terms, length.constant)
    return twin


def copies_in(length: Length) -> list[StretchCopy]:
    return list(length.terms) if type(length) is Linear else []


def beside_unknown_waits(timeline: Timeline) -> Iterator[int]:
    """Yield the stretchy nodes that would have to fill a wait of unknown length on other qubits."""
    if not timeline.open and not timeline.stalls:
        return
    waits = _waits_before(timeline)
    for _, nodes in timeline.pieces():
        end = nodes[-1]
        for node in reversed(nodes[:-1]):
            if node in timeline.open:
                end = node
            elif type(timeline.lengths[node]) is Linear and waits[end] != waits[node]:
                yield node


def with_nothing_to_fill(
    timeline: Timeline, suspects: list[StretchCopy], least: Mapping[int, Length]
) -> set[StretchCopy]:
    """Return the suspects that have no timed op beside them, except on the qubits that they stretch themselves.

    An op is beside a node if it is neither before nor after it. `least` has the minimum length of each stretchy box.
    """
    uses = dict.fromkeys(suspects, 0)
    bits: dict[int, int] = {}
    for node, length in enumerate(timeline.lengths):
        for stretch_copy in filter(uses.__contains__, copies_in(length)):
            uses[stretch_copy] |= bits.setdefault(node, 1 << len(bits))
    ordered = _ordered_with(timeline, bits)
    for _, nodes in timeline.pieces():
        stretching = 0
        for node in nodes[1:-1]:
            for stretch_copy in copies_in(timeline.lengths[node]):
                stretching |= uses.get(stretch_copy, 0)
        for node in nodes[1:-1]:
            ordered[node] |= stretching
    alone = -1
    for node, mask in ordered.items():
        length = timeline.lengths[node]
        if least.get(node) or (length.constant if type(length) is Linear else length) > 0:
            alone &= mask
    return {stretch_copy for stretch_copy, mask in uses.items() if alone & mask == mask}


def _ordered_with(timeline: Timeline, bits: Mapping[int, int]) -> dict[int, int]:
    """Map each node that the end of the block waits for to the marked nodes before it, after it, or equal to it."""
    before: list[int] = []
    for node, after in enumerate(timeline.after):
        before.append(bits.get(node, 0))
        for earlier in after:
            before[node] |= before[earlier]
    behind = {timeline.end: 0}
    for node in reversed(range(timeline.end + 1)):
        for earlier in timeline.after[node] if node in behind else ():
            behind[earlier] = behind.get(earlier, 0) | behind[node] | bits.get(node, 0)
    return {node: mask | before[node] for node, mask in behind.items()}
