"""The search for swaps: SABRE, from Li, Ding and Xie, "Tackling the qubit mapping problem" (2019).

Each swap costs time linear in the width of the circuit.
"""

from collections.abc import Collection, Iterator, Sequence
from random import Random

Pair = tuple[int, int]

FAR = 1 << 30
_LOOKAHEAD_GATES = 20
_LOOKAHEAD_WEIGHT = 0.5
_DECAY = 0.001
_PATIENCE = 30
"""Swaps beyond a gate's distance that may pass with no gate done, before a shortest path is forced."""


class Distances(dict[int, list[int]]):
    """Steps between physical qubits, found a row at a time. No path runs through a pinned qubit."""

    def __init__(self, neighbours: list[list[int]], pinned: Collection[int] = ()) -> None:
        self.neighbours = neighbours
        self.pinned = frozenset(pinned)

    def __missing__(self, source: int) -> list[int]:
        row = self[source] = [FAR] * len(self.neighbours)
        row[source], queue = 0, [source]
        for qubit in queue:
            for neighbour in self.neighbours[qubit]:
                if row[neighbour] == FAR:
                    row[neighbour] = row[qubit] + 1
                    if neighbour not in self.pinned:
                        queue.append(neighbour)
        return row


class Layout:
    """Where each of the program's qubits is, and what each physical qubit holds (-1 for nothing)."""

    def __init__(self, places: Sequence[int], size: int) -> None:
        self.places = list(places)
        self.holders = [-1] * size
        for qubit, place in enumerate(places):
            self.holders[place] = qubit

    def swap(self, a: int, b: int) -> None:
        holders = self.holders
        holders[a], holders[b] = holders[b], holders[a]
        for place in (a, b):
            if holders[place] >= 0:
                self.places[holders[place]] = place


class Dependencies:
    """Tasks in a partial order. A task with a pair can be done only when its qubits are coupled."""

    def __init__(self) -> None:
        self.pairs: list[Pair | None] = []
        self.followers: list[list[int]] = []
        self.waits: list[int] = []

    def add(self, pair: Pair | None, after: Collection[int]) -> int:
        task = len(self.pairs)
        self.pairs.append(pair)
        self.followers.append([])
        self.waits.append(len(after))
        for earlier in after:
            self.followers[earlier].append(task)
        return task

    @staticmethod
    def in_order(pairs: Sequence[Pair]) -> "Dependencies":
        tasks = Dependencies()
        last: dict[int, int] = {}
        for a, b in pairs:
            last[a] = last[b] = tasks.add((a, b), {last[qubit] for qubit in (a, b) if qubit in last})
        return tasks


class Unreachable(Exception):
    """No swaps can bring together the qubits of the task that is the argument."""


def _partners(pairs: list[Pair]) -> dict[int, list[int]]:
    partners: dict[int, list[int]] = {}
    for a, b in pairs:
        partners.setdefault(a, []).append(b)
        partners.setdefault(b, []).append(a)
    return partners


def _upcoming(tasks: Dependencies, waits: list[int], front: Collection[int]) -> list[Pair]:
    found: list[Pair] = []
    released: dict[int, int] = {}
    queue = list(front)
    for task in queue:
        for follower in tasks.followers[task]:
            released[follower] = count = released.get(follower, 0) + 1
            if count == waits[follower]:
                queue.append(follower)
                if (pair := tasks.pairs[follower]) is not None:
                    found.append(pair)
        if len(found) >= _LOOKAHEAD_GATES or len(queue) > len(front) + 10 * _LOOKAHEAD_GATES:
            break
    return found


def _best_swap(
    now: dict[int, list[int]],
    soon: dict[int, list[int]],
    weight: float,
    layout: Layout,
    distances: Distances,
    wear: dict[int, int],
    random: Random,
) -> Pair:
    places, holders, pinned = layout.places, layout.holders, distances.pinned
    best: list[Pair] = []
    least = float(FAR)
    for qubit in now:
        here = places[qubit]
        if here in pinned:
            continue
        from_here = distances[here]
        for there in distances.neighbours[here]:
            other = holders[there]
            if there in pinned or (other in now and other < qubit):
                continue
            from_there = distances[there]
            change = _DECAY * (wear.get(here, 0) + wear.get(there, 0))
            for partners, scale in ((now, 1.0), (soon, weight)):
                for partner in partners.get(qubit, ()):
                    if partner != other:
                        change += scale * (from_there[places[partner]] - from_here[places[partner]])
                for partner in partners.get(other, ()):
                    if partner != qubit:
                        change += scale * (from_here[places[partner]] - from_there[places[partner]])
            if change < least - 1e-9:
                best, least = [(here, there)], change
            elif change <= least + 1e-9:
                best.append((here, there))
    return random.choice(best)


def _shortest_path(pair: Pair, layout: Layout, distances: Distances) -> Iterator[Pair]:
    here, goal = sorted((layout.places[qubit] for qubit in pair), key=lambda place: place in distances.pinned)
    from_goal = distances[goal]
    while from_goal[here] > 1:
        free = (place for place in distances.neighbours[here] if place not in distances.pinned)
        there = min(free, key=from_goal.__getitem__)
        yield here, there
        here = there


def route(tasks: Dependencies, layout: Layout, distances: Distances, random: Random) -> Iterator[int | Pair]:
    """Each task in an order that works, and the swaps between, which are already made in the layout.

    The caller may change the layout whenever it is given a task.
    """
    waits, places = list(tasks.waits), layout.places
    ready = [task for task, count in enumerate(waits) if not count]
    front: dict[int, Pair] = {}

    def distance(pair: Pair) -> int:
        return distances[places[pair[0]]][places[pair[1]]]

    while ready or front:
        for task in ready:
            if (pair := tasks.pairs[task]) is not None and distance(pair) > 1:
                front[task] = pair
                continue
            yield task
            for follower in tasks.followers[task]:
                waits[follower] -= 1
                if not waits[follower]:
                    ready.append(follower)
        if not front:
            return
        for task, pair in front.items():
            if distance(pair) == FAR or (distance(pair) > 1 and all(places[q] in distances.pinned for q in pair)):
                raise Unreachable(task)
        upcoming = _upcoming(tasks, waits, front)
        now, soon = _partners(list(front.values())), _partners(upcoming)
        weight = _LOOKAHEAD_WEIGHT * len(front) / max(1, len(upcoming))
        wear: dict[int, int] = {}
        patience = _PATIENCE + 2 * sum(map(distance, front.values()))
        while not (ready := [task for task, pair in front.items() if distance(pair) == 1]):
            patience -= 1
            swaps = [_best_swap(now, soon, weight, layout, distances, wear, random)]
            if patience < 0:
                swaps = list(_shortest_path(min(front.values(), key=distance), layout, distances))
            for swap in swaps:
                layout.swap(*swap)
                for place in swap:
                    wear[place] = wear.get(place, 0) + 1
                yield swap
        for task in ready:
            del front[task]
