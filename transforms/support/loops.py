"""What is known of a loop at compile time."""

from collections.abc import Iterator
from contextlib import contextmanager

from xdsl.ir import Block, Operation

from qstrata.dialects import classical
from qstrata.dialects.classical.control import LoopExit, counter_range, enclosing_loop
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.instructions import WORD_BITS
from qstrata.dialects.semantics import Value, constant_of
from qstrata.transforms.support.summaries import Summary
from qstrata.transforms.support.wires import EXITS, is_foreign, wires_inside

LOOPS = (classical.ForOp, classical.WhileOp)


def counter_values(start: Value, stop: Value, step: Value) -> range | None:
    bounds = [known.value for known in map(constant_of, (start, stop, step)) if known is not None]
    return counter_range(*bounds) if len(bounds) == 3 else None


def rounds_of(loop: classical.ForOp) -> int | None:
    """The rounds that a loop runs if nothing ends it early."""
    values = counter_values(*operands_of(loop)[:3])
    return None if values is None else (values[-1] - values[0]) // values.step + 1 if values else 0


@Summary
def may_hold_exits(op: Operation) -> bool:
    """It stays safe for a pass that adds no exit to a construct, as `has_exits` looks again if it says yes."""
    inside = (inner for block in blocks_of(op) for inner in ops_in(block))
    return any(may_hold_exits(inner) if inner.regions else isinstance(inner, EXITS) for inner in inside)


def has_exits(op: Operation) -> bool:
    """Whether a `break`, `continue`, `return` or `end` leaves an op, or cuts short one of its rounds."""
    if not may_hold_exits(op):
        return False
    for inner in (inner for block in blocks_of(op) for inner in ops_under(block)):
        if isinstance(inner, classical.ReturnOp | classical.EndOp):
            return True
        if isinstance(inner, LoopExit) and ((loop := enclosing_loop(inner)) is None or loop.is_ancestor(op)):
            return True
    return False


def is_counted(op: Operation) -> bool:
    """Whether a loop runs a known number of rounds, which a local controller can count."""
    if not isinstance(op, classical.ForOp) or not isinstance(op.body.block.last_op, classical.YieldOp):
        return False
    return 0 < (rounds_of(op) or 0) < 1 << WORD_BITS


@Summary
def in_loop(block: Block) -> bool:
    """A host's region or function may run any number of times."""
    owner = block.parent_op()
    if owner is None or isinstance(owner, LOOPS) or is_foreign(owner) or owner.name == "func.func":
        return owner is not None
    return owner.parent is not None and in_loop(owner.parent)


@contextmanager
def outermost_first() -> Iterator[None]:
    """For a pass that rewrites `program_blocks` in their order: each construct is then walked only once."""
    with wires_inside.remembered(), in_loop.remembered():
        yield
