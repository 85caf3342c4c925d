"""A sequencer's program as a tree: real-time instructions with their parameters, and loops that sweep those."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xdsl.ir import Operation

GAIN, GAIN_Q, LEVEL, LEVEL_Q = "gain", "gain_q", "level", "level_q"
"""These have 16 bits below those that the converter gets."""
PHASE, SHIFT = "phase", "shift"
"""In 2⁻³² of a turn, so that a register wraps as they do."""
FREQUENCY, DURATION = "frequency", "duration"


class Number(NamedTuple):
    value: int
    slack: float = 0
    """How far a sweep may miss it."""


class Sweep(NamedTuple):
    """A value that grows by a step in each iteration of the loop at some depth. Outer loops may sweep both."""

    depth: int
    iterations: int
    start: "Number | Sweep"
    step: "Number | Sweep"


Operand = Number | Sweep


class Step(NamedTuple):
    mnemonic: str
    fixed: tuple[Any, ...]
    """The arguments that cannot be swept."""
    mask: tuple[int, int] | None
    operands: dict[str, Operand]
    op: Operation


class Loop(NamedTuple):
    depth: int
    iterations: int
    body: "list[Step | Loop]"


def steps_in(items: Sequence[Step | Loop]) -> Iterator[Step]:
    for item in items:
        yield from steps_in(item.body) if isinstance(item, Loop) else [item]


def bounds_of(operand: Operand) -> tuple[int, int]:
    if isinstance(operand, Number):
        return operand.value, operand.value
    (low, high), (least, most) = bounds_of(operand.start), bounds_of(operand.step)
    return low + min(0, least) * (operand.iterations - 1), high + max(0, most) * (operand.iterations - 1)


def exact(operand: Operand) -> Operand:
    """Without its slack, so that it equals any other that a register could share."""
    if isinstance(operand, Number):
        return Number(operand.value)
    return operand._replace(start=exact(operand.start), step=exact(operand.step))


def sweeps_in(items: Sequence[Step | Loop]) -> dict[Sweep, None]:
    found: dict[Sweep, None] = {}
    pending = [
        exact(operand) for step in steps_in(items) for operand in step.operands.values() if type(operand) is Sweep
    ]
    for operand in pending:
        if isinstance(operand, Sweep):
            found[operand] = None
            pending += operand.start, operand.step
    return found
