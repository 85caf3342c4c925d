"""Layouts, and short sequences of swaps from one layout to another."""

from collections.abc import Iterable, Mapping, Sequence

from qstrata._base.graphs import reach
from qstrata.transforms.mapping.search.chip import Chip
from qstrata.transforms.mapping.search.embeddings import embeddings
from qstrata.transforms.mapping.search.kernel import FAR, SWAP
from qstrata.transforms.mapping.search.searches import STRATEGIES, Searcher
from qstrata.transforms.mapping.search.tasks import Pair, in_order

_MAX_ATTEMPTS = 4
_MOST_PAIRS_WEIGHED = 200
_EMBEDDING_STEPS = 30_000
_EMBEDDINGS_COMPARED = 200


class Layout:
    """The node of each qubit, and the qubit on each node."""

    def __init__(self, nodes: Sequence[int]) -> None:
        self.nodes = list(nodes)
        self.occupants = {node: qubit for qubit, node in enumerate(nodes)}

    def swap(self, here: int, there: int) -> None:
        moved = (there, self.occupants.pop(here, None)), (here, self.occupants.pop(there, None))
        for node, qubit in moved:
            if qubit is not None:
                self.occupants[node], self.nodes[qubit] = qubit, node

    def after(self, swaps: Iterable[Pair]) -> "Layout":
        other = Layout(self.nodes)
        for swap in swaps:
            other.swap(*swap)
        return other


def _token_swaps(chip: Chip, moves: Mapping[int, int], nodes: Iterable[int]) -> list[Pair]:
    """Permute qubits among some nodes by token swapping, within 4 times the fewest swaps (Miltzow et al., 2016)."""
    import rustworkx

    graph = rustworkx.PyGraph[int, None]()
    vertices = {node: graph.add_node(node) for node in sorted(nodes)}
    graph.add_edges_from_no_data(
        [(vertices[a], vertices[b]) for a in vertices for b in chip.neighbours[a] if a < b in vertices]
    )
    wanted = {vertices[here]: vertices[there] for here, there in moves.items() if here in vertices}
    swaps = rustworkx.graph_token_swapper(graph, wanted, trials=4, seed=0, parallel_threshold=len(vertices) + 1)
    return [(graph[a], graph[b]) for a, b in swaps]


def shortened(chip: Chip, start: Layout, swaps: list[Pair]) -> list[Pair]:
    """Return swaps with the same effect on a layout, and no more of them."""
    end = start.after(swaps)
    if end.nodes == start.nodes:
        return []
    if len(swaps) < 3:
        return swaps
    moves = dict(zip(start.nodes, end.nodes, strict=True))
    return min(swaps, _token_swaps(chip, moves, {node for swap in swaps for node in swap}), key=len)


def _to_an_embedding(searcher: Searcher, layout: Layout, pairs: Sequence[Pair]) -> list[Pair] | None:
    """Return the swaps to a layout in which all the pairs are coupled, trying nearer nodes first."""
    chip, qubits = searcher.chip, dict.fromkeys(qubit for pair in pairs for qubit in pair)
    pinned = {layout.occupants[node]: node for node in chip.pinned}
    near = list(reach(chip.neighbours, [layout.nodes[qubit] for qubit in qubits]))

    def moved(embedding: dict[int, int]) -> int:
        return sum(searcher.distance(layout.nodes[qubit], node) for qubit, node in embedding.items())

    for size in dict.fromkeys(min(len(near), len(qubits) * times) for times in (2, 6, chip.size)):
        region = set(near[:size])
        graph = [[b for b in others if b in region] if a in region else [] for a, others in enumerate(chip.neighbours)]
        found = min(embeddings(pairs, graph, pinned, _EMBEDDING_STEPS, _EMBEDDINGS_COMPARED), key=moved, default=None)
        if found is not None and moved(found) < FAR:
            moves = {layout.nodes[qubit]: node for qubit, node in found.items()}
            return _token_swaps(chip, moves, set(near) - chip.pinned)
    return None


def swaps_in_front(searcher: Searcher, layout: Layout, pairs: Sequence[Pair], weight: float) -> list[Pair]:
    """Choose the swaps to put in front of a construct, inside which a swap would cost `weight` times as much."""
    distinct = list(dict.fromkeys(pairs))

    def fits(other: Layout) -> bool:
        return all(searcher.chip.are_coupled(other.nodes[a], other.nodes[b]) for a, b in distinct)

    if fits(layout):
        return []
    sample = pairs if len(pairs) <= _MOST_PAIRS_WEIGHED else distinct[:_MOST_PAIRS_WEIGHED]
    problem, ways = searcher.problem(in_order(sample), STRATEGIES[-1]), list[tuple[float, list[Pair]]]()

    def weigh(swaps: list[Pair]) -> list[Pair]:
        start = layout.after(swaps)
        steps = searcher.search(problem, start.nodes, 1, len(ways), room=30 * len(sample)).steps
        inside = [(here, there) for kind, here, there in steps if kind == SWAP]
        ways.append((len(swaps) + weight * (0 if fits(start) else max(1, len(inside))), swaps))
        return inside

    swaps: list[Pair] = []
    while len(ways) < _MAX_ATTEMPTS and (inside := weigh(swaps)):
        swaps = shortened(searcher.chip, layout, swaps + inside)
    if min(ways)[0] > len(min(ways)[1]) and (embedding := _to_an_embedding(searcher, layout, distinct)) is not None:
        weigh(embedding)
    # On a tie, prefer more swaps in front, since fewer then wait for a condition.
    return min(ways, key=lambda way: (way[0], -len(way[1])))[1]
