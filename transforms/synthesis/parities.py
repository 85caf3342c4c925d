"""Tracking the parity on each wire through a circuit, as in the phase folding of Amy, Maslov and Mosca (2014).

A gate that is not classical gives its wire a new unknown. A value is the XOR of some unknowns and of ANDs of values.
Each of those is stored as 128 random bits, so two different values collide with a chance of 2**-128.
"""

from collections.abc import Hashable, Iterable
from random import Random

from qstrata.dialects.semantics.gates import GATES, Step

FLIPS = frozenset(("x", "y", "cx", "CX", "cy", "ccx", "rccx", "c3x", "rc3x", "c4x"))
"""The gates that, up to phases, flip their last qubit when all the others are 1."""


class Values(dict[Hashable, int]):
    """The symbolic value on each wire. Its lowest bit tells whether it is negated."""

    def __init__(self) -> None:
        self._random = Random(0)
        self._products: dict[frozenset[int], int] = {}

    def _unknown(self) -> int:
        return self._random.getrandbits(128) << 1

    def __missing__(self, wire: Hashable) -> int:
        return self.setdefault(wire, self._unknown())

    def forget(self, wires: Iterable[Hashable] | None) -> None:
        for wire in list(self) if wires is None else wires:
            self.pop(wire, None)

    def follow(self, step: Step) -> None:
        name, _, wires = step
        if name in FLIPS:
            controls = frozenset([self[wire] for wire in wires[:-1]])
            if len(controls) > 1 and controls not in self._products:
                self._products[controls] = self._unknown()
            self[wires[-1]] ^= self._products[controls] if len(controls) > 1 else next(iter(controls), 1)
        elif name in ("swap", "iswap"):
            self[wires[0]], self[wires[1]] = self[wires[1]], self[wires[0]]
        else:
            self.forget([wire for wire, axis in zip(wires, GATES[name].axes, strict=True) if axis != "z"])
