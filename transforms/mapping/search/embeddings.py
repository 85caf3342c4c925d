"""Perfect layouts, in which every interacting pair is coupled. Searches are bounded by steps, so results repeat."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from random import Random

from qstrata._base.graphs import connected_components
from qstrata.transforms.mapping.search.tasks import Pair

Neighbours = Sequence[Sequence[int]]


def partners_of(pairs: Collection[Pair]) -> dict[int, list[int]]:
    partners: dict[int, dict[int, None]] = {}
    for a, b in pairs:
        partners.setdefault(a, {})[b] = partners.setdefault(b, {})[a] = None
    return {qubit: list(others) for qubit, others in partners.items()}


def long_path(
    neighbours: Neighbours, nodes: Collection[int], wanted: int, steps: int, is_ring: bool = False
) -> list[int]:
    """Find the longest path among some nodes, up to a length. With `is_ring`, find a ring of just that length or none.

    A path that cannot grow reverses part of itself to get another end: the rotation of Pósa (1976).
    """
    random, allowed = Random(0), set(nodes)
    path = [min(nodes, key=lambda node: len(neighbours[node]))]
    position, best = {path[0]: 0}, list(path)
    for _ in range(steps):
        is_long = len(path) == wanted
        if is_long and (not is_ring or path[0] in neighbours[path[-1]]):
            return path
        ahead = [node for node in neighbours[path[-1]] if node in allowed and node not in position]
        if ahead and not is_long:
            ways = {node: sum(p in allowed and p not in position for p in neighbours[node]) for node in ahead}
            position[node := min(ahead, key=lambda at: (ways[at] or 9) + 1.2 * random.random())] = len(path)
            path.append(node)
            best = list(path) if len(path) > len(best) and not ways[node] else best
            continue
        back = [position[node] for node in neighbours[path[-1]] if position.get(node, len(path)) < len(path) - 2]
        if back and random.random() < 0.8:
            at = random.choice(back) + 1
            path[at:] = path[: at - 1 : -1]
        elif random.random() < 0.5:
            path.reverse()
        else:
            del path[max(1, len(path) - random.randint(1, 3)) :]
        position = {node: at for at, node in enumerate(path)}
    return [] if is_ring else max(best, path, key=len)


def chain_of(partners: Mapping[int, list[int]]) -> tuple[list[int], bool] | None:
    """If the qubits form paths or one ring, return them in order, and whether they form a ring."""
    if any(len(others) > 2 for others in partners.values()):
        return None
    ends, order = [qubit for qubit, others in partners.items() if len(others) == 1], dict[int, None]()
    for qubit in ends or list(partners)[:1]:
        while qubit not in order:
            order[qubit] = None
            qubit = next((other for other in partners[qubit] if other not in order), qubit)
    return (list(order), not ends) if len(order) == len(partners) else None


def _could_fit(partners: Mapping[int, list[int]], neighbours: Neighbours) -> bool:
    """Check degrees and odd cycles first, since a search would take long to rule those out."""
    needed, offered = (sorted(map(len, graph), reverse=True) for graph in (partners.values(), neighbours))
    if len(needed) > len(offered) or any(want > have for want, have in zip(needed, offered, strict=False)):
        return False
    return _is_bipartite(partners) or not _is_bipartite(dict(enumerate(neighbours)))


def _is_bipartite(graph: Mapping[int, Sequence[int]]) -> bool:
    sides: dict[int, bool] = {}
    for first in graph:
        queue = [] if first in sides else [first]
        sides.setdefault(first, False)
        for vertex in queue:
            queue += (other for other in graph[vertex] if other not in sides)
            if any(sides.setdefault(other, not sides[vertex]) == sides[vertex] for other in graph[vertex]):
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
    """Yield perfect layouts, by VF2++ (Jüttner and Madarasi, 2018). The `fixed` qubits keep their nodes."""
    partners = partners_of(pairs)
    if not _could_fit(partners, neighbours):
        return
    if not fixed and not allowed and (chain := chain_of(partners)) is not None:
        part = max(connected_components(neighbours, range(len(neighbours)), ()), key=len)
        path = long_path(neighbours, part, len(partners), steps // 50, chain[1]) if len(part) >= len(partners) else []
        if len(path) == len(partners):
            yield dict(zip(chain[0], path, strict=True))
    import rustworkx

    qubits, occupants = {qubit: vertex for vertex, qubit in enumerate(partners)}, {node: q for q, node in fixed.items()}
    device, program = rustworkx.PyGraph[int, None](), rustworkx.PyGraph[int, None]()
    device.add_nodes_from(range(len(neighbours)))
    device.add_edges_from_no_data([(a, b) for a, others in enumerate(neighbours) for b in others if a < b])
    program.add_nodes_from(list(qubits))
    program.add_edges_from_no_data([(qubits[a], qubits[b]) for a in partners for b in partners[a] if a < b])

    def fits(node: int, qubit: int) -> bool:
        return (
            fixed.get(qubit, node) == node
            and occupants.get(node, qubit) == qubit
            and node in allowed.get(qubit, (node,))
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
        yield {program[vertex]: node for node, vertex in mapping.items()}
