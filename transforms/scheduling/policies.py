"""Start times for a timeline with no stretches, by a scheduling policy. This needs no solver."""

import math
from itertools import pairwise, product

from qstrata.dialects import timing
from qstrata.transforms.scheduling.list_schedule import Turns, list_schedule, turns_of
from qstrata.transforms.scheduling.solver.differences import Differences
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


def _exact_links(timeline: Timeline) -> list[tuple[int, int]]:
    """Return the links between a delay and the gates next to it, which should have no idle time."""
    behind_waits = {
        (qubit, node)
        for qubit, wire in (timeline.wires.items() if timeline.open else ())
        for wait, node in pairwise(wire)
        if type(timeline.ops[wait]) is timing.WaitOp and type(timeline.ops[node]) is timing.SyncOp
    }
    links: list[tuple[int, int]] = []
    for piece in timeline.pieces() if timeline.has_delays else ():
        nodes, (first, last) = piece.nodes, timeline.tight_ends(piece)
        solid = [at for at, node in enumerate(nodes) if at in (0, len(nodes) - 1) or not timeline.is_virtual(node)]
        for left, right in pairwise(solid):
            is_tight = (left > 0 or first) and (right < len(nodes) - 1 or last)
            is_timed = timeline.is_delay(nodes[left]) or timeline.is_delay(nodes[right])
            if (is_tight and is_timed) or ((piece.qubit, nodes[left]) in behind_waits and nodes[right] != timeline.end):
                links += pairwise(nodes[left : right + 1])
    return links


def _within_resources(
    timeline: Timeline, is_late: bool, duration: Length | None, exact: list[tuple[int, int]]
) -> list[Length]:
    """A list schedule is not optimal, so if one overruns a box, try the other variants."""
    # What follows a wait of unknown length can claim a resource first only in a forward schedule.
    is_backward, tried = is_late and not (exact and timeline.open), []
    for links, is_turned in product([exact, []] if exact else [[]], (False, True)):
        starts = list_schedule(timeline.lengths, timeline.after, timeline.claims, is_backward != is_turned, links)
        tried.append(starts := [0, *starts[1:]])
        if duration is None or starts[timeline.end] <= duration:
            spare = 0 if duration is None or not is_late else duration - starts[timeline.end]
            return [0, *(start + spare for start in starts[1:])]
    return min(tried, key=lambda starts: starts[timeline.end])


def _close_gaps(timeline: Timeline, starts: list[Length], exact: list[tuple[int, int]], is_fixed: bool) -> list[Length]:
    """Close the gaps in the exact links as far as the order on the resources allows, even if the block grows."""
    lengths, end = timeline.lengths, timeline.end

    def gap(earlier: int, later: int) -> float:
        return float(starts[later] - starts[earlier] - lengths[earlier])

    if not any(gap(*link) for link in exact):
        return starts
    network, (edges, in_step, _) = Differences(len(starts)), turns_in(timeline, starts, lengths)
    live = {end}
    for node in reversed(range(len(starts))):
        live.update(timeline.after[node] if node in live else ())
    for link in [(START, end), *edges, *((earlier, node) for node in sorted(live) for earlier in timeline.after[node])]:
        network.require(*link, gap(*link))
    for pair in [*in_step, *[(START, end)] * is_fixed, *(link for link in exact if not gap(*link))]:
        network.join(*pair)
    for link in [*exact, (START, end)]:
        network.shorten(*link)
    moves = (round(network.moved(node) - network.moved(START), 6) for node in range(len(starts)))
    return [start + (int(move) if move.is_integer() else move) for start, move in zip(starts, moves, strict=True)]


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
    """Return each node's start. The block lasts `duration`, or as little as it can if that is None or too short."""
    exact = _exact_links(timeline) if timeline.claims else []
    starts = _within_resources(timeline, policy == "alap", duration, exact) if timeline.claims else _earliest(timeline)
    if duration is not None:
        starts[timeline.end] = max(duration, starts[timeline.end])
    if policy == "uniform":
        starts = _uniform(timeline, starts)
    elif policy == "alap" and not timeline.claims:
        starts = _latest(timeline, starts[timeline.end])
    if timeline.claims:
        return _close_gaps(timeline, starts, exact, duration is not None)
    return _keep_delays_exact(timeline, starts, policy) if timeline.has_delays else starts
