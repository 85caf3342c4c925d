"""Durations as numbers of samples, linear in the stretches."""

import math
from collections.abc import Callable
from fractions import Fraction

from xdsl.ir import Operation, OpResult, SSAValue

from qstrata.dialects import timing
from qstrata.dialects.ir.builder import fold
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.rewriting import terminator_of
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by, is_constant_op, primitive_of
from qstrata.dialects.semantics.durations import Duration, exact
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.transforms.scheduling.timeline import Length
from qstrata.transforms.synthesis.linear import Linear

MEASURED = (timing.DurationOfOp, timing.BoxLengthOp)
"""The ops whose value is the duration of a block."""


def _inside(value: SSAValue) -> SSAValue:
    """Trace a result of a box back to the value that its body yields."""
    while type(value) is OpResult and value.op.regions and isinstance(value.op, timing.Enclosure):
        value = terminator_of(value.op.body.block).operands[value.index]
    return value


def run_time_values(ops: list[Operation]) -> set[SSAValue]:
    """Return the values that depend on more than constants, stretches and the durations of blocks."""
    unknown: set[SSAValue] = set()
    for op in ops:
        if op.regions:
            unknown.update(*(block.args for block in blocks_of(op)))
        if not op.results or is_constant_op(op) or isinstance(op, (timing.StretchOp, timing.Enclosure, *MEASURED)):
            continue
        if not primitive_of(op) or not unknown.isdisjoint(map(_inside, operands_of(op))):
            unknown.update(op.results)
    boxes = (op for op in ops if isinstance(op, timing.Enclosure))
    return unknown | {result for box in boxes for result in box.results if _inside(result) in unknown}


class Lengths:
    def __init__(self, dt: Fraction, measure: Callable[[Operation], int]) -> None:
        self.dt, self.measure = dt, measure
        self._forms: dict[SSAValue, Length] = {}
        self._known: dict[SSAValue, Constant | None] = {}

    def known(self, value: Value) -> Constant | None:
        """Return a value as a constant, if it is one once blocks have been timed."""
        if isinstance(value, Constant):
            return value
        if (value := _inside(value)) not in self._known:
            # This entry stays during the evaluation, so that a box cannot depend on its own duration.
            self._known[value] = None
            self._known[value] = self._evaluate(value)
        return self._known[value]

    def _evaluate(self, value: SSAValue) -> Constant | None:
        if type(value.owner) is timing.StretchOp:
            return None
        if isinstance(value.owner, MEASURED):
            return Constant(Duration(self.measure(value.owner) * self.dt), timing.DURATION)
        primitive, arguments = defined_by(value)
        if primitive is None:
            return constant_of(value)
        try:
            return fold(primitive, [self.known(argument) or argument for argument in arguments], value.type)
        except ExecutionError as error:
            assert isinstance(value.owner, Operation)
            raise error_at(value.owner, str(error)) from None

    def of(self, duration: SSAValue, user: Operation) -> Length:
        if (duration := _inside(duration)) not in self._forms:
            self._forms[duration] = self._form_of(duration, user)
        return self._forms[duration]

    def _form_of(self, duration: SSAValue, user: Operation) -> Length:
        op = duration.owner
        if type(op) is timing.StretchOp:
            return Linear.of(duration)
        if (known := self.known(duration)) is not None:
            samples: Fraction = known.value.in_samples(self.dt)
            return int(samples) if samples.denominator == 1 else samples
        if isinstance(op, timing.AddOp | timing.SubOp):
            left, right = (self.of(operand, user) for operand in operands_of(op))
            return left + right if isinstance(op, timing.AddOp) else left - right
        if isinstance(op, timing.MulOp | timing.DivOp) and (factor := self.known(op.right)) is not None:
            if not math.isfinite(factor.value) or (isinstance(op, timing.DivOp) and not factor.value):
                raise error_at(op, f"a duration cannot be scaled by {factor.value}")
            scale = int(factor.value) if factor.value.is_integer() and type(op) is timing.MulOp else exact(factor.value)
            return self.of(op.left, user) * (scale if type(op) is timing.MulOp else 1 / scale)
        raise error_at(user, "this duration is not known at compile time, or is not linear in its stretches")
