"""The search for swaps, in integers and arrays alone, so that it gives the same result with and without numba.

A walk does every gate that it can, and otherwise takes a swap that brings a waiting pair nearer, much as in SABRE
(Li, Ding and Xie, 2019). Many walks go side by side, and after each few gates the better ones replace the worse.
A step takes constant time. Costs are in sixteenths of an entangling gate.
"""

from typing import Any, NamedTuple

FAR = 30_000
UNIT = 16
SIGHT = 8
"""How many gates ahead on each qubit pull it toward their partners."""
WINDOW = 40
"""How many gates that commute may be overtaken on one qubit."""
UNPLACED, ZERO = 1, 2
GATE, SWAP, BRIDGE = 0, 1, 2
COST, PULL, DONE, CURSOR, DICE, STALL, DEPTH, LOGGED, SPAN, BUSY, COUNTERS = range(11)

ARRAYS = 35
"""That `search` takes, besides the distances."""
_SCAN = 48
_MOST_GATES_WEIGHED = 4
_PATIENCE = 12
"""Swaps that may pass with no gate done. After that all go to the first gate, so each walk ends."""


class Device(NamedTuple):
    """The couplings of place p are those from `first[p]` up to `first[p + 1]`, and likewise their claims."""

    size: int
    distances: Any
    first: Any
    neighbours: Any
    prices: Any
    lengths: Any
    first_claim: Any
    claims: Any
    is_pinned: Any


class Plan(NamedTuple):
    """Tasks in an order that works. Each has a slot on each of its wires; the slots of a wire are in a row."""

    goal: int
    """The tasks from here on only pull."""
    first: Any
    slots: Any
    weights: Any
    """By task: its entangling gates, or 0 if it needs no coupling."""
    mirrors: Any
    """By task: the gates that a swap right after it adds."""
    can_bridge: Any
    tasks: Any
    wires: Any
    twins: Any
    """By slot: the other slot of its pair, or -1."""
    groups: Any
    """By slot: the first of the slots in a row that it commutes with."""
    ranks: Any
    """By slot: how many groups with pairs come before it."""
    leads: Any
    """By slot: the time of the gates on one qubit before it."""
    ends: Any


class Style(NamedTuple):
    pulls: Any
    """The weight of a gate, by its ranks and by its places in line."""
    noise: int
    stride: int
    """The gates between two choices among the walks."""
    trust: int
    """In sixteenths: how much the pull counts in that choice."""
    is_timed: bool
    is_empty_zero: bool


class Walk(NamedTuple):
    places: Any
    states: Any
    holders: Any
    origins: Any
    """By place: where the state that it holds started."""
    latest: Any
    """By place: the task that a swap could merge with."""
    heads: Any
    overtaken: Any
    """By wire: a bit for each slot after its head that is done."""
    stack: Any
    is_stacked: Any
    clocks: Any
    counters: Any


def find_distances(device: Device, queue: Any) -> None:
    """No path runs through a pinned place."""
    distances = device.distances
    for source in range(device.size):
        row, at, end = source * device.size, 0, 1
        distances[row + source], queue[0] = 0, source
        while at < end:
            here = queue[at]
            at += 1
            for edge in range(device.first[here], device.first[here + 1]):
                there = device.neighbours[edge]
                if distances[row + there] == FAR:
                    distances[row + there] = distances[row + here] + 1
                    if not device.is_pinned[there]:
                        queue[end] = there
                        end += 1


def _roll(counters: Any, sides: int) -> int:
    counters[DICE] = counters[DICE] * 48271 % 2147483647
    result: int = (counters[DICE] >> 7) % sides
    return result


def _pull(device: Device, plan: Plan, style: Style, walk: Walk, qubit: int, place: int, besides: int) -> int:
    """The swaps that a qubit's next gates would need with it in a place, each times its weight."""
    if qubit < 0 or walk.states[qubit] & UNPLACED:
        return 0
    heads, ranks, twins = walk.heads, plan.ranks, plan.twins
    head, overtaken, row, total = heads[qubit], walk.overtaken[qubit], place * device.size, 0
    for slot in range(head, min(head + SIGHT, plan.ends[qubit])):
        twin = twins[slot]
        if twin >= 0 and not overtaken >> (slot - head) & 1:
            other = plan.wires[twin]
            behind = twin - heads[other]
            is_pending = 0 <= behind < SIGHT and not walk.overtaken[other] >> behind & 1
            if is_pending and other != besides and not walk.states[other] & UNPLACED:
                rank = ranks[slot] - ranks[head] + ranks[twin] - ranks[heads[other]]
                weight = style.pulls[rank * 2 * SIGHT + slot - head + behind]
                total += weight * (device.distances[row + walk.places[other]] - 1)
    return total


def _change(device: Device, plan: Plan, style: Style, walk: Walk, here: int, there: int) -> int:
    """What a swap would do to the pull."""
    a, b = walk.holders[here], walk.holders[there]
    after = _pull(device, plan, style, walk, a, there, b) + _pull(device, plan, style, walk, b, here, a)
    return after - _pull(device, plan, style, walk, a, here, b) - _pull(device, plan, style, walk, b, there, a)


def _edge(device: Device, here: int, there: int) -> int:
    edge: int = device.first[here]
    while device.neighbours[edge] != there:
        edge += 1
    return edge


def _is_zero(style: Style, walk: Walk, place: int) -> bool:
    holder = walk.holders[place]
    return style.is_empty_zero if holder < 0 else bool(walk.states[holder] & ZERO)


def _gates_of_swap(plan: Plan, style: Style, walk: Walk, here: int, there: int) -> int:
    if walk.latest[here] == walk.latest[there] >= 0:
        gates: int = plan.mirrors[walk.latest[here]]
        return gates
    zeros = int(_is_zero(style, walk, here)) + int(_is_zero(style, walk, there))
    return 3 - zeros if zeros < 2 else 0


def _start(device: Device, walk: Walk, here: int, edge: int) -> int:
    start: int = max(walk.clocks[here], walk.clocks[device.neighbours[edge]])
    for at in range(device.first_claim[edge], device.first_claim[edge + 1]):
        start = max(start, walk.clocks[device.claims[at]])
    return start


def _pay(device: Device, style: Style, walk: Walk, here: int, there: int, gates: int) -> None:
    edge, clocks, counters = _edge(device, here, there), walk.clocks, walk.counters
    counters[COST] += gates * device.prices[edge]
    if style.is_timed:
        end = _start(device, walk, here, edge) + gates * device.lengths[edge]
        counters[BUSY] += 2 * end - clocks[here] - clocks[there]
        counters[SPAN] = max(counters[SPAN], end)
        clocks[here] = clocks[there] = end
        for at in range(device.first_claim[edge], device.first_claim[edge + 1]):
            clocks[device.claims[at]] = end


def _note(walk: Walk, log: Any, kind: int, first: int, second: int) -> None:
    at = walk.counters[LOGGED]
    walk.counters[LOGGED] = at + 3
    if at + 3 <= len(log):
        log[at], log[at + 1], log[at + 2] = kind, first, second


def _revisit(walk: Walk, wire: int) -> None:
    if wire >= 0 and not walk.is_stacked[wire]:
        walk.is_stacked[wire], walk.stack[walk.counters[DEPTH]] = 1, wire
        walk.counters[DEPTH] += 1


def _exchange(walk: Walk, here: int, there: int) -> None:
    a, b = walk.holders[here], walk.holders[there]
    walk.holders[here], walk.holders[there] = b, a
    if a >= 0:
        walk.places[a] = there
    if b >= 0:
        walk.places[b] = here
    _revisit(walk, a)
    _revisit(walk, b)


def _swap(device: Device, plan: Plan, style: Style, walk: Walk, log: Any, here: int, there: int, change: int) -> None:
    _pay(device, style, walk, here, there, _gates_of_swap(plan, style, walk, here, there))
    _exchange(walk, here, there)
    walk.origins[here], walk.origins[there] = walk.origins[there], walk.origins[here]
    walk.latest[here] = walk.latest[there] = -1
    walk.counters[PULL] += change
    _note(walk, log, SWAP, here, there)


def _is_ready(plan: Plan, walk: Walk, task: int) -> bool:
    for at in range(plan.first[task], plan.first[task + 1]):
        slot = plan.slots[at]
        head = walk.heads[plan.wires[slot]]
        if (
            not plan.groups[slot] <= head <= slot < head + WINDOW
            or walk.overtaken[plan.wires[slot]] >> (slot - head) & 1
        ):
            return False
    return True


def _finish(device: Device, plan: Plan, style: Style, walk: Walk, task: int) -> None:
    counters, previous = walk.counters, -1
    for at in range(plan.first[task], plan.first[task + 1]):
        slot = plan.slots[at]
        wire = plan.wires[slot]
        is_qubit = wire < len(walk.places)
        before = _pull(device, plan, style, walk, wire, walk.places[wire], -1) if is_qubit else 0
        overtaken = walk.overtaken[wire] | 1 << (slot - walk.heads[wire])
        while overtaken & 1:
            overtaken >>= 1
            walk.heads[wire] += 1
        walk.overtaken[wire] = overtaken
        _revisit(walk, wire)
        if is_qubit:
            place = walk.places[wire]
            counters[PULL] += _pull(device, plan, style, walk, wire, place, -1) - before
            walk.states[wire] &= UNPLACED
            walk.latest[place] = task if plan.weights[task] else -1
            walk.clocks[place] += plan.leads[slot]
            counters[BUSY] += plan.leads[slot]
            previous = max(previous, walk.clocks[place])
    for at in range(plan.first[task], plan.first[task + 1] if style.is_timed and not plan.weights[task] else 0):
        if plan.wires[plan.slots[at]] < len(walk.places):
            walk.clocks[walk.places[plan.wires[plan.slots[at]]]] = previous
    counters[DONE] += 1
    counters[STALL] = 0


def _do_one_on(device: Device, plan: Plan, style: Style, walk: Walk, log: Any, wire: int) -> bool:
    """Do a task of a wire that needs no swap, if there is one, and then a swap if it is cheap and helps."""
    head = walk.heads[wire]
    for slot in range(head, min(head + WINDOW, plan.ends[wire])):
        task, here, there = plan.tasks[slot], 0, 0
        if plan.groups[slot] > head or task >= plan.goal:
            break
        if plan.weights[task]:
            a, b = plan.wires[plan.slots[plan.first[task]]], plan.wires[plan.slots[plan.first[task] + 1]]
            here, there = walk.places[a], walk.places[b]
            if device.distances[here * device.size + there] != 1 or (walk.states[a] | walk.states[b]) & UNPLACED:
                continue
        if _is_ready(plan, walk, task):
            _finish(device, plan, style, walk, task)
            _note(walk, log, GATE, task, 0)
            if plan.weights[task]:
                _pay(device, style, walk, here, there, plan.weights[task])
                if plan.mirrors[task] < 3 and not (device.is_pinned[here] or device.is_pinned[there]):
                    change = _change(device, plan, style, walk, here, there)
                    luck = _roll(walk.counters, 2 * style.noise) - style.noise if change else 0
                    if plan.mirrors[task] * UNIT + change + luck < 0:
                        _swap(device, plan, style, walk, log, here, there, change)
            return True
    return False


def _settle(device: Device, plan: Plan, style: Style, walk: Walk, qubit: int) -> None:
    """A qubit that has done nothing yet could as well have started in the place of any other such."""
    if not walk.states[qubit] & UNPLACED:
        return
    walk.states[qubit] ^= UNPLACED
    home = best = walk.places[qubit]
    least = 1 << 60
    for place in range(device.size):
        holder, away = walk.holders[place], device.distances[home * device.size + place]
        if away < FAR and (holder < 0 or holder == qubit or walk.states[holder] & UNPLACED):
            score = 4 * _pull(device, plan, style, walk, qubit, place, -1) + min(away, 8)
            score += _roll(walk.counters, 4 * style.noise) if place != home else 0
            if score < least:
                best, least = place, score
    _exchange(walk, home, best)
    walk.counters[PULL] += _pull(device, plan, style, walk, qubit, best, -1)


def _bridge(device: Device, plan: Plan, style: Style, walk: Walk, log: Any, task: int, middle: int) -> None:
    here = walk.places[plan.wires[plan.slots[plan.first[task]]]]
    there = walk.places[plan.wires[plan.slots[plan.first[task] + 1]]]
    _finish(device, plan, style, walk, task)
    _pay(device, style, walk, here, middle, 2)
    _pay(device, style, walk, middle, there, 1 if _is_zero(style, walk, middle) else 2)
    walk.latest[here] = walk.latest[middle] = walk.latest[there] = -1
    _note(walk, log, BRIDGE, task, middle)


def _come_nearer(device: Device, plan: Plan, style: Style, walk: Walk, log: Any) -> None:
    """Take a swap, or a bridge, for one of the first gates that wait."""
    counters, places, distances = walk.counters, walk.places, device.distances
    while not _is_ready(plan, walk, counters[CURSOR]):
        counters[CURSOR] += 1
    cursor, weighed, least = counters[CURSOR], 0, 1 << 60
    best_here = best_there = best_change = bridged = -1
    for task in range(cursor, min(plan.goal, cursor + (_SCAN if counters[STALL] < _PATIENCE else 1))):
        if not _is_ready(plan, walk, task):
            continue
        a, b = plan.wires[plan.slots[plan.first[task]]], plan.wires[plan.slots[plan.first[task] + 1]]
        if (walk.states[a] | walk.states[b]) & UNPLACED:
            if task > cursor:
                continue
            if walk.states[a] & UNPLACED:
                a, b = b, a
            _settle(device, plan, style, walk, a)
            _settle(device, plan, style, walk, b)
            return
        distance = distances[places[a] * device.size + places[b]]
        for side in range(2):
            here, goal = places[b if side else a], places[a if side else b]
            for edge in range(device.first[here], device.first[here + 1]):
                there = device.neighbours[edge]
                if distances[there * device.size + goal] >= distance or device.is_pinned[there]:
                    continue
                handicap = weighed * 4 + distance * 4 + _roll(counters, style.noise)
                if style.is_timed:
                    handicap += max(_start(device, walk, here, edge) - counters[SPAN], -8 * UNIT) // 2
                change = _change(device, plan, style, walk, here, there)
                score = _gates_of_swap(plan, style, walk, here, there) * device.prices[edge] + change + handicap
                if score < least and not device.is_pinned[here]:
                    least, best_here, best_there, best_change, bridged = score, here, there, change, -1
                if distance == 2 and plan.can_bridge[task] and not side:
                    gates = 2 if _is_zero(style, walk, there) else 3
                    score = gates * device.prices[edge] - style.pulls[0] + handicap + _roll(counters, style.noise)
                    if score < least:
                        least, best_there, bridged = score, there, task
        weighed += 1
        if weighed == _MOST_GATES_WEIGHED:
            break
    counters[STALL] += 1
    if bridged >= 0:
        _bridge(device, plan, style, walk, log, bridged, best_there)
    else:
        _swap(device, plan, style, walk, log, best_here, best_there, best_change)


def _advance(device: Device, plan: Plan, style: Style, walk: Walk, log: Any, until: int, seed: int) -> None:
    counters = walk.counters
    counters[DICE] = seed
    _roll(counters, 1)
    while counters[DONE] < until:
        if not counters[DEPTH]:
            _come_nearer(device, plan, style, walk, log)
        elif not _do_one_on(device, plan, style, walk, log, walk.stack[counters[DEPTH] - 1]):
            counters[DEPTH] -= 1
            walk.is_stacked[walk.stack[counters[DEPTH]]] = 0


def _walk(walks: Walk, at: int) -> Walk:
    return Walk(
        walks.places[at],
        walks.states[at],
        walks.holders[at],
        walks.origins[at],
        walks.latest[at],
        walks.heads[at],
        walks.overtaken[at],
        walks.stack[at],
        walks.is_stacked[at],
        walks.clocks[at],
        walks.counters[at],
    )


def _copy_row(source: Any, copy: Any) -> None:
    for at in range(len(source)):
        copy[at] = source[at]


def _copy(source: Walk, copy: Walk) -> None:
    _copy_row(source.places, copy.places)
    _copy_row(source.states, copy.states)
    _copy_row(source.holders, copy.holders)
    _copy_row(source.origins, copy.origins)
    _copy_row(source.latest, copy.latest)
    _copy_row(source.heads, copy.heads)
    _copy_row(source.overtaken, copy.overtaken)
    _copy_row(source.stack, copy.stack)
    _copy_row(source.is_stacked, copy.is_stacked)
    _copy_row(source.clocks, copy.clocks)
    _copy_row(source.counters, copy.counters)


def score_of(style: Style, counters: Any, qubits: int) -> int:
    spent = (
        counters[SPAN] + counters[BUSY] // qubits + counters[COST] // (2 * qubits) if style.is_timed else counters[COST]
    )
    pull = counters[PULL] * style.trust // UNIT
    score: int = spent + (pull * 4 // (qubits + 4) if style.is_timed else pull)
    return score


def _seed_for(seed: int, stage: int, number: int) -> int:
    mixed = (seed * 1000003 + stage * 7919 + number * 104729 + 12345) % 2147483647
    return (mixed * mixed + stage) % 2147483646 + 1


def search(
    device: Device, plan: Plan, style: Style, walks: Walk, scores: Any, order: Any, parents: Any, log: Any, seed: int
) -> None:
    """The last of the walks is the start. It is left at the end of the best way, whose steps are in the log."""
    width, start, stages = len(scores), _walk(walks, len(scores)), -(-plan.goal // style.stride)
    for number in range(width if width > 1 else 0):
        _copy(start, _walk(walks, number))
    order[0] = 0
    for stage in range(stages if width > 1 else 0):
        for number in range(width):
            walk, until = _walk(walks, number), min(plan.goal, (stage + 1) * style.stride)
            _advance(device, plan, style, walk, log[:0], until, _seed_for(seed, stage, number))
            score, at = score_of(style, walk.counters, len(start.places)), number
            parents[stage * width + number] = number
            while at and scores[at - 1] > score:
                scores[at], order[at] = scores[at - 1], order[at - 1]
                at -= 1
            scores[at], order[at] = score, number
        # Walks of one score are likely to be the same, and keeping both would narrow the search.
        kept = 1
        for at in range(1, width):
            if scores[at] != scores[at - 1] and 2 * kept < width:
                order[at], order[kept] = order[kept], order[at]
                kept += 1
        for at in range(kept, width):
            parents[stage * width + order[at]] = parent = order[(at - kept) % kept]
            _copy(_walk(walks, parent), _walk(walks, order[at]))
    number = order[0]
    for stage in range(stages - 1, -1, -1):
        number = parents[stage * width] = parents[stage * width + number] if width > 1 else 0
    for stage in range(stages):
        until = min(plan.goal, (stage + 1) * style.stride)
        _advance(device, plan, style, start, log, until, _seed_for(seed, stage, parents[stage * width]))
