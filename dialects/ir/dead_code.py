"""Removing what nothing uses, in one backward sweep."""

from xdsl.ir import Block, Operation

from qstrata.dialects.classical.control import ForOp, IfOp, SwitchOp, YieldOp
from qstrata.dialects.classical.storage import LoadOp
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.constructs import carried_names, feeders, has_other_feeders
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.ir.rewriting import rebuilt
from qstrata.dialects.ir.traits import Construct, has_trait
from qstrata.dialects.ir.values import is_pure
from qstrata.dialects.timing.boxes import BoxLengthOp, DurationOfOp, ScopeOp
from qstrata.dialects.timing.durations import StretchOp

_LENGTHS = (DurationOfOp, BoxLengthOp)


def _drop_unused_results(op: Operation) -> Operation:
    dead = [
        index
        for index, result in enumerate(op.results)
        if not any(name.first_use for name in (result, *carried_names(op, index)))
    ]
    if not dead or has_other_feeders(op):
        return op
    count = len(op.results)
    for feeder in feeders(op):
        operands = operands_of(feeder)
        feeder.operands = [value for at, value in enumerate(operands, count - len(operands)) if at not in dead]
    for block in blocks_of(op):
        for argument in [block.args[index - count] for index in dead] if block.args else ():
            block.erase_arg(argument)
    kept = [result for index, result in enumerate(op.results) if index not in dead]
    new = rebuilt(op, operands_of(op), [result.type for result in kept])
    for old, result in zip(kept, new.results, strict=True):
        old.replace_all_uses_with(result)
    fast_ir.erase(op)
    return new


def _does_nothing(op: Operation) -> bool:
    if isinstance(op, ForOp):
        if trip_count(op) is None:
            return False
    elif not isinstance(op, IfOp | SwitchOp | ScopeOp):
        return False
    return all(isinstance(block.first_op, YieldOp) for block in blocks_of(op))


def remove_dead_code(block: Block) -> None:
    for op in reversed(ops_in(block)):
        if type(op) in _LENGTHS and op.results[0].first_use is None:
            fast_ir.erase(op)
        elif op.regions:
            if has_trait(op, Construct):
                op = _drop_unused_results(op)
            for inner in blocks_of(op):
                remove_dead_code(inner)
            if not op.results and _does_nothing(op):
                fast_ir.erase(op)
        elif op.results and all(result.first_use is None for result in op.results):
            if is_pure(op) or isinstance(op, LoadOp | StretchOp):
                fast_ir.erase(op)
