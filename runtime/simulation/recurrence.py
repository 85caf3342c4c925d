"""Telling that a shot will never end, long before it reaches the limit on instructions.

Now and then a long shot is watched for a while. The watch starts at the end of a loop's iteration, and follows which
of the values held there each later decision depends on. If the shot comes back to that point with all of those
unchanged, it must take the same decisions again, for ever. A counter that decides nothing does not hide that.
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
"""A cell that stands for their whole state."""
OUTSIDE = "the outside"
"""A cell that never has the same value twice, for externs and clocks."""
DIGITS = 11
"""Of an amplitude or a phase. A smaller drift does not add up to a chance of leaving within the limit."""

_FIRST_WATCH = 40_000
_WATCHES_APART = 4
_WATCHED_SHARE = 8
_MOST_AMPLITUDES = 1 << 10

Loop = TypeVar("Loop")


def comparable(world: World, value: Any) -> Any:
    """A value that is equal to another only if the two surely act alike."""
    value = world.foreseen(value)
    return object() if type(value) is Deferred else repr(value) if type(value) is float else value


def state_of_qubits(world: World) -> Any:
    """Up to phases that cannot be seen. It is never the same after an outcome that was left to chance."""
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
    """One spell of watching. A cell is whatever holds a value: a register, a variable or a channel."""

    def __init__(self, position: Any, values: Mapping[Any, Any], loop: Loop) -> None:
        self.position, self.values = position, values
        """Where the shot was at the start, and what each cell held."""
        self.loop = loop
        """The one to blame: the outermost that has been seen to repeat."""
        self.tried: set[Hashable] = set()
        """The loops that have been searched for a way out."""
        self._origins: dict[Hashable, frozenset[Hashable]] = {}
        """For each cell that was written since, the cells whose first values its own depends on."""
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
        """Whether a shot that is back at the position must come back again."""
        cells, seen = list(self._decisive), set(self._decisive)
        for cell in cells:
            if cell == OUTSIDE or (cell != QUBITS and value_of(cell) != self.values.get(cell)):
                return False
            cells += (further := self._origins_of([cell]) - seen)
            seen |= further
        return QUBITS not in seen or bool(value_of(QUBITS) == self.values[QUBITS])


class Watcher(Generic[Loop]):
    """When a shot is watched: for an eighth of what it has run so far, each time that this has grown fourfold."""

    def __init__(self) -> None:
        self.due = _FIRST_WATCH
        """The number of instructions from which the machine shows each one to its watcher."""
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
