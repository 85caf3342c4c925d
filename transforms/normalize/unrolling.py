"""Copying out the iterations of a loop."""

from collections.abc import Sequence

from xdsl.ir import Block, Operation

from qstrata.dialects import classical, qasm
from qstrata.dialects.ir.builder import TRUE, Builder, fold, index_constant
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, result_of
from qstrata.dialects.ir.loops import counter_values
from qstrata.dialects.ir.values import Value, arguments_of, constant_of, primitive_of
from qstrata.dialects.semantics.errors import ExecutionError


def _hoist_qubits(loop: Operation) -> None:
    """A qubit that a loop declares is the same in each iteration, so its declaration must not be copied."""
    for qubit in [op for op in loop.walk() if type(op) is qasm.QubitOp]:
        assert qubit.parent is not None and loop.parent is not None
        loop.parent.insert_op_before(qubit.parent.detach_op(qubit), loop)


def copy_iterations(op: classical.ForOp) -> list[Value]:
    """Copy each iteration of a loop with constant bounds in front of it, and return the loop's results."""
    _hoist_qubits(op)
    block = op.body.block
    builder, cloner = Builder.in_front_of(op), Cloner()
    can_stop = isinstance(block.last_op, classical.ConditionOp)
    proceed: Value = TRUE
    values = list[Value](op.initial)
    for count in counter_values(*operands_of(op)[:3]) or ():
        cloner.bind(block.args, [index_constant(count), *values])
        if not can_stop:
            values = cloner.copy_body(block, builder)
        elif (known := constant_of(proceed)) is None:
            builder.location = op.location
            taken, skipped = builder.nested(), builder.nested()
            regions = [taken.yielding(cloner.copy_body(block, taken)), skipped.yielding([proceed, *values])]
            types = [proceed.type, *op.result_types]
            proceed, *values = list[Value](builder.create(classical.IfOp, [proceed], types, regions=regions).results)
        elif known.value:
            proceed, *values = cloner.copy_body(block, builder)
    return values


def _folded_yields(block: Block, given: Sequence[Value]) -> list[Value]:
    """Return the values that a block yields, folded to constants where the given arguments decide them."""
    values: dict[Value, Value] = dict(zip(block.args, given, strict=True))
    *ops, terminator = ops_in(block)
    for op in ops:
        if (primitive := primitive_of(op)) is not None:
            result = result_of(op)
            values[result] = fold(primitive, [values.get(v, v) for v in arguments_of(op)], result.type) or result
    return [values.get(value, value) for value in operands_of(terminator)]


def known_iterations(op: classical.WhileOp, limit: int) -> int | None:
    """Return a loop's trip count, if constants decide it and it is at most `limit`. This builds no ops."""
    values = list[Value](operands_of(op))
    try:
        for iterations in range(limit + 1):
            proceed, *values = _folded_yields(op.test.block, values)
            if (known := constant_of(proceed)) is None or not known.value:
                return None if known is None else iterations
            values = _folded_yields(op.body.block, values)
    except ExecutionError:
        pass  # The loop stays, and raises the error if it runs.
    return None


def copy_known_iterations(op: classical.WhileOp, limit: int) -> list[Value] | None:
    """Like `copy_iterations`, for a `while`. Return None unless constant tests end it within `limit` iterations."""
    _hoist_qubits(op)
    builder, cloner, values = Builder.in_front_of(op), Cloner(), list[Value](operands_of(op))
    for _ in range(limit):
        cloner.bind(op.test.block.args, values)
        proceed, *values = cloner.copy_body(op.test.block, builder)
        if (known := constant_of(proceed)) is None or not known.value:
            return None if known is None else values
        cloner.bind(op.body.block.args, values)
        values = cloner.copy_body(op.body.block, builder)
    return None
