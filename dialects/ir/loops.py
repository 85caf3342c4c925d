"""What is known of a loop at compile time."""

from xdsl.ir import Operation

from qstrata.dialects.classical.control import EndOp, ForOp, LoopExit, ReturnOp, YieldOp, counter_range, enclosing_loop
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.summaries import Summary
from qstrata.dialects.ir.traits import EarlyExit, has_trait
from qstrata.dialects.ir.values import Value, constant_of
from qstrata.dialects.semantics.instructions import WORD_BITS


def counter_values(start: Value, stop: Value, step: Value) -> range | None:
    bounds = [known.value for known in map(constant_of, (start, stop, step)) if known is not None]
    return counter_range(*bounds) if len(bounds) == 3 else None


def trip_count(loop: ForOp) -> int | None:
    """The iterations that a loop runs if nothing ends it early."""
    values = counter_values(*operands_of(loop)[:3])
    return None if values is None else (values[-1] - values[0]) // values.step + 1 if values else 0


@Summary
def may_hold_exits(op: Operation) -> bool:
    """It stays safe for a pass that adds no exit to a construct, as `has_exits` looks again if it says yes."""
    inside = (inner for block in blocks_of(op) for inner in ops_in(block))
    return any(may_hold_exits(inner) if inner.regions else has_trait(inner, EarlyExit) for inner in inside)


def has_exits(op: Operation) -> bool:
    """Whether a `break`, `continue`, `return` or `end` leaves an op, or cuts short one of its iterations."""
    if not may_hold_exits(op):
        return False
    for inner in (inner for block in blocks_of(op) for inner in ops_under(block)):
        if isinstance(inner, ReturnOp | EndOp):
            return True
        if isinstance(inner, LoopExit) and ((loop := enclosing_loop(inner)) is None or loop.is_ancestor(op)):
            return True
    return False


def is_counted(op: Operation) -> bool:
    """Whether a loop runs a known number of iterations, which a local controller can count."""
    if not isinstance(op, ForOp) or not isinstance(op.body.block.last_op, YieldOp):
        return False
    return 0 < (trip_count(op) or 0) < 1 << WORD_BITS
