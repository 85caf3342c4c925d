"""The search for swaps. It uses only integers and arrays, so its result is the same compiled or not.

A routing trial runs every gate that it can, and otherwise takes the swap with the best lookahead cost, much as in SABRE
(Li, Ding and Xie, 2019). Many trials run as a beam search: every few gates, the better ones replace the worse. A step
takes constant time. Costs are in sixteenths of an entangling gate.
"""

from typing import Any, NamedTuple

FAR = 30_000
UNIT = 16
HORIZON = 8
"""How many upcoming gates on each qubit count toward the lookahead cost."""
WINDOW = 40
"""How many commuting gates may be overtaken on one qubit."""
UNPLACED, ZERO = 1, 2
GATE, SWAP, BRIDGE = 0, 1, 2
COST, LOOKAHEAD, DONE, CURSOR, RANDOM_STATE, STALL, DEPTH, LOGGED, SPAN, BUSY, COUNTERS = range(11)

ARRAYS = 35
"""The number of arrays that `search` takes, besides the distances."""
_SCAN = 48
_MOST_GATES_WEIGHED = 4
_PATIENCE = 12
"""The swaps allowed with no gate run. After that all swaps serve the first gate, so every trial ends."""


class Device(NamedTuple):
    """The coupling map, in compressed rows. Node n has the edges from `first[n]` to `first[n + 1]`.

    `first_claim` indexes the resource claims of each edge in the same way.
    """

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
    """Tasks in dependency order. Each has a slot on each of its wires, and the slots of a wire are consecutive."""

    goal: int
    """The tasks from this one on are not run, and count only toward the lookahead cost."""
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
    """By slot: the first of the consecutive slots that it commutes with."""
    ranks: Any
    """By slot: how many groups with pairs come before it."""
    leads: Any
    """By slot: the duration of the one-qubit gates before it."""
    ends: Any


class Style(NamedTuple):
    lookahead_weights: Any
    """A gate's weight in the lookahead cost, by its ranks and by its positions on its wires."""
    noise: int
    stride: int
    """The number of gates between two selections of the best trials."""
    trust: int
    """How much the lookahead cost counts in that selection, in sixteenths."""
    is_timed: bool
    is_empty_zero: bool


class Trial(NamedTuple):
    """The state of one routing trial, or of several with a row for each."""

    nodes: Any
    states: Any
    occupants: Any
    origins: Any
    """By node: where the state that it holds started."""
    latest: Any
    """By node: the task that a swap could merge with."""
    heads: Any
    overtaken: Any
    """By wire: a bit for each slot after its head that is done."""
    stack: Any
    is_stacked: Any
    clocks: Any
    counters: Any


def find_distances(device: Device, queue: Any) -> None:
    """Fill in all shortest distances, by breadth-first search. No path runs through a pinned node."""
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


def _random_below(counters: Any, sides: int) -> int:
    counters[RANDOM_STATE] = counters[RANDOM_STATE] * 48271 % 2147483647
    result: int = (counters[RANDOM_STATE] >> 7) % sides
    return result


def _lookahead(device: Device, plan: Plan, style: Style, trial: Trial, qubit: int, node: int, besides: int) -> int:
    """Return the weighted sum of the swaps that a qubit's next gates would need if it were on a node."""
    if qubit < 0 or trial.states[qubit] & UNPLACED:
        return 0
    heads, ranks, twins = trial.heads, plan.ranks, plan.twins
    head, overtaken, row, total = heads[qubit], trial.overtaken[qubit], node * device.size, 0
    for slot in range(head, min(head + HORIZON, plan.ends[qubit])):
        twin = twins[slot]
        if twin >= 0 and not overtaken >> (slot - head) & 1:
            other = plan.wires[twin]
            behind = twin - heads[other]
            is_pending = 0 <= behind < HORIZON and not trial.overtaken[other] >> behind & 1
            if is_pending and other != besides and not trial.states[other] & UNPLACED:
                rank = ranks[slot] - ranks[head] + ranks[twin] - ranks[heads[other]]
                weight = style.lookahead_weights[rank * 2 * HORIZON + slot - head + behind]
                total += weight * (device.distances[row + trial.nodes[other]] - 1)
    return total


def _change(device: Device, plan: Plan, style: Style, trial: Trial, here: int, there: int) -> int:
    """Return how a swap would change the lookahead cost."""
    a, b = trial.occupants[here], trial.occupants[there]
    after = _lookahead(device, plan, style, trial, a, there, b) + _lookahead(device, plan, style, trial, b, here, a)
    return (
        after - _lookahead(device, plan, style, trial, a, here, b) - _lookahead(device, plan, style, trial, b, there, a)
    )


def _edge(device: Device, here: int, there: int) -> int:
    edge: int = device.first[here]
    while device.neighbours[edge] != there:
        edge += 1
    return edge


def _is_zero(style: Style, trial: Trial, node: int) -> bool:
    occupant = trial.occupants[node]
    return style.is_empty_zero if occupant < 0 else bool(trial.states[occupant] & ZERO)


def _gates_of_swap(plan: Plan, style: Style, trial: Trial, here: int, there: int) -> int:
    if trial.latest[here] == trial.latest[there] >= 0:
        gates: int = plan.mirrors[trial.latest[here]]
        return gates
    zeros = int(_is_zero(style, trial, here)) + int(_is_zero(style, trial, there))
    return 3 - zeros if zeros < 2 else 0


def _start(device: Device, trial: Trial, here: int, edge: int) -> int:
    start: int = max(trial.clocks[here], trial.clocks[device.neighbours[edge]])
    for at in range(device.first_claim[edge], device.first_claim[edge + 1]):
        start = max(start, trial.clocks[device.claims[at]])
    return start


def _pay(device: Device, style: Style, trial: Trial, here: int, there: int, gates: int) -> None:
    edge, clocks, counters = _edge(device, here, there), trial.clocks, trial.counters
    counters[COST] += gates * device.prices[edge]
    if style.is_timed:
        end = _start(device, trial, here, edge) + gates * device.lengths[edge]
        counters[BUSY] += 2 * end - clocks[here] - clocks[there]
        counters[SPAN] = max(counters[SPAN], end)
        clocks[here] = clocks[there] = end
        for at in range(device.first_claim[edge], device.first_claim[edge + 1]):
            clocks[device.claims[at]] = end


def _log_step(trial: Trial, log: Any, kind: int, first: int, second: int) -> None:
    at = trial.counters[LOGGED]
    trial.counters[LOGGED] = at + 3
    if at + 3 <= len(log):
        log[at], log[at + 1], log[at + 2] = kind, first, second


def _revisit(trial: Trial, wire: int) -> None:
    if wire >= 0 and not trial.is_stacked[wire]:
        trial.is_stacked[wire], trial.stack[trial.counters[DEPTH]] = 1, wire
        trial.counters[DEPTH] += 1


def _exchange(trial: Trial, here: int, there: int) -> None:
    a, b = trial.occupants[here], trial.occupants[there]
    trial.occupants[here], trial.occupants[there] = b, a
    if a >= 0:
        trial.nodes[a] = there
    if b >= 0:
        trial.nodes[b] = here
    _revisit(trial, a)
    _revisit(trial, b)


def _swap(device: Device, plan: Plan, style: Style, trial: Trial, log: Any, here: int, there: int, change: int) -> None:
    _pay(device, style, trial, here, there, _gates_of_swap(plan, style, trial, here, there))
    _exchange(trial, here, there)
    trial.origins[here], trial.origins[there] = trial.origins[there], trial.origins[here]
    trial.latest[here] = trial.latest[there] = -1
    trial.counters[LOOKAHEAD] += change
    _log_step(trial, log, SWAP, here, there)


def _is_ready(plan: Plan, trial: Trial, task: int) -> bool:
    for at in range(plan.first[task], plan.first[task + 1]):
        slot = plan.slots[at]
        head = trial.heads[plan.wires[slot]]
        if (
            not plan.groups[slot] <= head <= slot < head + WINDOW
            or trial.overtaken[plan.wires[slot]] >> (slot - head) & 1
        ):
            return False
    return True


def _finish(device: Device, plan: Plan, style: Style, trial: Trial, task: int) -> None:
    counters, previous = trial.counters, -1
    for at in range(plan.first[task], plan.first[task + 1]):
        slot = plan.slots[at]
        wire = plan.wires[slot]
        is_qubit = wire < len(trial.nodes)
        before = _lookahead(device, plan, style, trial, wire, trial.nodes[wire], -1) if is_qubit else 0
        overtaken = trial.overtaken[wire] | 1 << (slot - trial.heads[wire])
        while overtaken & 1:
            overtaken >>= 1
            trial.heads[wire] += 1
        trial.overtaken[wire] = overtaken
        _revisit(trial, wire)
        if is_qubit:
            node = trial.nodes[wire]
            counters[LOOKAHEAD] += _lookahead(device, plan, style, trial, wire, node, -1) - before
            trial.states[wire] &= UNPLACED
            trial.latest[node] = task if plan.weights[task] else -1
            trial.clocks[node] += plan.leads[slot]
            counters[BUSY] += plan.leads[slot]
            previous = max(previous, trial.clocks[node])
    for at in range(plan.first[task], plan.first[task + 1] if style.is_timed and not plan.weights[task] else 0):
        if plan.wires[plan.slots[at]] < len(trial.nodes):
            trial.clocks[trial.nodes[plan.wires[plan.slots[at]]]] = previous
    counters[DONE] += 1
    counters[STALL] = 0


def _do_one_on(device: Device, plan: Plan, style: Style, trial: Trial, log: Any, wire: int) -> bool:
    """Run one task of a wire that needs no swap, if there is one. Then add a swap if it is cheap and helps."""
    head = trial.heads[wire]
    for slot in range(head, min(head + WINDOW, plan.ends[wire])):
        task, here, there = plan.tasks[slot], 0, 0
        if plan.groups[slot] > head or task >= plan.goal:
            break
        if plan.weights[task]:
            a, b = plan.wires[plan.slots[plan.first[task]]], plan.wires[plan.slots[plan.first[task] + 1]]
            here, there = trial.nodes[a], trial.nodes[b]
            if device.distances[here * device.size + there] != 1 or (trial.states[a] | trial.states[b]) & UNPLACED:
                continue
        if _is_ready(plan, trial, task):
            _finish(device, plan, style, trial, task)
            _log_step(trial, log, GATE, task, 0)
            if plan.weights[task]:
                _pay(device, style, trial, here, there, plan.weights[task])
                if plan.mirrors[task] < 3 and not (device.is_pinned[here] or device.is_pinned[there]):
                    change = _change(device, plan, style, trial, here, there)
                    jitter = _random_below(trial.counters, 2 * style.noise) - style.noise if change else 0
                    if plan.mirrors[task] * UNIT + change + jitter < 0:
                        _swap(device, plan, style, trial, log, here, there, change)
            return True
    return False


def _place_qubit(device: Device, plan: Plan, style: Style, trial: Trial, qubit: int) -> None:
    """Choose a qubit's initial node. Until its first gate, it can trade nodes with any other unplaced qubit."""
    if not trial.states[qubit] & UNPLACED:
        return
    trial.states[qubit] ^= UNPLACED
    home = best = trial.nodes[qubit]
    least = 1 << 60
    for node in range(device.size):
        occupant, away = trial.occupants[node], device.distances[home * device.size + node]
        if away < FAR and (occupant < 0 or occupant == qubit or trial.states[occupant] & UNPLACED):
            score = 4 * _lookahead(device, plan, style, trial, qubit, node, -1) + min(away, 8)
            score += _random_below(trial.counters, 4 * style.noise) if node != home else 0
            if score < least:
                best, least = node, score
    _exchange(trial, home, best)
    trial.counters[LOOKAHEAD] += _lookahead(device, plan, style, trial, qubit, best, -1)


def _bridge(device: Device, plan: Plan, style: Style, trial: Trial, log: Any, task: int, middle: int) -> None:
    here = trial.nodes[plan.wires[plan.slots[plan.first[task]]]]
    there = trial.nodes[plan.wires[plan.slots[plan.first[task] + 1]]]
    _finish(device, plan, style, trial, task)
    _pay(device, style, trial, here, middle, 2)
    _pay(device, style, trial, middle, there, 1 if _is_zero(style, trial, middle) else 2)
    trial.latest[here] = trial.latest[middle] = trial.latest[there] = -1
    _log_step(trial, log, BRIDGE, task, middle)


def _swap_or_bridge(device: Device, plan: Plan, style: Style, trial: Trial, log: Any) -> None:
    """Take a swap, or a bridge, for one of the gates in the front layer."""
    counters, nodes, distances = trial.counters, trial.nodes, device.distances
    while not _is_ready(plan, trial, counters[CURSOR]):
        counters[CURSOR] += 1
    cursor, weighed, least = counters[CURSOR], 0, 1 << 60
    best_here = best_there = best_change = bridged = -1
    for task in range(cursor, min(plan.goal, cursor + (_SCAN if counters[STALL] < _PATIENCE else 1))):
        if not _is_ready(plan, trial, task):
            continue
        a, b = plan.wires[plan.slots[plan.first[task]]], plan.wires[plan.slots[plan.first[task] + 1]]
        if (trial.states[a] | trial.states[b]) & UNPLACED:
            if task > cursor:
                continue
            if trial.states[a] & UNPLACED:
                a, b = b, a
            _place_qubit(device, plan, style, trial, a)
            _place_qubit(device, plan, style, trial, b)
            return
        distance = distances[nodes[a] * device.size + nodes[b]]
        for side in range(2):
            here, goal = nodes[b if side else a], nodes[a if side else b]
            for edge in range(device.first[here], device.first[here + 1]):
                there = device.neighbours[edge]
                if distances[there * device.size + goal] >= distance or device.is_pinned[there]:
                    continue
                handicap = weighed * 4 + distance * 4 + _random_below(counters, style.noise)
                if style.is_timed:
                    handicap += max(_start(device, trial, here, edge) - counters[SPAN], -8 * UNIT) // 2
                change = _change(device, plan, style, trial, here, there)
                score = _gates_of_swap(plan, style, trial, here, there) * device.prices[edge] + change + handicap
                if score < least and not device.is_pinned[here]:
                    least, best_here, best_there, best_change, bridged = score, here, there, change, -1
                if distance == 2 and plan.can_bridge[task] and not side:
                    gates = 2 if _is_zero(style, trial, there) else 3
                    score = (
                        gates * device.prices[edge]
                        - style.lookahead_weights[0]
                        + handicap
                        + _random_below(counters, style.noise)
                    )
                    if score < least:
                        least, best_there, bridged = score, there, task
        weighed += 1
        if weighed == _MOST_GATES_WEIGHED:
            break
    counters[STALL] += 1
    if bridged >= 0:
        _bridge(device, plan, style, trial, log, bridged, best_there)
    else:
        _swap(device, plan, style, trial, log, best_here, best_there, best_change)


def _advance(device: Device, plan: Plan, style: Style, trial: Trial, log: Any, until: int, seed: int) -> None:
    counters = trial.counters
    counters[RANDOM_STATE] = seed
    _random_below(counters, 1)
    while counters[DONE] < until:
        if not counters[DEPTH]:
            _swap_or_bridge(device, plan, style, trial, log)
        elif not _do_one_on(device, plan, style, trial, log, trial.stack[counters[DEPTH] - 1]):
            counters[DEPTH] -= 1
            trial.is_stacked[trial.stack[counters[DEPTH]]] = 0


def _trial(trials: Trial, at: int) -> Trial:
    return Trial(
        trials.nodes[at],
        trials.states[at],
        trials.occupants[at],
        trials.origins[at],
        trials.latest[at],
        trials.heads[at],
        trials.overtaken[at],
        trials.stack[at],
        trials.is_stacked[at],
        trials.clocks[at],
        trials.counters[at],
    )


def _copy_row(source: Any, copy: Any) -> None:
    for at in range(len(source)):
        copy[at] = source[at]


def _copy(source: Trial, copy: Trial) -> None:
    _copy_row(source.nodes, copy.nodes)
    _copy_row(source.states, copy.states)
    _copy_row(source.occupants, copy.occupants)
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
    lookahead = counters[LOOKAHEAD] * style.trust // UNIT
    score: int = spent + (lookahead * 4 // (qubits + 4) if style.is_timed else lookahead)
    return score


def _seed_for(seed: int, stage: int, number: int) -> int:
    mixed = (seed * 1000003 + stage * 7919 + number * 104729 + 12345) % 2147483647
    return (mixed * mixed + stage) % 2147483646 + 1


def search(
    device: Device, plan: Plan, style: Style, trials: Trial, scores: Any, order: Any, parents: Any, log: Any, seed: int
) -> None:
    """Run the beam search. The last trial holds the start; it ends as the best route, whose steps are in `log`."""
    width, start, stages = len(scores), _trial(trials, len(scores)), -(-plan.goal // style.stride)
    for number in range(width if width > 1 else 0):
        _copy(start, _trial(trials, number))
    order[0] = 0
    for stage in range(stages if width > 1 else 0):
        for number in range(width):
            trial, until = _trial(trials, number), min(plan.goal, (stage + 1) * style.stride)
            _advance(device, plan, style, trial, log[:0], until, _seed_for(seed, stage, number))
            score, at = score_of(style, trial.counters, len(start.nodes)), number
            parents[stage * width + number] = number
            while at and scores[at - 1] > score:
                scores[at], order[at] = scores[at - 1], order[at - 1]
                at -= 1
            scores[at], order[at] = score, number
        # Trials with equal scores are likely to be the same, and keeping both would narrow the search.
        survivors = 1
        for at in range(1, width):
            if scores[at] != scores[at - 1] and 2 * survivors < width:
                order[at], order[survivors] = order[survivors], order[at]
                survivors += 1
        for at in range(survivors, width):
            parents[stage * width + order[at]] = parent = order[(at - survivors) % survivors]
            _copy(_trial(trials, parent), _trial(trials, order[at]))
    number = order[0]
    for stage in range(stages - 1, -1, -1):
        number = parents[stage * width] = parents[stage * width + number] if width > 1 else 0
    for stage in range(stages):
        until = min(plan.goal, (stage + 1) * style.stride)
        _advance(device, plan, style, start, log, until, _seed_for(seed, stage, parents[stage * width]))
