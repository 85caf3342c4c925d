"""Breadth-first searches of a graph whose nodes are numbered, such as a coupling map."""

from collections.abc import Collection, Iterable, Sequence


def reach(neighbours: Sequence[Sequence[int]], starts: Iterable[int], blocked: Collection[int] = ()) -> dict[int, int]:
    """Map each reachable node to its predecessor, nearest first. No path enters `blocked`."""
    found = {start: start for start in starts}
    queue = list(found)
    for here in queue:
        for there in neighbours[here]:
            if there not in found and there not in blocked:
                found[there] = here
                queue.append(there)
    return found


def connected_components(
    neighbours: Sequence[Sequence[int]], nodes: Iterable[int], blocked: Collection[int]
) -> list[list[int]]:
    """Return the connected components that contain the given nodes, each in breadth-first order."""
    components, seen = list[list[int]](), set(blocked)
    for node in nodes:
        if node not in seen:
            components.append(list(reach(neighbours, [node], blocked)))
            seen.update(components[-1])
    return components
