"""Values that depend on measurements, and their tables over the few bits that decide them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from qstrata.dialects.semantics.arithmetic import function_of
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import split_mnemonic

BIT, IQ = "bit", "iq"
"""These stand for a mnemonic in an `Unknown` whose argument is the number of a capture."""
_MOST_BITS = 10


class Unknown:
    """An instruction that only a shot can work out."""

    __slots__ = ("arguments", "mnemonic", "ready")

    def __init__(self, mnemonic: str, arguments: tuple[Any, ...], ready: int = 0) -> None:
        self.mnemonic, self.arguments = mnemonic, arguments
        self.ready: int = max([ready, *(argument.ready for argument in arguments if type(argument) is Unknown)])


def compute(mnemonic: str, *arguments: Any) -> Any:
    if mnemonic == "move":
        return arguments[0]
    if mnemonic == "select" and (type(arguments[0]) is not Unknown or arguments[1] == arguments[2]):
        return arguments[1 if arguments[0] else 2]
    if Unknown in map(type, arguments):
        return Unknown(mnemonic, arguments)
    return _evaluate(mnemonic, *arguments)


def _evaluate(mnemonic: str, *arguments: Any) -> Any:
    """Registers have no types, so IR from elsewhere can give an instruction the wrong kind of value."""
    try:
        return function_of(*split_mnemonic(mnemonic))(*arguments)
    except (TypeError, AttributeError, OverflowError):
        raise ExecutionError(f"'{mnemonic}' is given a register that holds the wrong kind of value") from None


class Table(NamedTuple):
    """A value for each outcome of some captures, of which the first is the lowest bit of an index."""

    captures: tuple[int, ...]
    values: tuple[Any, ...]


ALWAYS, NEVER = Table((), (True,)), Table((), (False,))


def combined(function: Callable[..., Any], *tables: Table) -> Table:
    """Apply a function to the values of tables. The result leaves out the captures that make no difference."""
    captures = sorted({capture for table in tables for capture in table.captures})
    if len(captures) > _MOST_BITS:
        raise ExecutionError(f"a sequencer cannot act on a value that depends on more than {_MOST_BITS} measurements")
    shifts = [[captures.index(capture) for capture in table.captures] for table in tables]
    values = [
        function(
            *(
                t.values[sum((outcome >> s & 1) << at for at, s in enumerate(own))]
                for t, own in zip(tables, shifts, strict=True)
            )
        )
        for outcome in range(1 << len(captures))
    ]
    for at in reversed(range(len(captures))):
        low, high = ([value for outcome, value in enumerate(values) if outcome >> at & 1 == side] for side in (0, 1))
        if low == high:
            values = low
            del captures[at]
    return Table(tuple(captures), tuple(values))


def exclude(first: Table, second: Table) -> bool:
    """Whether two conditions never hold together."""
    is_related = not set(first.captures).isdisjoint(second.captures)
    return is_related and combined(lambda a, b: a and b, first, second) == NEVER


class Tables:
    """A bit of a wide register is followed alone, since the whole may depend on hundreds of measurements."""

    def __init__(self) -> None:
        self._known: dict[tuple[Unknown, int | None], Table] = {}

    def of(self, value: Any, bit: int | None = None) -> Table:
        if type(value) is not Unknown:
            return Table((), (value if bit is None else value >> bit & 1,))
        if (value, bit) not in self._known:
            self._known[value, bit] = self._whole(value) if bit is None else self._bit(value, bit)
        return self._known[value, bit]

    def _whole(self, value: Unknown) -> Table:
        (name, widths), arguments = split_mnemonic(value.mnemonic), value.arguments
        if name == BIT:
            return Table(arguments, (0, 1))
        if name == IQ:
            raise ExecutionError("a sequencer can act on a measured bit, and not on an IQ value or a float from one")
        if name == "get_bit" and type(arguments[1]) is int:
            return self.of(*arguments)
        if name == "trunc":
            bits = (self.of(arguments[0], at) for at in range(widths[1]))
            return combined(lambda *values: sum(bit << at for at, bit in enumerate(values)), *bits)
        return combined(partial(_evaluate, value.mnemonic), *map(self.of, arguments))

    def _bit(self, value: Unknown, at: int) -> Table:
        (name, widths), (first, *others) = split_mnemonic(value.mnemonic), value.arguments
        if name in ("and", "or", "xor"):
            return combined(function_of(name, (1,)), self.of(first, at), self.of(others[0], at))
        if name == "select":
            return combined(function_of(name, ()), self.of(first), *(self.of(side, at) for side in others))
        if name in ("shl", "shr") and type(others[0]) is int:
            source = at - others[0] if name == "shl" else at + others[0]
            return self.of(first, source) if source >= 0 and max(at, source) < widths[0] else self.of(0)
        if name == "set_bit" and type(others[1]) is int:
            return self.of(others[0]) if at == others[1] < widths[0] else self.of(first, at)
        if name in ("zext", "trunc"):
            return self.of(first, at) if at < min(widths) else self.of(0)
        return combined(lambda integer: integer >> at & 1, self.of(value))
