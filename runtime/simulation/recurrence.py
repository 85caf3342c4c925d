"""Detection of a shot that will never end, long before it reaches the limit on instructions.

A long shot is watched at intervals. A watch starts at the end of a loop iteration, saves the values at that point, and
tracks which of them each later decision depends on. If the shot returns to that point with all of those values
unchanged, it must take the same decisions for ever. A counter that affects no decision does not prevent the detection.
"""

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Generic, Self, TypeVar

import numpy as np

from qstrata.runtime.simulation.deferred import Deferred
from qstrata.runtime.simulation.state_vector import StateVector
from qstrata.runtime.simulation.world import World

ENDLESS = "a shot would run for ever, as nothing that could stop it changes; does this loop end?"
QUBITS = "the qubits"
"""The cell that stands for the state of all qubits."""
OUTSIDE = "the outside"
"""A cell that never has the same value twice, for externs and clocks."""
DIGITS = 11
"""The digits to which amplitudes and phases are compared.

A smaller drift cannot add up to a real chance of an exit within the limit on instructions.
"""

_FIRST_WATCH = 40_000
_WATCHES_APART = 4
_WATCHED_SHARE = 8
_MOST_AMPLITUDES = 1 << 10

Loop = TypeVar("Loop")


def comparable(world: World, value: Any) -> Any:
    """Return a key that equals another only if the two values certainly behave alike."""
    value = world.foreseen(value)
    return object() if type(value) is Deferred else repr(value) if type(value) is float else value


def state_of_qubits(world: World) -> Any:
    """Return a key for the qubits' state, up to unobservable phases. The key never repeats across a random outcome."""
    if not isinstance(world.state, StateVector) or world.state.size > _MOST_AMPLITUDES:
        return object()
    state, parts = world.state.copy(), {}
    for qubit in [*state.clusters, *state.pending]:
        cluster = state.cluster_of(qubit)
        amplitudes = cluster.amplitudes.ravel()
        sizes = np.abs(amplitudes)
        reference = amplitudes[np.argmax(sizes > 0.6 * sizes.max())]
        rounded = np.round(amplitudes / reference, DIGITS).tolist()
        # A lone qubit in |0⟩ may or may not have a cluster.
        if rounded != [1, 0]:
            parts[tuple(cluster.qubits)] = rounded
    return world.uncertain_outcomes, set(world.unread), parts


class Watch(Generic[Loop]):
    """One period of watching. A cell is anything that holds a value: a register, a variable or a message route."""

    def __init__(self, position: Any, values: Mapping[Any, Any], loop: Loop) -> None:
        self.position, self.values = position, values
        """Where the shot was at the start, and what each cell held."""
        self.loop = loop
        """The loop to report, which is the outermost one seen to repeat."""
        self.tried: set[Hashable] = set()
        """The loops that have already been searched for an exit."""
        self._origins: dict[Hashable, frozenset[Hashable]] = {}
        """For each cell written during the watch, the cells whose initial values it depends on."""
        self._decisive: set[Hashable] = set()

    def copy(self) -> Self:
        other = copy.copy(self)
        other.tried, other._origins, other._decisive = set(self.tried), dict(self._origins), set(self._decisive)
        return other

    def _origins_of(self, cells: Iterable[Hashable]) -> frozenset[Hashable]:
        return frozenset().union(*[self._origins.get(cell, (cell,)) for cell in cells])

    def flow(self, read: Iterable[Hashable], written: Iterable[Hashable]) -> None:
        self._origins.update(dict.fromkeys(written, self._origins_of(read)))

    def decide(self, read: Iterable[Hashable]) -> None:
        self._decisive |= self._origins_of(read)

    def repeats(self, value_of: Callable[[Any], Any]) -> bool:
        """Return whether a shot that has come back to the starting position must come back again."""
        cells, seen = list(self._decisive), set(self._decisive)
        for cell in cells:
            if cell == OUTSIDE or (cell != QUBITS and value_of(cell) != self.values.get(cell)):
                return False
            further = self._origins_of([cell]) - seen
            cells += further
            seen |= further
        return QUBITS not in seen or bool(value_of(QUBITS) == self.values[QUBITS])


class Watcher(Generic[Loop]):
    """Decides when to watch a shot.

    A watch starts each time the instruction count has grown fourfold, and lasts for an eighth of that count.
    """

    def __init__(self) -> None:
        self.due = _FIRST_WATCH
        """The instruction count from which the machine passes each instruction to its watcher."""
        self.watch: Watch[Loop] | None = None

    @property
    def span(self) -> int:
        return self.due // _WATCHED_SHARE

    def copy(self) -> Self:
        other = copy.copy(self)
        other.watch = self.watch and self.watch.copy()
        return other

    def is_over(self, executed: int) -> bool:
        if executed < self.due + self.span:
            return False
        self.due, self.watch = self.due * _WATCHES_APART, None
        return True
