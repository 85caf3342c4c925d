"""Walks over the couplings of a device."""

from collections.abc import Collection, Iterable, Sequence


def reach(neighbours: Sequence[Sequence[int]], starts: Iterable[int], walls: Collection[int] = ()) -> dict[int, int]:
    """The places that can be reached, the nearest first, each with the one before it."""
    found = {start: start for start in starts}
    queue = list(found)
    for here in queue:
        for there in neighbours[here]:
            if there not in found and there not in walls:
                found[there] = here
                queue.append(there)
    return found


def parts_of(neighbours: Sequence[Sequence[int]], places: Iterable[int], walls: Collection[int]) -> list[list[int]]:
    """The connected parts that hold some places, each from one of those outward."""
    parts, seen = list[list[int]](), set(walls)
    for place in places:
        if place not in seen:
            parts.append(list(reach(neighbours, [place], walls)))
            seen.update(parts[-1])
    return parts
