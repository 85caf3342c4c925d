"""Rewriting the branches of a sequence so that they need no join: each arm yields only what it has captured."""

from xdsl.ir import Block, SSAValue

from qstrata.dialects import classical
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.rewriting import rebuilt, replace, terminator_of
from qstrata.dialects.ir.values import (
    Constant,
    Value,
    constant_of,
    defined_by,
    is_constant_op,
    is_pure,
    primitive_of,
    zero_of,
)


def _is_redone_outside(value: SSAValue) -> bool:
    return defined_by(value)[0] is not None and not isinstance(value.owner, Block) and is_pure(value.owner)


def _collect_yielded(value: Value, block: Block, found: dict[SSAValue, None]) -> None:
    if isinstance(value, Constant) or constant_of(value) is not None or not block.is_ancestor(value.owner):
        return
    if not _is_redone_outside(value):
        found[value] = None
    for part in defined_by(value)[1] if _is_redone_outside(value) else ():
        _collect_yielded(part, block, found)


def _flatten(op: classical.IfOp) -> None:
    blocks, arms = blocks_of(op), list[dict[SSAValue, None]]([{}, {}])
    yielded = [operands_of(terminator_of(block)) for block in blocks]
    for block, values, found in zip(blocks, yielded, arms, strict=True):
        for value in values:
            _collect_yielded(value, block, found)
    outputs = [*arms[0], *arms[1]]
    if not all(width_of(value.type) for value in (*outputs, *op.results)):
        raise error_at(op, "a duration or a waveform cannot depend on a branch of a calibration")
    for block, found in zip(blocks, arms, strict=True):
        end = Builder.in_front_of(terminator_of(block))
        terminator_of(block).operands = [v if v in found else end.materialize(zero_of(v.type)) for v in outputs]
    new, builder = rebuilt(op, [op.condition], [value.type for value in outputs]), Builder.in_front_of(op)
    outside: dict[SSAValue, Value] = dict(zip(outputs, new.results, strict=True))

    def redo(value: Value) -> Value:
        if isinstance(value, Constant) or constant_of(value) is not None or not new.is_ancestor(value.owner):
            return constant_of(value) or value
        if value not in outside:
            primitive, parts = defined_by(value)
            assert primitive is not None
            outside[value] = builder.compute(primitive, *map(redo, parts), result=value.type)
        return outside[value]

    replace(op, [builder.compute("select", op.condition, redo(a), redo(b)) for a, b in zip(*yielded, strict=True)])


def _hoist_arithmetic(branch: classical.IfOp) -> None:
    """Hoist pure arithmetic out of a branch. It runs whichever arm does, so its time belongs to neither."""
    assert branch.parent is not None
    for block in blocks_of(branch):
        for op in ops_in(block):
            is_arithmetic = is_constant_op(op) or (primitive_of(op) is not None and is_pure(op))
            if is_arithmetic and not any(block.is_ancestor(value.owner) for value in operands_of(op)):
                fast_ir.move([op], branch.parent, branch)


def flatten_branches(body: Block) -> None:
    """Make each result of a branch a value of one arm, or zero if the other ran. A later `select` chooses."""
    for op in reversed(ops_under(body)):
        if isinstance(op, classical.IfOp):
            if not all(isinstance(block.last_op, classical.YieldOp) for block in blocks_of(op)):
                raise needs_pass(op, "this calibration still has exits", "lower-exits")
            _hoist_arithmetic(op)
            if op.results:
                _flatten(op)
