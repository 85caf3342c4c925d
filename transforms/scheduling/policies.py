"""Start times for a timeline with no stretches, by a policy, and with no solver."""

import math
from itertools import pairwise

from qstrata.transforms.scheduling.list_schedule import Turns, list_schedule, turns_of
from qstrata.transforms.scheduling.timeline import START, Length, Timeline
from qstrata.transforms.scheduling.uniform import uniform_starts


def _earliest(timeline: Timeline) -> list[Length]:
    ends: list[Length] = []
    starts: list[Length] = []
    for after, length in zip(timeline.after, timeline.lengths, strict=True):
        start = ends[after[0]] if len(after) == 1 else max([ends[node] for node in after], default=0)
        starts.append(start)
        ends.append(start + length)
    return starts


def _latest(timeline: Timeline, duration: Length, fixed: dict[int, Length] | None = None) -> list[Length]:
    lengths, after = timeline.lengths, timeline.after
    ends: list[Length] = [math.inf] * len(lengths)
    ends[timeline.end] = duration
    starts = list(ends)
    for node in range(timeline.end, START, -1):
        start = starts[node] = fixed[node] if fixed and node in fixed else ends[node] - lengths[node]
        for earlier in after[node]:
            if start < ends[earlier]:
                ends[earlier] = start
    starts[START] = 0
    return starts


def turns_in(timeline: Timeline, starts: list[Length], lengths: list[Length]) -> Turns:
    wire_of = {node: qubit for qubit, wire in timeline.wires.items() for node in wire}
    # A gate on several qubits follows the one before it only if they are the same qubits.
    wire_of.update((node, -1 - hash(timeline.shared[node]) % (1 << 60)) for node in timeline.shared)
    return turns_of(starts, lengths, timeline.claims, wire_of)


def _within_resources(timeline: Timeline, is_late: bool, duration: Length | None) -> list[Length]:
    """A list schedule is not the shortest, so where one direction overruns a box, the other may still fit."""
    tried = []
    for is_backward in (is_late, not is_late):
        tried.append(starts := list_schedule(timeline.lengths, timeline.after, timeline.claims, is_backward))
        if duration is None or starts[timeline.end] <= duration:
            spare = 0 if duration is None or not is_late else duration - starts[timeline.end]
            return [0, *(start + spare for start in starts[1:])]
    return min(tried, key=lambda starts: starts[timeline.end])


def _uniform(timeline: Timeline, earliest: list[Length]) -> list[Length]:
    lengths, after = timeline.lengths, timeline.after
    edges, in_step, _ = turns_in(timeline, earliest, lengths) if timeline.claims else Turns([], [], None)
    if edges:
        after = list(map(list, after))
        for first, second in edges:
            after[second].append(first)
    pieces = timeline.pieces() if timeline.has_delays else ()
    timed = {node for _, nodes in pieces if any(map(timeline.is_delay, nodes)) for node in nodes[1:-1]}
    gates = [
        n for n, op in enumerate(timeline.ops) if op and lengths[n] and n not in timed and not timeline.is_delay(n)
    ]
    return uniform_starts(earliest, lengths, after, gates, {START, *(node for pair in in_step for node in pair)})


def _keep_delays_exact(timeline: Timeline, starts: list[Length], policy: str) -> list[Length]:
    """Move each piece that the policy has pulled away from a delay back against it."""
    pieces = [piece for piece in timeline.pieces() if timeline.tight_ends(piece)[policy == "asap"]]
    if policy == "asap":
        free = {node for piece in pieces for node in piece.nodes[1:-1]}
        pinned = {node: starts[node] for node, op in enumerate(timeline.ops) if op is not None and node not in free}
        return _latest(timeline, starts[timeline.end], pinned)
    starts = list(starts)
    for _, nodes in pieces:
        for previous, node in pairwise(nodes[:-1]):
            soonest = max(starts[n] + timeline.lengths[n] for n in (previous, *timeline.after[node]))
            starts[node] = min(starts[node], soonest)
    return starts


def start_times(timeline: Timeline, policy: str, duration: Length | None = None) -> list[Length]:
    """The block lasts `duration`, or as little as it can if that is None or too short."""
    starts = _within_resources(timeline, policy == "alap", duration) if timeline.claims else _earliest(timeline)
    if duration is not None:
        starts[timeline.end] = max(duration, starts[timeline.end])
    if policy == "uniform":
        starts = _uniform(timeline, starts)
    elif policy == "alap" and not timeline.claims:
        starts = _latest(timeline, starts[timeline.end])
    if not timeline.has_delays:
        return starts
    exact = _keep_delays_exact(timeline, starts, policy)
    return exact if not timeline.claims or turns_in(timeline, exact, timeline.lengths).clash is None else starts
