"""Minimising one difference after another, within a system of difference constraints.

Each minimum is a shortest path over the slacks, found by Dijkstra's algorithm from the smaller side. The path is then
rigid and its nodes merge, so later searches cross it in one step.
"""

from heapq import heappop, heappush

_Edge = tuple[int, int, float]


class Differences:
    """Nodes that can move, under constraints `moved(head) - moved(tail) + slack >= 0` which hold at the start."""

    def __init__(self, count: int) -> None:
        self._roots = list(range(count))
        self._members = [[node] for node in range(count)]
        self._offsets, self._shifts = [0.0] * count, [0.0] * count
        self._edges: list[list[list[_Edge]]] = [[[], []] for _ in range(count)]
        """For each root: the edges that enter its group, and those that leave it."""

    def moved(self, node: int) -> float:
        return self._offsets[node] + self._shifts[self._roots[node]]

    def require(self, tail: int, head: int, slack: float) -> None:
        self._edges[self._roots[head]][0].append((tail, head, slack))
        self._edges[self._roots[tail]][1].append((tail, head, slack))

    def join(self, one: int, other: int) -> None:
        """Make two nodes move together from now on."""
        small, large = sorted((self._roots[one], self._roots[other]), key=lambda root: len(self._members[root]))
        if small == large:
            return
        for node in self._members[small]:
            self._offsets[node] += self._shifts[small] - self._shifts[large]
            self._roots[node] = large
        self._members[large] += self._members[small]
        for kept, taken in zip(self._edges[large], self._edges[small], strict=True):
            kept += taken

    def shorten(self, tail: int, head: int) -> None:
        """Bring the ends of an edge as close as they can be, and keep them so."""
        roots = self._roots
        pushes = len(self._members[roots[tail]]) < len(self._members[roots[head]])
        source, goal = (roots[tail], roots[head]) if pushes else (roots[head], roots[tail])
        distances, parents, queue = {source: 0.0}, {source: source}, [(0.0, source)]
        while queue and queue[0][0] < distances.get(goal, float("inf")):
            distance, root = heappop(queue)
            if distance > distances[root]:
                continue
            edges = self._edges[root][pushes]
            edges[:] = [edge for edge in edges if roots[edge[0]] != roots[edge[1]]]
            for first, second, slack in edges:
                other = roots[second if pushes else first]
                further = distance + max(0.0, slack + self.moved(second) - self.moved(first))
                if further < distances.get(other, float("inf")):
                    distances[other], parents[other] = further, root
                    heappush(queue, (further, other))
        for root, distance in distances.items():
            self._shifts[root] += max(0.0, distances[goal] - distance) * (1 if pushes else -1)
        while goal != source:
            self.join(goal, goal := parents[goal])
