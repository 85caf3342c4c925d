"""Values as functions of measured bits, since cQASM can only ask whether some of those are all 1."""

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
    """The outcome of one measurement. With no qubit, it stands for what cQASM cannot know."""

    def __init__(self, qubit: int | None = None) -> None:
        self.qubit = qubit


class Computed:
    def __init__(self, function: Callable[..., Any], arguments: Sequence[Any]) -> None:
        self.function, self.arguments = function, arguments
        self.readings = dict.fromkeys(reading for argument in arguments for reading in readings_of(argument))


class Word(list[Any]):
    """Bits, the lowest first, which stay apart so that each depends only on its own measurement."""


Cube = dict[Reading, int]
"""A value for each of some bits."""


def readings_of(value: Any) -> list[Reading]:
    if isinstance(value, Word):
        return [reading for bit in value for reading in readings_of(bit)]
    return [value] if isinstance(value, Reading) else list(value.readings) if isinstance(value, Computed) else []


def bits_of(value: Any, width: int) -> Word:
    if isinstance(value, Word):
        return value
    if isinstance(value, int):
        return Word(value >> at & 1 for at in range(width))
    return Word(
        [value] if width == 1 else (Computed(lambda word, at=at: word >> at & 1, [value]) for at in range(width))
    )


def computed(op: Operation, primitive: str, arguments: Sequence[Any]) -> Any:
    """The value of an op of the arithmetic."""
    if not any(map(readings_of, arguments)):
        try:
            return function_of_op(op, primitive)(*(evaluate(argument, {}, {}) for argument in arguments))
        except ExecutionError as fault:
            raise error_at(op, str(fault)) from None
    if (
        primitive in ("get_bit", "set_bit")
        and isinstance(at := arguments[-1], int)
        and is_integer_like(op.operands[0].type)
    ):
        bits = bits_of(arguments[0], width_of(op.operands[0].type))
        if primitive == "get_bit":
            return bits[at] if at < len(bits) else 0
        return Word(arguments[1] if place == at else bit for place, bit in enumerate(bits))
    return arguments[0] if primitive == "move" else Computed(function_of_op(op, primitive), arguments)


def evaluate(value: Any, outcomes: Mapping[Reading, int], known: dict[Computed, Any]) -> Any:
    if isinstance(value, Word):
        return sum(evaluate(bit, outcomes, known) << at for at, bit in enumerate(value))
    if isinstance(value, Computed) and value not in known:
        known[value] = value.function(*(evaluate(argument, outcomes, known) for argument in value.arguments))
    return known[value] if isinstance(value, Computed) else outcomes[value] if isinstance(value, Reading) else value


def _split(table: list[bool], readings: Sequence[Reading], cube: Cube) -> Iterator[Cube]:
    if all(table):
        yield cube
    elif any(table):
        halves = table[: len(table) // 2], table[len(table) // 2 :]
        for state in (1,) if halves[0] == halves[1] else (0, 1):
            yield from _split(
                halves[state], readings[1:], cube if halves[0] == halves[1] else cube | {readings[0]: state}
            )


def cubes_of(tests: Sequence[tuple[Any, bool]], op: Operation) -> list[Cube]:
    """The cases in which each of some values is as wanted. No two overlap."""
    readings = list(dict.fromkeys(reading for value, _ in tests for reading in readings_of(value)))
    if any(reading.qubit is None for reading in readings):
        raise error_at(op, "a condition of cQASM can depend only on the latest measurements")
    if len(readings) > _MOST_BITS_IN_A_CONDITION:
        raise error_at(op, f"a condition that is written as cQASM can have {_MOST_BITS_IN_A_CONDITION} bits")
    cases = (dict(zip(readings, states, strict=True)) for states in product((0, 1), repeat=len(readings)))
    try:
        table = [all(bool(evaluate(value, case, {})) == holds for value, holds in tests) for case in cases]
    except ExecutionError as fault:
        raise error_at(op, str(fault)) from None
    return list(_split(table, readings, {}))
