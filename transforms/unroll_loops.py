"""The unroll-loops pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.passes import ModulePass

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.builder import TRUE, Builder, index_constant
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_under
from qstrata.dialects.semantics import Value, constant_of
from qstrata.transforms.support.cloning import Cloner
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.folding import folding_patterns
from qstrata.transforms.support.loops import counter_values, has_exits, rounds_of
from qstrata.transforms.support.rewriting import Pattern, Sweep

_MOST_ROUNDS_BY_CHOICE = 16
_MOST_OPS_BY_NEED = 1_000_000


def _changes_shape(loop: classical.ForOp, ops: list[Operation]) -> bool:
    """Whether the qubits that a round acts on, or its durations, can depend on the round."""
    varying: set[SSAValue] = set(loop.body.block.args)
    for op in ops:
        if op.regions or not varying.isdisjoint(operands_of(op)):
            if isinstance(op, qasm.SelectOp) or (not op.regions and timing.DURATION in op.result_types):
                return True
            if op.regions and varying.isdisjoint(operands_of(op)) and not op.results:
                continue
            varying.update(op.results, *(block.args for block in blocks_of(op)))
    return timing.DURATION in loop.result_types


class Unroll(Pattern):
    kinds = (classical.ForOp,)

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.budget = _MOST_OPS_BY_NEED

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert isinstance(op, classical.ForOp)
        rounds, block = rounds_of(op), op.body.block
        if rounds is None or has_exits(op):
            return None
        ops = ops_under(block)
        size = rounds * len(ops)
        is_small = rounds <= _MOST_ROUNDS_BY_CHOICE and size <= self.limit
        if size > self.budget or not (is_small or _changes_shape(op, ops)):
            return None
        self.budget -= size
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


@dataclass(frozen=True)
class UnrollLoops(ModulePass):
    """Unroll the loops that are small, and those whose qubits or durations depend on the round.

    Expects variables to be promoted and exits lowered. A small loop has at most 16 rounds and grows to
    at most `limit` ops. It folds as it goes, so the bounds of an inner loop can depend on an outer one.
    A loop that would grow past a million ops stays a loop.

        classical.for %i = 0 to 1 { qasm.gate x %r[%i] }    ->    qasm.gate x %r0; qasm.gate x %r1
    """

    name = "unroll-loops"
    limit: int = 512

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if any(type(loop) is classical.ForOp for loop in ops_under(op.body.block)):
            Sweep([*folding_patterns(), Unroll(self.limit)]).run(op.body.block)
            remove_dead_code(op.body.block)
