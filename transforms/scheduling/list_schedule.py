"""Scheduling within limited resources: a list scheduler by critical path, in O(n log n)."""

from collections.abc import Hashable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

from qstrata.target.resources import Claim

Time = Any
Claims = Mapping[int, Sequence[Claim]]
NOISE = 1e-6
"""Times from the solver are floats."""


def successors_of(after: Sequence[Sequence[int]]) -> list[list[int]]:
    following: list[list[int]] = [[] for _ in after]
    for node, earlier_nodes in enumerate(after):
        for earlier in earlier_nodes:
            following[earlier].append(node)
    return following


def list_schedule(
    lengths: Sequence[Time], after: Sequence[Sequence[int]], claims: Claims, is_backward: bool = False
) -> list[Time]:
    """Start each node as soon as it can; backward, as late. Nodes follow their `after`, and the last is the end."""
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
    waits, starts = list(map(len, before)), list[Time]([0] * count)
    held: dict[int, tuple[Time, Time, Hashable]] = {}
    # What claims nothing goes first, so that all that is ready at one time competes at that time.
    queue = sorted((0, node in claims, -urgency[node], node) for node in nodes if not waits[node])
    while queue:
        time, has_claims, priority, node = heappop(queue)
        end, free_at = time + lengths[node], time
        for resource, use, in_step in claims[node] if has_claims else ():
            since, until, current = held.get(resource, (0, 0, None))
            if until > free_at and (use != current or (in_step and since != time)):
                free_at = until
        if free_at > time:
            heappush(queue, (free_at, True, priority, node))
            continue
        for resource, use, _ in claims[node] if has_claims else ():
            held[resource] = time, max(end, held.get(resource, (0, 0))[1]), use
        starts[node] = time
        for later in behind[node]:
            starts[later] = max(starts[later], end)
            waits[later] -= 1
            if not waits[later]:
                heappush(queue, (starts[later], later in claims, -urgency[later], later))
    return (
        [starts[0] - start - length for start, length in zip(starts, lengths, strict=True)] if is_backward else starts
    )


class Turns(NamedTuple):
    """The order in which a schedule takes its resources."""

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
        for (previous, held), (node, claim) in pairwise(listed):
            if held.use != claim.use or (claim.in_step and starts[node] - starts[previous] > NOISE):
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
