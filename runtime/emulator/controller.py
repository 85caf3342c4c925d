"""The state of one controller in a run."""

from typing import Any

from qstrata.dialects.semantics.instructions import GLOBAL
from qstrata.runtime.emulator.loader import Stream

Route = tuple[int, int, int]
"""The sender, the receiver and the tag of a message."""


class Controller:
    __slots__ = ("calls", "cells", "is_halted", "is_local", "now", "number", "pc", "ready", "stream")

    def __init__(self, number: int, stream: Stream) -> None:
        self.number, self.stream, self.is_local = number, stream, stream.name != GLOBAL
        self.pc = self.now = 0
        self.is_halted = False
        self.cells: dict[str | int, Any] = {}
        """Registers by name, and memory by address."""
        self.ready: dict[str | int, int] = {}
        """The tick at which each cell that waits for a capture or an extern gets its value."""
        self.calls: tuple[int, ...] = ()
        """The call stack: the index of each `call` that has not returned."""

    def copy(self) -> "Controller":
        other = Controller(self.number, self.stream)
        other.pc, other.now, other.calls, other.is_halted = self.pc, self.now, self.calls, self.is_halted
        other.cells, other.ready = dict(self.cells), dict(self.ready)
        return other

    def write(self, cell: str | int, value: Any, ready: int = 0) -> None:
        self.cells[cell] = value
        if ready > self.now:
            self.ready[cell] = ready
        elif self.ready:
            self.ready.pop(cell, None)

    def forward(self, argument: Any) -> tuple[Any, int]:
        """Return an operand's value without waiting for it, and the tick at which it is ready."""
        if type(argument) is not str:
            return argument, self.now
        return self.cells.get(argument, 0), max(self.now, self.ready.get(argument, 0))
