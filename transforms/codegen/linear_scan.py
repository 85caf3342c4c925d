"""Registers for values by their lives: Poletto and Sarkar, "Linear scan register allocation" (1999).

It takes O(n log k) for n values of which k are live at once, and O(k) more for each that is spilled.
"""

import heapq
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)


def keep_through_loop(lives: Iterable[list[int]], top: int, bottom: int) -> None:
    """What is live on entering a loop is live all through it."""
    for life in lives:
        if life[0] < top <= life[1]:
            life[1] = max(life[1], bottom)


def assign(lives: Mapping[Name, Sequence[int]], available: int | None = None) -> dict[Name, int | None]:
    """The lowest free number for each, or None if it is spilled. `lives` are first and last positions, in order."""
    numbers: dict[Name, int | None] = {}
    active: list[tuple[int, int, Name]] = []
    free: list[int] = []
    for name, (first, last) in lives.items():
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
