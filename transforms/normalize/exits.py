"""Turning `break`, `continue`, `return` and `end` into flags and branches.

The flags are variables, which promote-variables later turns into SSA values.
"""

from collections.abc import Callable, Sequence

from xdsl.dialects.builtin import i1
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects import classical
from qstrata.dialects.classical.control import LoopExit
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import FALSE, TRUE, Builder
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_after, ops_in, ops_under
from qstrata.dialects.ir.rewriting import terminator_of
from qstrata.dialects.ir.traits import EarlyExit, has_trait
from qstrata.dialects.ir.values import Value, zero_of

Record = Callable[[Operation, Builder], None]
"""A callback that saves the values that an exit carries out of its block."""


def _guard(ops: list[Operation], flag: SSAValue, otherwise: Sequence[Value] | None = None) -> None:
    """Run the last ops of a block, before its terminator, only while a flag is clear."""
    terminator = ops[-1].next_op
    assert terminator is not None
    passed, builder = operands_of(terminator), Builder.in_front_of(terminator)
    builder.location = ops[0].location
    skipped, rest = builder.nested(), builder.nested()
    fast_ir.move(ops, rest.block)
    regions = [skipped.yielding(otherwise or [zero_of(value.type) for value in passed]), rest.yielding(passed)]
    types = [value.type for value in passed]
    terminator.operands = builder.create(classical.IfOp, [builder.load(flag)], types, regions=regions).results


def _stop_when(loop: classical.ForOp | classical.WhileOp, flag: SSAValue) -> None:
    block = loop.regions[0].block
    *ops, terminator = ops_in(block)
    if isinstance(loop, classical.WhileOp) and ops:
        _guard(ops, flag, [FALSE, *block.args])
    builder, values = Builder.in_front_of(terminator), list[Value](operands_of(terminator))
    proceed = values.pop(0) if isinstance(terminator, classical.ConditionOp) else TRUE
    builder.create(
        classical.ConditionOp, [builder.compute("and", proceed, builder.negate_bit(builder.load(flag))), *values]
    )
    fast_ir.erase(terminator)


class _ExitRemoval:
    """Replaces exits with a flag that skips the rest of a block. It leaves the block without a terminator."""

    def __init__(self, root: Block, exits: Sequence[Operation], record: Record) -> None:
        self.root, self.exits, self.record = root, set(exits), record
        self.left = Builder(root, terminator_of(root).location, root.first_op).variable("left", i1)
        self.ancestors: set[Operation] = set()
        for op in exits:
            while op.parent is not root and (ancestor := op.parent_op()) is not None and ancestor not in self.ancestors:
                self.ancestors.add(op := ancestor)

    def run(self) -> None:
        last = terminator_of(self.root)
        if not has_trait(last, EarlyExit):
            Builder(self.root, last.location).create(classical.YieldOp)
        self._remove_from(self.root)
        fast_ir.erase(terminator_of(self.root))

    def _terminate_with_zeros(self, block: Block, builder: Builder) -> None:
        """Terminate a block whose yielded values no longer matter."""
        owner = None if block is self.root else block.parent_op()
        zeros = [zero_of(type_) for type_ in owner.result_types] if owner else []
        if isinstance(owner, classical.WhileOp) and block is owner.test.block:
            builder.create(classical.ConditionOp, [FALSE, *zeros])
        else:
            builder.create(classical.YieldOp, zeros)

    def _remove_from(self, block: Block) -> None:
        last = terminator_of(block)
        if has_trait(last, EarlyExit):
            builder = Builder(block, last.location)
            fast_ir.detach(last)
            if last in self.exits:
                self.record(last, builder)
                builder.store(TRUE, self.left)
                last.drop_all_references()
            else:
                # An exit of another kind goes in a branch that is always taken, so that it can be guarded.
                taken = builder.nested()
                taken.insert(last)
                builder.create(classical.IfOp, [TRUE], regions=[taken.region(), builder.nested().yielding()])
            self._terminate_with_zeros(block, builder)
        # Go from the last op to the first, so that no op is moved twice.
        for op in reversed([op for op in ops_in(block) if op in self.ancestors]):
            *rest, last = ops_after(op, block)
            other = self._staying_branch(op) if rest and not last.operands else None
            for inner in blocks_of(op):
                self._remove_from(inner)
            if isinstance(op, classical.ForOp | classical.WhileOp):
                _stop_when(op, self.left)
            if other is not None:
                fast_ir.move(rest, other, other.last_op)
            elif rest:
                _guard(rest, self.left)

    def _staying_branch(self, op: Operation) -> Block | None:
        """After `if (c) break;`, what follows is simply the other branch, and needs no flag."""
        if not isinstance(op, classical.IfOp) or op.results:
            return None
        for leaving, other in (blocks_of(op), blocks_of(op)[::-1]):
            stays = isinstance(other.last_op, classical.YieldOp) and self.ancestors.isdisjoint(ops_in(other))
            if leaving.last_op in self.exits and stays:
                return other
        return None


def _remove(block: Block, exits: Sequence[Operation], types: Sequence[Attribute], note: Record) -> list[Value]:
    """Remove exits, and return the values that they or the block's own terminator carry."""
    last = terminator_of(block)
    start = Builder(block, last.location, block.first_op)
    cells = [start.variable("leaving", type_) for type_ in types]

    def record(op: Operation, builder: Builder) -> None:
        note(op, builder)
        for value, cell in zip(reversed(operands_of(op)), reversed(cells), strict=False):
            builder.store(value, cell)

    if not has_trait(last, EarlyExit):
        record(last, Builder.in_front_of(last))
        fast_ir.erase(last)
    _ExitRemoval(block, exits, record).run()
    end = Builder(block, last.location)
    return [end.load(cell) for cell in cells]


def _lower_loop_exits(loop: classical.ForOp | classical.WhileOp, exits: Sequence[Operation]) -> None:
    block = loop.body.block
    last = terminator_of(block)
    can_break = any(isinstance(op, classical.BreakOp | classical.ConditionOp) for op in (*exits, last))
    broken = Builder.in_front_of(loop).variable("broken", i1)

    def note(op: Operation, builder: Builder) -> None:
        if isinstance(op, classical.BreakOp):
            builder.store(TRUE, broken)
        elif isinstance(op, classical.ConditionOp):
            builder.store(builder.negate_bit(op.condition), broken)

    values = _remove(block, exits, loop.result_types, note)
    Builder(block, loop.location).create(classical.YieldOp, values)
    if can_break:
        _stop_when(loop, broken)


def _lower_inner_loops(block: Block, exits: list[Operation]) -> None:
    """Lower the exits of the loops in a block, and append to `exits` those that belong to an enclosing loop."""
    for op in ops_in(block):
        if isinstance(op, classical.ForOp | classical.WhileOp):
            own: list[Operation] = []
            for inner in blocks_of(op):
                _lower_inner_loops(inner, own if inner is op.body.block else [])
            if own:
                _lower_loop_exits(op, own)
        elif op.regions:
            for inner in blocks_of(op):
                _lower_inner_loops(inner, exits)
        elif isinstance(op, LoopExit):
            exits.append(op)


def lower_loop_exits(block: Block) -> None:
    _lower_inner_loops(block, [])


def lower_returns(routine: Operation, result_types: Sequence[Attribute], terminator: type[Operation]) -> None:
    """Rewrite a function or a calibration to have a single return, at its end."""
    block = routine.regions[0].block
    exits = [op for op in ops_under(block) if isinstance(op, classical.ReturnOp)]
    if exits or not isinstance(block.last_op, terminator):
        lower_loop_exits(block)
        values = _remove(block, exits, result_types, lambda op, builder: None)
        Builder(block, routine.location).create(terminator, values)


def lower_ends(block: Block, exits: Sequence[Operation]) -> None:
    """Remove each `end` from the program. All declarations must come before the first `end`."""
    _ExitRemoval(block, exits, lambda op, builder: None).run()
