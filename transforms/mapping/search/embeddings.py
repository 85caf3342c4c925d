"""Layouts in which every pair of a program is coupled. Each search is bounded by its steps, so results repeat."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from random import Random

from qstrata.transforms.analysis.coupling_graphs import connected_components
from qstrata.transforms.mapping.search.tasks import Pair

Neighbours = Sequence[Sequence[int]]


def partners_of(pairs: Collection[Pair]) -> dict[int, list[int]]:
    partners: dict[int, dict[int, None]] = {}
    for a, b in pairs:
        partners.setdefault(a, {})[b] = partners.setdefault(b, {})[a] = None
    return {qubit: list(others) for qubit, others in partners.items()}


def long_path(
    neighbours: Neighbours, places: Collection[int], wanted: int, steps: int, is_ring: bool = False
) -> list[int]:
    """The longest path found among some places, up to a length; or a ring of just that length, or nothing.

    A path that cannot grow at its end turns part of itself around, which gives it another end (Pósa, 1976).
    """
    random, allowed = Random(0), set(places)
    path = [min(places, key=lambda place: len(neighbours[place]))]
    position, best = {path[0]: 0}, list(path)
    for _ in range(steps):
        is_long = len(path) == wanted
        if is_long and (not is_ring or path[0] in neighbours[path[-1]]):
            return path
        ahead = [place for place in neighbours[path[-1]] if place in allowed and place not in position]
        if ahead and not is_long:
            ways = {place: sum(p in allowed and p not in position for p in neighbours[place]) for place in ahead}
            position[place := min(ahead, key=lambda at: (ways[at] or 9) + 1.2 * random.random())] = len(path)
            path.append(place)
            best = list(path) if len(path) > len(best) and not ways[place] else best
            continue
        back = [position[place] for place in neighbours[path[-1]] if position.get(place, len(path)) < len(path) - 2]
        if back and random.random() < 0.8:
            at = random.choice(back) + 1
            path[at:] = path[: at - 1 : -1]
        elif random.random() < 0.5:
            path.reverse()
        else:
            del path[max(1, len(path) - random.randint(1, 3)) :]
        position = {place: at for at, place in enumerate(path)}
    return [] if is_ring else max(best, path, key=len)


def chain_of(partners: Mapping[int, list[int]]) -> tuple[list[int], bool] | None:
    """The qubits in order, if they form paths, or one ring; and whether it is a ring."""
    if any(len(others) > 2 for others in partners.values()):
        return None
    ends, order = [qubit for qubit, others in partners.items() if len(others) == 1], dict[int, None]()
    for qubit in ends or list(partners)[:1]:
        while qubit not in order:
            order[qubit] = None
            qubit = next((other for other in partners[qubit] if other not in order), qubit)
    return (list(order), not ends) if len(order) == len(partners) else None


def _could_fit(partners: Mapping[int, list[int]], neighbours: Neighbours) -> bool:
    """By degrees, and by odd cycles, either of which a search would take long to rule out."""
    needed, offered = (sorted(map(len, graph), reverse=True) for graph in (partners.values(), neighbours))
    if len(needed) > len(offered) or any(want > have for want, have in zip(needed, offered, strict=False)):
        return False
    return _is_bipartite(partners) or not _is_bipartite(dict(enumerate(neighbours)))


def _is_bipartite(graph: Mapping[int, Sequence[int]]) -> bool:
    sides: dict[int, bool] = {}
    for first in graph:
        queue = [] if first in sides else [first]
        sides.setdefault(first, False)
        for node in queue:
            queue += (other for other in graph[node] if other not in sides)
            if any(sides.setdefault(other, not sides[node]) == sides[node] for other in graph[node]):
                return False
    return True


def embeddings(
    pairs: Collection[Pair],
    neighbours: Neighbours,
    fixed: Mapping[int, int],
    steps: int,
    most: int,
    allowed: Mapping[int, Collection[int]] = {},
) -> Iterator[dict[int, int]]:
    """Places for the qubits of the pairs, by VF2++. Those of `fixed` keep theirs, which no other may take."""
    partners = partners_of(pairs)
    if not _could_fit(partners, neighbours):
        return
    if not fixed and not allowed and (chain := chain_of(partners)) is not None:
        part = max(connected_components(neighbours, range(len(neighbours)), ()), key=len)
        path = long_path(neighbours, part, len(partners), steps // 50, chain[1]) if len(part) >= len(partners) else []
        if len(path) == len(partners):
            yield dict(zip(chain[0], path, strict=True))
    import rustworkx

    qubits, holders = {qubit: node for node, qubit in enumerate(partners)}, {place: q for q, place in fixed.items()}
    device, program = rustworkx.PyGraph[int, None](), rustworkx.PyGraph[int, None]()
    device.add_nodes_from(range(len(neighbours)))
    device.add_edges_from_no_data([(a, b) for a, others in enumerate(neighbours) for b in others if a < b])
    program.add_nodes_from(list(qubits))
    program.add_edges_from_no_data([(qubits[a], qubits[b]) for a in partners for b in partners[a] if a < b])

    def fits(place: int, qubit: int) -> bool:
        return (
            fixed.get(qubit, place) == place
            and holders.get(place, qubit) == qubit
            and place in allowed.get(qubit, (place,))
        )

    found = rustworkx.vf2_mapping(
        device,
        program,
        fits if fixed or allowed else None,
        subgraph=True,
        induced=False,
        id_order=False,
        call_limit=steps,
    )
    for mapping in islice(found, most):
        yield {program[node]: place for place, node in mapping.items()}
