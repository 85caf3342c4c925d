"""Where the qubits are, and short ways from one layout to another."""

from collections.abc import Iterable, Mapping, Sequence

from qstrata.transforms.analysis.coupling_graphs import reach
from qstrata.transforms.mapping.search.chip import Chip
from qstrata.transforms.mapping.search.embeddings import embeddings
from qstrata.transforms.mapping.search.kernel import FAR, SWAP
from qstrata.transforms.mapping.search.searches import TEMPERS, Searcher
from qstrata.transforms.mapping.search.tasks import Pair, in_order

_ROUNDS_TRIED = 4
_MOST_PAIRS_WEIGHED = 200
_EMBEDDING_STEPS = 30_000
_EMBEDDINGS_COMPARED = 200


class Layout:
    def __init__(self, places: Sequence[int]) -> None:
        self.places = list(places)
        self.holders = {place: qubit for qubit, place in enumerate(places)}

    def swap(self, here: int, there: int) -> None:
        moved = (there, self.holders.pop(here, None)), (here, self.holders.pop(there, None))
        for place, qubit in moved:
            if qubit is not None:
                self.holders[place], self.places[qubit] = qubit, place

    def after(self, swaps: Iterable[Pair]) -> "Layout":
        other = Layout(self.places)
        for swap in swaps:
            other.swap(*swap)
        return other


def _token_swaps(chip: Chip, moves: Mapping[int, int], places: Iterable[int]) -> list[Pair]:
    """Swaps among some places, within a factor of 4 of the fewest: Miltzow et al. (2016)."""
    import rustworkx

    graph = rustworkx.PyGraph[int, None]()
    nodes = {place: graph.add_node(place) for place in sorted(places)}
    graph.add_edges_from_no_data([(nodes[a], nodes[b]) for a in nodes for b in chip.neighbours[a] if a < b in nodes])
    wanted = {nodes[here]: nodes[there] for here, there in moves.items() if here in nodes}
    swaps = rustworkx.graph_token_swapper(graph, wanted, trials=4, seed=0, parallel_threshold=len(nodes) + 1)
    return [(graph[a], graph[b]) for a, b in swaps]


def shortened(chip: Chip, start: Layout, swaps: list[Pair]) -> list[Pair]:
    """Swaps with the same effect on a layout, and no more of them."""
    end = start.after(swaps)
    if end.places == start.places:
        return []
    if len(swaps) < 3:
        return swaps
    moves = dict(zip(start.places, end.places, strict=True))
    return min(swaps, _token_swaps(chip, moves, {place for swap in swaps for place in swap}), key=len)


def _to_an_embedding(searcher: Searcher, layout: Layout, pairs: Sequence[Pair]) -> list[Pair] | None:
    """The nearer places are tried first."""
    chip, qubits = searcher.chip, dict.fromkeys(qubit for pair in pairs for qubit in pair)
    pinned = {layout.holders[place]: place for place in chip.pinned}
    near = list(reach(chip.neighbours, [layout.places[qubit] for qubit in qubits]))

    def moved(embedding: dict[int, int]) -> int:
        return sum(searcher.distance(layout.places[qubit], place) for qubit, place in embedding.items())

    for size in dict.fromkeys(min(len(near), len(qubits) * times) for times in (2, 6, chip.size)):
        region = set(near[:size])
        graph = [[b for b in others if b in region] if a in region else [] for a, others in enumerate(chip.neighbours)]
        found = min(embeddings(pairs, graph, pinned, _EMBEDDING_STEPS, _EMBEDDINGS_COMPARED), key=moved, default=None)
        if found is not None and moved(found) < FAR:
            moves = {layout.places[qubit]: place for qubit, place in found.items()}
            return _token_swaps(chip, moves, set(near) - chip.pinned)
    return None


def swaps_in_front(searcher: Searcher, layout: Layout, pairs: Sequence[Pair], weight: float) -> list[Pair]:
    """Of a construct, in which a swap counts `weight` times. There may be none."""
    distinct = list(dict.fromkeys(pairs))

    def fits(other: Layout) -> bool:
        return all(searcher.chip.are_coupled(other.places[a], other.places[b]) for a, b in distinct)

    if fits(layout):
        return []
    sample = pairs if len(pairs) <= _MOST_PAIRS_WEIGHED else distinct[:_MOST_PAIRS_WEIGHED]
    problem, ways = searcher.problem(in_order(sample), TEMPERS[-1]), list[tuple[float, list[Pair]]]()

    def weigh(swaps: list[Pair]) -> list[Pair]:
        start = layout.after(swaps)
        steps = searcher.search(problem, start.places, 1, len(ways), room=30 * len(sample)).steps
        inside = [(here, there) for kind, here, there in steps if kind == SWAP]
        ways.append((len(swaps) + weight * (0 if fits(start) else max(1, len(inside))), swaps))
        return inside

    swaps: list[Pair] = []
    while len(ways) < _ROUNDS_TRIED and (inside := weigh(swaps)):
        swaps = shortened(searcher.chip, layout, swaps + inside)
    if min(ways)[0] > len(min(ways)[1]) and (embedding := _to_an_embedding(searcher, layout, distinct)) is not None:
        weigh(embedding)
    # Of equals, the one with more swaps in front has fewer that wait for a condition.
    return min(ways, key=lambda way: (way[0], -len(way[1])))[1]
