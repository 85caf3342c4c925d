"""Writing out the rounds of a loop."""

from collections.abc import Sequence

from xdsl.ir import Block

from qstrata.dialects import classical
from qstrata.dialects.ir.builder import TRUE, Builder, fold, index_constant
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, result_of
from qstrata.dialects.ir.loops import counter_values
from qstrata.dialects.ir.values import Value, arguments_of, constant_of, primitive_of
from qstrata.dialects.semantics.errors import ExecutionError


def copy_iterations(op: classical.ForOp) -> list[Value]:
    """Build in front of a loop with known bounds what it does, and give what it carries out."""
    block = op.body.block
    builder, cloner = Builder.in_front_of(op), Cloner()
    can_stop = isinstance(block.last_op, classical.ConditionOp)
    go: Value = TRUE
    values = list[Value](op.initial)
    for count in counter_values(*operands_of(op)[:3]) or ():
        cloner.bind(block.args, [index_constant(count), *values])
        if not can_stop:
            values = cloner.copy_body(block, builder)
        elif (known := constant_of(go)) is None:
            builder.location = op.location
            taken, skipped = builder.nested(), builder.nested()
            regions = [taken.yielding(cloner.copy_body(block, taken)), skipped.yielding([go, *values])]
            types = [go.type, *op.result_types]
            go, *values = list[Value](builder.create(classical.IfOp, [go], types, regions=regions).results)
        elif known.value:
            go, *values = cloner.copy_body(block, builder)
    return values


def _known_ends(block: Block, given: Sequence[Value]) -> list[Value]:
    """What a block passes on, as constants where its own arithmetic on the given ones decides them."""
    values: dict[Value, Value] = dict(zip(block.args, given, strict=True))
    *ops, terminator = ops_in(block)
    for op in ops:
        if (primitive := primitive_of(op)) is not None:
            result = result_of(op)
            values[result] = fold(primitive, [values.get(v, v) for v in arguments_of(op)], result.type) or result
    return [values.get(value, value) for value in operands_of(terminator)]


def known_iterations(op: classical.WhileOp, most: int) -> int | None:
    """How many rounds a loop runs, if a counter decides that and it is at most so many. It builds nothing."""
    values = list[Value](operands_of(op))
    try:
        for rounds in range(most + 1):
            go, *values = _known_ends(op.test.block, values)
            if (known := constant_of(go)) is None or not known.value:
                return None if known is None else rounds
            values = _known_ends(op.body.block, values)
    except ExecutionError:
        pass  # The loop stays, and meets the fault if it runs.
    return None


def copy_known_iterations(op: classical.WhileOp, most: int) -> list[Value] | None:
    """The same for a loop whose every test comes out constant, within a number of rounds; None if one does not."""
    builder, cloner, values = Builder.in_front_of(op), Cloner(), list[Value](operands_of(op))
    for _ in range(most):
        cloner.bind(op.test.block.args, values)
        go, *values = cloner.copy_body(op.test.block, builder)
        if (known := constant_of(go)) is None or not known.value:
            return None if known is None else values
        cloner.bind(op.body.block.args, values)
        values = cloner.copy_body(op.body.block, builder)
    return None
