"""Resource-constrained scheduling: a list scheduler with critical-path priority, in O(n log n)."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from qstrata.target.resources import Claim

Time = Any
Claims = Mapping[int, Sequence[Claim]]
_START = itemgetter(0)
NOISE = 1e-6
"""The tolerance for comparing times, since those from the solver are floats."""


def successors_of(after: Sequence[Sequence[int]]) -> list[list[int]]:
    following: list[list[int]] = [[] for _ in after]
    for node, earlier_nodes in enumerate(after):
        for earlier in earlier_nodes:
            following[earlier].append(node)
    return following


class _Bookings:
    """For each resource, the sorted, disjoint spans in which it is taken, each with its use."""

    def __init__(self) -> None:
        self.spans: dict[int, list[tuple[Time, Time, Hashable]]] = {}

    def delay_for(self, claims: Sequence[Claim], start: Time, end: Time) -> Time:
        """Return 0 if a node can run in this span, and otherwise how much later it is worth trying again."""
        for resource, use, in_step in claims:
            spans = self.spans.get(resource, ())
            at = bisect_left(spans, end, key=_START)
            while (at := at - 1) >= 0 and spans[at][1] > start:
                since, until, booked_use = spans[at]
                if booked_use != use or (in_step and since != start):
                    return since - start if booked_use == use and since > start else until - start
        return 0

    def book(self, claims: Sequence[Claim], start: Time, end: Time) -> None:
        for resource, use, _ in claims:
            spans, since, until = self.spans.setdefault(resource, []), start, end
            first = last = bisect_left(spans, end, key=_START)
            while first and spans[first - 1][1] > start:
                first -= 1
                since, until = min(since, spans[first][0]), max(until, spans[first][1])
            spans[first:last] = [(since, until, use)]


def list_schedule(
    lengths: Sequence[Time],
    after: Sequence[Sequence[int]],
    claims: Claims,
    is_backward: bool = False,
    exact: Iterable[tuple[int, int]] = (),
) -> list[Time]:
    """Start each node as soon as it can, or with `is_backward` as late. The last node is the end.

    Each node follows those in its `after`. The `exact` links should have no idle time, so a node that waits for nothing
    else books its resources together with the node before it.
    """
    count, following = len(after), successors_of(after)
    reaches_end = [False] * (count - 1) + [True]
    for node in reversed(range(count)):
        following[node] = [later for later in following[node] if reaches_end[later]]
        reaches_end[node] |= bool(following[node])
    nodes = [node for node in range(count) if reaches_end[node]]
    before, behind = (following, after) if is_backward else (after, following)
    urgency: list[Time] = [0] * count
    for node in nodes if is_backward else reversed(nodes):
        urgency[node] = lengths[node] + max([urgency[later] for later in behind[node]], default=0)
    tied: dict[int, list[int]] = {}
    for link in exact:
        if len(before[link[not is_backward]]) == 1:
            tied.setdefault(link[is_backward], []).append(link[not is_backward])
    waits, starts = list(map(len, before)), list[Time]([0] * count)
    bookings, booked = _Bookings(), set[int]()

    def train(first: int, time: Time) -> Iterator[tuple[int, Time]]:
        members = [(first, time)]
        for node, start in members:
            yield node, start
            members += ((later, start + lengths[node]) for later in tied.get(node, ()))

    def book(node: int, time: Time) -> Time:
        for member, start in train(node, time):
            if member in claims and (delay := bookings.delay_for(claims[member], start, start + lengths[member])):
                return delay
        for member, start in train(node, time):
            # Two branches of one train may still want the same resource.
            if bookings.delay_for(claims.get(member, ()), start, start + lengths[member]):
                break
            bookings.book(claims.get(member, ()) if lengths[member] else (), start, start + lengths[member])
            booked.add(member)
        return 0

    # Nodes with no claims go first, so that all the nodes that are ready at one time compete at that time.
    queue = sorted((0, node in claims, -urgency[node], node) for node in nodes if not waits[node])
    while queue:
        time, has_claims, priority, node = heappop(queue)
        if (has_claims or node in tied) and node not in booked and (delay := book(node, time)):
            heappush(queue, (time + delay, has_claims, priority, node))
            continue
        starts[node] = time
        for later in behind[node]:
            starts[later] = max(starts[later], time + lengths[node])
            waits[later] -= 1
            if not waits[later]:
                heappush(queue, (starts[later], later in claims, -urgency[later], later))
    if is_backward:
        return [starts[0] - start - length for start, length in zip(starts, lengths, strict=True)]
    return starts


class Turns(NamedTuple):
    """The order in which the nodes of a schedule use its resources."""

    edges: list[tuple[int, int]]
    """The second node starts after the first has ended."""
    in_step: list[tuple[int, int]]
    """The two start together."""
    clash: int | None
    """A resource that the schedule overloads."""


def turns_of(starts: Sequence[Time], lengths: Sequence[Time], claims: Claims, wire_of: Mapping[int, int]) -> Turns:
    users: dict[int, list[tuple[int, Claim]]] = {}
    for node in sorted(claims, key=starts.__getitem__):
        for claim in claims[node] if lengths[node] > NOISE else ():
            users.setdefault(claim.resource, []).append((node, claim))
    edges, in_step, clash = list[tuple[int, int]](), list[tuple[int, int]](), None
    for resource, listed in users.items():
        groups = [[listed[0][0]]]
        for (previous, booked_use), (node, claim) in pairwise(listed):
            if booked_use.use != claim.use or (claim.in_step and starts[node] - starts[previous] > NOISE):
                groups.append([])
            elif claim.in_step:
                in_step.append((previous, node))
            groups[-1].append(node)
        for earlier, later in pairwise(groups):
            lasts, firsts = ({wire_of[node]: node for node in group} for group in (earlier, later[::-1]))
            edges += ((last, first) for last in lasts.values() for first in firsts.values())
            if max(starts[node] + lengths[node] for node in earlier) > starts[later[0]] + NOISE:
                clash = resource
    return Turns(edges, in_step, clash)
