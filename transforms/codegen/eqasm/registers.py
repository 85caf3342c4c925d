"""CC-Light's registers for the virtual ones of a listing, and its mask registers for sets of qubits."""

import re
from collections import Counter
from collections.abc import Sequence

from qstrata.transforms.codegen.linear_scan import assign, keep_through_loop

REGISTERS = 32
MASK_REGISTERS = {"s": 32, "t": 64}
_VIRTUAL = re.compile(r"\{([0-9]+)\}")

Mask = tuple[tuple[int, ...], ...]
"""Qubits, or pairs of them."""


class TooMany(Exception):
    """The argument is the number of the line that has no room."""


def allocate(lines: Sequence[str], loops: Sequence[tuple[int, int]]) -> list[str]:
    """`loops` are the first and last lines of each. CC-Light has no memory to spill to."""
    spans: dict[int, list[int]] = {}
    for at, line in enumerate(lines):
        for number in map(int, _VIRTUAL.findall(line)):
            spans.setdefault(number, [at, at])[1] = at
    for first, last in loops:
        keep_through_loop(spans.values(), first, last)
    chosen = assign(spans)
    for number, register in chosen.items():
        if register == REGISTERS:
            raise TooMany(spans[number][0])
    return [_VIRTUAL.sub(lambda match: f"r{chosen[int(match[1])]}", line) for line in lines]


def _kind(mask: Mask) -> str:
    return "s" if len(mask[0]) == 1 else "t"


def setting(register: str, mask: Mask) -> str:
    members = (str(member[0]) if len(member) == 1 else str(member) for member in mask)
    return f"smi{register[0]} {register}, {{{', '.join(members)}}}"


class Masks:
    """The most used keep a register each. If there are too many, the last few registers are set before each use."""

    def __init__(self, bundles: Sequence[Sequence[Mask]]) -> None:
        uses = Counter(mask for bundle in bundles for mask in bundle)
        self.fixed: dict[Mask, str] = {}
        self._first_spare: dict[str, int] = {}
        for kind, count in MASK_REGISTERS.items():
            own = [mask for mask, _ in uses.most_common() if _kind(mask) == kind]
            widest = max((sum(_kind(mask) == kind for mask in bundle) for bundle in bundles), default=0)
            permanent = self._first_spare[kind] = count if len(own) <= count else max(0, count - widest)
            self.fixed.update(
                (mask, f"{kind}{at}") for at, mask in enumerate(sorted(own[:permanent], key=lambda m: (len(m), m)))
            )

    def registers(self, bundle: Sequence[Mask]) -> list[str] | None:
        """None if a bundle has more masks than there are registers."""
        spare, found = dict(self._first_spare), list[str]()
        for mask in bundle:
            found.append(self.fixed.get(mask) or f"{_kind(mask)}{spare[_kind(mask)]}")
            spare[_kind(mask)] += mask not in self.fixed
        return found if all(spare[kind] <= count for kind, count in MASK_REGISTERS.items()) else None
