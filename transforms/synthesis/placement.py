"""The search for a first layout: a perfect embedding if one is found, and otherwise a greedy one that
is refined by routing forward and backward. All searches are bounded by work, so results repeat.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random

from qstrata.transforms.synthesis.routing import FAR, Dependencies, Distances, Layout, Pair, Unreachable, route

_EMBEDDING_STATES = 200_000
_PAIRS_FOR_REFINEMENT = 1500

Weights = dict[int, Counter[int]]


class DoesNotFit(Exception):
    """No connected part of the device has room for a group of qubits, whose size is the argument."""


def _embed(weights: Weights, neighbours: list[list[int]]) -> dict[int, int] | None:
    if max(map(len, weights.values())) > max(map(len, neighbours)):
        return None
    import rustworkx

    qubits = {qubit: node for node, qubit in enumerate(weights)}
    device, program = rustworkx.PyGraph[int, None](), rustworkx.PyGraph[int, None]()
    device.add_nodes_from(range(len(neighbours)))
    device.add_edges_from_no_data([(a, b) for a, others in enumerate(neighbours) for b in others if a < b])
    program.add_nodes_from(list(qubits))
    program.add_edges_from_no_data([(qubits[a], qubits[b]) for a in weights for b in weights[a] if a < b])
    found = rustworkx.vf2_mapping(
        device, program, subgraph=True, induced=False, id_order=False, call_limit=_EMBEDDING_STATES
    )
    mapping = next(found, None)
    return None if mapping is None else {program[node]: place for place, node in mapping.items()}


def _groups(weights: Weights, pinned: Mapping[int, int]) -> list[list[int]]:
    """Qubits that must be able to meet, each after a partner: those tied to pinned ones, then the largest."""
    groups, seen = [], set(pinned)
    for first in [*pinned, *weights]:
        if first in pinned or first not in seen:
            seen.add(first)
            group = [first]
            for qubit in group:
                fresh = [partner for partner in weights.get(qubit, ()) if partner not in seen]
                seen.update(fresh)
                group += fresh
            groups.append(group)
    return sorted(groups, key=lambda group: (group[0] not in pinned, -len(group)))


def _greedy(weights: Weights, pinned: Mapping[int, int], distances: Distances, random: Random) -> dict[int, int]:
    places = dict(pinned)
    free = [place for place in range(len(distances.neighbours)) if place not in distances.pinned]
    for group in _groups(weights, pinned):
        for qubit in (qubit for qubit in group if qubit not in places):
            rows = [(distances[places[p]], weight) for p, weight in weights[qubit].items() if p in places]
            if rows:
                place = min(free, key=lambda at: sum(row[at] * weight for row, weight in rows))
                fits = all(row[place] < FAR for row, _ in rows)
            else:
                starts = random.sample(free, len(free))
                roomy = (at for at in starts if sum(distances[at][other] < FAR for other in free) >= len(group))
                place = next(roomy, -1)
                fits = place >= 0
            if not fits:
                raise DoesNotFit(len(group))
            places[qubit] = place
            free.remove(place)
    return places


def _complete(places: Mapping[int, int], qubits: int, size: int) -> list[int]:
    taken = set(places.values())
    free = (place for place in range(size) if place not in taken)
    return [places[qubit] if qubit in places else next(free) for qubit in range(qubits)]


def place(
    qubits: int,
    pairs: Sequence[Pair],
    pinned: Mapping[int, int],
    neighbours: list[list[int]] | None,
    size: int,
    trials: int,
) -> list[int]:
    """A physical qubit for each qubit. `neighbours` is None on a device with every coupling."""
    plain = _complete(pinned, qubits, size)
    pairs = [pair for pair in pairs if not (pair[0] in pinned and pair[1] in pinned)]
    if neighbours is None or all(plain[b] in neighbours[plain[a]] for a, b in pairs):
        return plain
    weights: Weights = {}
    for a, b in pairs:
        weights.setdefault(a, Counter())[b] += 1
        weights.setdefault(b, Counter())[a] += 1
    if not pinned and (embedding := _embed(weights, neighbours)) is not None:
        return _complete(embedding, qubits, size)
    distances, random = Distances(neighbours, pinned.values()), Random(0)
    sample = pairs[:_PAIRS_FOR_REFINEMENT]
    forward, backward = Dependencies.in_order(sample), Dependencies.in_order(sample[::-1])

    def swaps(tasks: Dependencies, layout: Layout) -> int:
        return sum(isinstance(event, tuple) for event in route(tasks, layout, distances, Random(0)))

    candidates: list[tuple[int, list[int]]] = []
    for _ in range(max(1, trials)):
        layout = Layout(_complete(_greedy(weights, pinned, distances, random), qubits, size), size)
        if not trials:
            return layout.places
        try:
            for last in (False, False, True):
                start = list(layout.places)
                candidates.append((swaps(forward, layout), start))
                if not last:
                    swaps(backward, layout)
        except Unreachable:
            raise DoesNotFit(len(weights)) from None
    return min(candidates)[1]
