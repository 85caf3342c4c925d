"""Classical values as functions of measured bits, since a cQASM condition can only test that some bits are all 1."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from xdsl.ir import Operation

from qstrata.dialects.classical.types import is_integer_like, width_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import function_of_op
from qstrata.dialects.semantics.errors import ExecutionError

_MOST_BITS_IN_A_CONDITION = 12


class Reading:
    """The outcome of one measurement. With no qubit, it stands for a bit that a cQASM condition cannot read."""

    def __init__(self, qubit: int | None = None) -> None:
        self.qubit = qubit


class Computed:
    """A function of values that depend on measurements."""

    def __init__(self, function: Callable[..., Any], arguments: Sequence[Any]) -> None:
        self.function, self.arguments = function, arguments
        self.readings = dict.fromkeys(reading for argument in arguments for reading in readings_of(argument))


class BitVector(list[Any]):
    """An integer as separate bits, the lowest first, so that each bit depends only on its own measurement."""


Cube = dict[Reading, int]
"""A conjunction: the outcome that each of some measurements must have."""


def readings_of(value: Any) -> list[Reading]:
    if isinstance(value, BitVector):
        return [reading for bit in value for reading in readings_of(bit)]
    if isinstance(value, Computed):
        return list(value.readings)
    return [value] if isinstance(value, Reading) else []


def bits_of(value: Any, width: int) -> BitVector:
    if isinstance(value, BitVector):
        return value
    if isinstance(value, int):
        return BitVector(value >> at & 1 for at in range(width))
    if width == 1:
        return BitVector([value])
    return BitVector(Computed(lambda integer, at=at: integer >> at & 1, [value]) for at in range(width))


def computed(op: Operation, primitive: str, arguments: Sequence[Any]) -> Any:
    """Return the value of an arithmetic op, as a constant or as a function of measurements."""
    if not any(map(readings_of, arguments)):
        try:
            return function_of_op(op, primitive)(*(evaluate(argument, {}, {}) for argument in arguments))
        except ExecutionError as error:
            raise error_at(op, str(error)) from None
    if (
        primitive in ("get_bit", "set_bit")
        and isinstance(at := arguments[-1], int)
        and is_integer_like(op.operands[0].type)
    ):
        bits = bits_of(arguments[0], width_of(op.operands[0].type))
        if primitive == "get_bit":
            return bits[at] if at < len(bits) else 0
        return BitVector(arguments[1] if position == at else bit for position, bit in enumerate(bits))
    return arguments[0] if primitive == "move" else Computed(function_of_op(op, primitive), arguments)


def evaluate(value: Any, outcomes: Mapping[Reading, int], known: dict[Computed, Any]) -> Any:
    if isinstance(value, BitVector):
        return sum(evaluate(bit, outcomes, known) << at for at, bit in enumerate(value))
    if isinstance(value, Computed):
        if value not in known:
            known[value] = value.function(*(evaluate(argument, outcomes, known) for argument in value.arguments))
        return known[value]
    return outcomes[value] if isinstance(value, Reading) else value


def _split(table: list[bool], readings: Sequence[Reading], cube: Cube) -> Iterator[Cube]:
    """Cover the true entries of a truth table with cubes, by Shannon expansion on each measurement in turn."""
    if all(table):
        yield cube
    elif any(table):
        if_zero, if_one = table[: len(table) // 2], table[len(table) // 2 :]
        if if_zero == if_one:
            yield from _split(if_one, readings[1:], cube)
        else:
            yield from _split(if_zero, readings[1:], cube | {readings[0]: 0})
            yield from _split(if_one, readings[1:], cube | {readings[0]: 1})


def cubes_of(tests: Sequence[tuple[Any, bool]], op: Operation) -> list[Cube]:
    """Return disjoint cubes that cover the outcomes for which each tested value has its wanted truth value."""
    readings = list(dict.fromkeys(reading for value, _ in tests for reading in readings_of(value)))
    if any(reading.qubit is None for reading in readings):
        raise error_at(op, "a condition of cQASM can depend only on the latest measurements")
    if len(readings) > _MOST_BITS_IN_A_CONDITION:
        raise error_at(op, f"a condition that is written as cQASM can have at most {_MOST_BITS_IN_A_CONDITION} bits")
    cases = (dict(zip(readings, states, strict=True)) for states in product((0, 1), repeat=len(readings)))
    try:
        table = [all(bool(evaluate(value, case, {})) == holds for value, holds in tests) for case in cases]
    except ExecutionError as error:
        raise error_at(op, str(error)) from None
    return list(_split(table, readings, {}))
