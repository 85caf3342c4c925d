"""Registers for live ranges: Poletto and Sarkar, "Linear scan register allocation" (1999).

It takes O(n log k) for n values of which k are live at once, and O(k) more for each that is spilled.
"""

import heapq
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)


def keep_through_loop(ranges: Iterable[list[int]], top: int, bottom: int) -> None:
    """A value that is live on entering a loop is live all through it."""
    for live in ranges:
        if live[0] < top <= live[1]:
            live[1] = max(live[1], bottom)


def assign(ranges: Mapping[Name, Sequence[int]], available: int | None = None) -> dict[Name, int | None]:
    """The lowest free register for each name, or None if it is spilled. The ranges are in order of their starts."""
    numbers: dict[Name, int | None] = {}
    active: list[tuple[int, int, Name]] = []
    free: list[int] = []
    for name, (first, last) in ranges.items():
        while active and active[0][0] < first:
            heapq.heappush(free, heapq.heappop(active)[1])
        number = heapq.heappop(free) if free else len(active)
        if number == available:
            longest = max(active)
            if longest[0] <= last:
                numbers[name] = None
                continue
            active.remove(longest)
            heapq.heapify(active)
            numbers[longest[2]], number = None, longest[1]
        numbers[name] = number
        heapq.heappush(active, (last, number, name))
    return numbers
