"""Converting a gate's real parameters to the integers that its pulse sequence takes."""

from collections.abc import Sequence
from typing import Any

from xdsl.dialects.builtin import f64, i1
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects import classical
from qstrata.dialects.classical.types import is_float, width_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under, result_of
from qstrata.dialects.ir.values import (
    Constant,
    Value,
    arguments_of,
    constant_of,
    defined_by,
    function_of_op,
    is_constant_op,
    is_pure,
    primitive_of,
    zero_of,
)
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.transforms.analysis.dataflow import guards_of

_TO_INTEGER = ("to_angle", "to_gain", "to_hertz")


def _is_made_of_angles(value: Value, depth: int = 8) -> bool:
    primitive, parts = defined_by(value)
    if primitive in ("fneg", "fadd", "fsub") and depth:
        return all(constant_of(part) is not None or _is_made_of_angles(part, depth - 1) for part in parts)
    return primitive == "to_radians"


def _as_angle(builder: Builder, value: Value, type_: Attribute) -> Value:
    """Convert a float to an angle. A sum of angles is added in fixed point, which a local controller can do."""
    primitive, parts = defined_by(value)
    if primitive == "to_radians":
        return builder.resize_angle(parts[0], width_of(type_))
    if not _is_made_of_angles(value):
        return builder.compute("to_angle", value, result=type_)
    wide = classical.AngleType(max(WORD_BITS, width_of(type_)))
    integers = [builder.as_integer(_as_angle(builder, part, wide)) for part in parts]
    if primitive == "fneg":
        integers.insert(0, Constant(0, integers[0].type))
    total = builder.compute("add" if primitive == "fadd" else "sub", *integers)
    return builder.resize_angle(builder.cast(total, wide), width_of(type_))


def as_argument(builder: Builder, value: Value, type_: Attribute) -> Value:
    """Convert a gate's parameter to the type and precision of a calibration's argument."""
    if value.type == type_:
        return value
    if isinstance(type_, classical.AngleType):
        return _as_angle(builder, value, type_)
    if is_float(type_):
        return builder.compute("ftrunc", value, result=type_)
    primitive, parts = defined_by(value)
    if primitive in ("utof", "stof") and parts[0].type == type_:
        return parts[0]
    if type_ == i1:
        return builder.compute("fne", value, Constant(0.0, f64))
    return builder.compute("to_int", value, result=type_)


class Prologue:
    """The arithmetic of a calibration that depends only on its arguments, which moves to the caller.

    The constructor takes it out of a body. The body's arguments become the integers that it computes.
    """

    def __init__(self, body: Block) -> None:
        self.block = Block(arg_types=body.arg_types)
        outside: set[SSAValue] = set(self.block.args)
        for old, new in zip(body.args, self.block.args, strict=True):
            old.replace_all_uses_with(new)
            body.erase_arg(old)
        for op in ops_under(body):
            operands = operands_of(op)
            is_safe = op.parent is body or is_pure(op) or primitive_of(op) in _TO_INTEGER
            can_move = primitive_of(op) and is_safe and not outside.isdisjoint(operands)
            if can_move and all(value in outside or constant_of(value) is not None for value in operands):
                self._take(op, outside)
        self.integers = list(dict.fromkeys(v for op in ops_under(body) for v in operands_of(op) if v in outside))
        for integer in self.integers:
            argument = body.insert_arg(integer.type, len(body.args))
            integer.replace_uses_with_if(argument, lambda use: body.is_ancestor(use.operation))
        self._steps = [
            (result_of(op), function_of_op(op, primitive), [constant_of(value) or value for value in arguments_of(op)])
            for op in ops_in(self.block)
            if not is_constant_op(op) and (primitive := primitive_of(op))
        ]

    def _take(self, op: Operation, outside: set[SSAValue]) -> None:
        builder = Builder(self.block, op.location)
        op.operands = [builder.materialize(constant_of(value) or value) for value in operands_of(op)]
        # The conversion now runs even if its branch is not taken. It then converts zero, which cannot fail.
        for condition, holds in guards_of(op) if primitive_of(op) in _TO_INTEGER else ():
            if condition in outside:
                sides: list[Value] = [op.operands[0], zero_of(op.operands[0].type)]
                op.operands[0] = builder.materialize(
                    builder.compute("select", condition, *sides[:: 1 if holds else -1])
                )
        fast_ir.move([op], self.block)
        outside.update(op.results)

    def evaluate(self, arguments: Sequence[Any]) -> tuple[int, ...]:
        """Compute the integers for constant arguments. This may raise an `ExecutionError`."""
        values: dict[SSAValue, Any] = dict(zip(self.block.args, arguments, strict=True))
        for result, function, operands in self._steps:
            values[result] = function(*[v.value if isinstance(v, Constant) else values[v] for v in operands])
        return tuple([values[integer] for integer in self.integers])

    def emit(self, builder: Builder, arguments: Sequence[Value]) -> list[Value]:
        cloner, location = Cloner(), builder.location
        cloner.bind(self.block.args, arguments)
        for op in ops_in(self.block):
            op.location = location
            cloner.copy(op, builder)
        return [cloner.get(integer) for integer in self.integers]
