"""Branches, loops and boxes: what decides them, and the values that they carry."""

from xdsl.ir import Block, Operation, OpResult, SSAValue

from qstrata.dialects.classical.control import ConditionOp, ForOp, IfOp, Loop, WhileOp, YieldOp
from qstrata.dialects.ir.fast_ir import blocks_of
from qstrata.dialects.ir.loops import has_exits


def decider_of(construct: Operation) -> IfOp | ConditionOp | None:
    """The op that takes the condition of a branch or of a `while`."""
    test = construct.test.block.last_op if isinstance(construct, WhileOp) else construct
    return test if isinstance(test, IfOp | ConditionOp) else None


def conditions_of(construct: Operation) -> list[SSAValue]:
    return [] if (decider := decider_of(construct)) is None else [decider.condition]


def carried_names(construct: Operation, index: int) -> list[SSAValue]:
    """The block arguments that stand for a construct's result inside it."""
    from_the_end = index - len(construct.results)
    return [block.args[from_the_end] for block in blocks_of(construct) if block.args]


def feeders(construct: Operation) -> list[Operation]:
    """The ops whose last operands become a construct's results, once its exits are lowered."""
    ends = [block.last_op for block in blocks_of(construct) if block.last_op is not None]
    return [construct, *ends] if isinstance(construct, Loop) else ends


def has_other_feeders(construct: Operation) -> bool:
    """Whether an exit gives a construct its results too, or stands where one of its `feeders` should."""
    if isinstance(construct, Loop):
        return has_exits(construct)
    return not all(isinstance(block.last_op, YieldOp) for block in blocks_of(construct))


def block_of(value: SSAValue) -> Block:
    block = value.owner if isinstance(value.owner, Block) else value.owner.parent
    assert block is not None
    return block


def construct_of(value: SSAValue) -> Operation:
    """The op that makes a value, or that holds the block whose argument it is."""
    construct = value.owner.parent_op() if isinstance(value.owner, Block) else value.owner
    assert construct is not None
    return construct


def register_name(value: SSAValue) -> SSAValue:
    """A carried value has one register under all its names; this is the construct's result, or its counter."""
    construct = construct_of(value)
    if isinstance(value, OpResult) or (isinstance(construct, ForOp) and value is block_of(value).args[0]):
        return value
    block = block_of(value)
    return construct.results[block.args.index(value) - len(block.args)]
