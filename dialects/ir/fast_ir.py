"""Creating, reading and moving ops without xDSL's per-call overhead, which is most of a compile.

This is the only file that touches xDSL's private fields. A test holds its ops equal to xDSL's own.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Attribute, Block, Data, Operation, OpResult, Region, SSAValue, SSAValues, Use

OpT = TypeVar("OpT", bound=Operation)
DataT = TypeVar("DataT", bound=Data[Any])

_new = object.__new__


def create(
    kind: type[OpT],
    location: LocationAttr,
    operands: Sequence[SSAValue] = (),
    result_types: Sequence[Attribute] = (),
    properties: Mapping[str, Attribute] | None = None,
    regions: Sequence[Region] = (),
) -> OpT:
    op = _new(kind)
    op.properties = dict(properties) if properties else {}
    op.attributes = {}
    op.location = location
    if operands:
        uses = []
        for index, operand in enumerate(operands):
            following = operand.first_use
            operand.first_use = use = Use(op, index, None, following)
            if following is not None:
                following._prev_use = use
            uses.append(use)
        op._operands = SSAValues(operands)
        op._operand_uses = tuple(uses)
    if result_types:
        op.results = SSAValues([OpResult(type_, op, index) for index, type_ in enumerate(result_types)])
    for region in regions:
        op.add_region(region)
    return op


def retype(op: Operation, kind: type[Operation], properties: dict[str, Attribute]) -> None:
    """Make an op into another kind with the same operands and results, which is far cheaper than a new one."""
    op.__class__, op.properties = kind, properties


def set_operands(op: Operation, operands: Sequence[SSAValue]) -> None:
    """Change an op's operands, but not their number."""
    for old, new, use in zip(op._operands, operands, op._operand_uses, strict=True):
        old.remove_use(use)
        new.add_use(use)
    op._operands = SSAValues(operands)


def wrap_data(kind: type[DataT], data: object) -> DataT:
    """An attribute around data that is known to be valid."""
    attribute = _new(kind)
    attribute.__dict__["data"] = data
    return attribute


def set_name(value: SSAValue, name: str) -> None:
    """For a name that is known to be valid."""
    value._name = name


def operands_of(op: Operation) -> tuple[SSAValue, ...]:
    return tuple(op._operands)


def result_of(op: Operation) -> SSAValue:
    (result,) = op.results
    return result


def ops_in(block: Block) -> list[Operation]:
    """The ops of a block now, so that the caller may change it."""
    return ops_after(None, block)


def ops_after(last: Operation | None, block: Block) -> list[Operation]:
    """The ops that have been added to a block since an op was its last."""
    ops = []
    op = block._first_op if last is None else last._next_op
    while op is not None:
        ops.append(op)
        op = op._next_op
    return ops


def blocks_of(op: Operation) -> list[Block]:
    return [block for region in op.regions for block in region.blocks]


def ops_under(block: Block) -> list[Operation]:
    """The ops of a block at every depth, each before those that it holds."""
    ops: list[Operation] = []
    _add_ops_under(block, ops)
    return ops


def _add_ops_under(block: Block, ops: list[Operation]) -> None:
    op = block._first_op
    while op is not None:
        ops.append(op)
        if op.regions:
            for inner in blocks_of(op):
                _add_ops_under(inner, ops)
        op = op._next_op


def insert(op: Operation, block: Block, before: Operation | None = None) -> None:
    """Put a detached op before another, or at the end of the block."""
    previous = block._last_op if before is None else before._prev_op
    op.parent = block
    op._prev_op = previous
    op._next_op = before
    if previous is None:
        block._first_op = op
    else:
        previous._next_op = op
    if before is None:
        block._last_op = op
    else:
        before._prev_op = op


def detach(op: Operation) -> None:
    block, previous, following = op.parent, op._prev_op, op._next_op
    assert block is not None
    if previous is None:
        block._first_op = following
    else:
        previous._next_op = following
    if following is None:
        block._last_op = previous
    else:
        following._prev_op = previous
    op.parent = op._prev_op = op._next_op = None


def move(ops: Iterable[Operation], block: Block, before: Operation | None = None) -> None:
    for op in ops:
        if op.parent is not None:
            detach(op)
        insert(op, block, before)


def erase(op: Operation) -> None:
    """Remove an op whose results are unused, or used only by ops that go too."""
    detach(op)
    if op.regions:
        op.drop_all_references()
        return
    for operand, use in zip(op._operands, op._operand_uses, strict=True):
        operand.remove_use(use)
    # With its cycle broken the op is freed at once, though the collector is paused.
    op._operand_uses = ()
    op._operands = SSAValues()


def clone(op: OpT) -> OpT:
    """xDSL's own copy loses the locations."""
    copy = op.clone()
    for original, twin in zip(op.walk(), copy.walk(), strict=True):
        twin.location = original.location
    return copy
