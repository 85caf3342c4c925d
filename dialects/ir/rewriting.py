"""Our rewrite patterns, which are xDSL's, and a driver for them that is faster than its walker."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import Any, ClassVar

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Attribute, Block, Operation, SSAValue
from xdsl.passes import ModulePass
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from qstrata.dialects.classical.storage import LoadOp
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import ANNOTATIONS, hand_down
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import blocks_of
from qstrata.dialects.ir.loops import may_hold_exits
from qstrata.dialects.ir.traversal import Scope
from qstrata.dialects.ir.values import Value, is_pure


class Updated(Enum):
    IN_PLACE = auto()


UPDATED = Updated.IN_PLACE
Rewritten = Sequence[Value] | Updated | None
"""The values that replace an op's results; or `UPDATED` if the op stays but something changed; or None."""


class Pattern(RewritePattern):
    """A local rewrite. What it builds has the location and the annotations of the op that it replaces."""

    kinds: ClassVar[tuple[type[Operation], ...]]
    scope: ClassVar[Scope] = Scope.EVERYWHERE

    def matches(self, op: Operation) -> bool:
        """Whether ops of this class are worth trying. The driver asks once for each class."""
        return isinstance(op, self.kinds)

    def rewrite(self, op: Any) -> Rewritten:
        """Build the replacement directly in front of the op. The caller erases the op."""
        raise NotImplementedError

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if not self.matches(op) or op.parent is None or not self.scope.holds(op):
            return
        previous, block = op.prev_op, op.parent
        if (values := self.rewrite(op)) is None:
            return
        if op.parent is block:
            hand_down_since(previous, op)
        results = [] if values is UPDATED else list(map(Builder.in_front_of(op).materialize, values))
        built = op.prev_op if op.parent is block else previous
        while built is not None and built is not previous:
            rewriter.handle_operation_insertion(built)
            built = built.prev_op
        if values is UPDATED:
            rewriter.notify_op_modified(op)
        else:
            rewriter.replace(op, [], results)


def hand_down_since(previous: Operation | None, op: Operation) -> None:
    """Give an op's annotations to the statements that have been built between it and the op that was before it."""
    heir = op.prev_op if ANNOTATIONS in op.attributes else None
    while heir is not None and heir is not previous:
        if not is_pure(heir) and not isinstance(heir, LoadOp):
            hand_down(op, heir)
        heir = heir.prev_op


def replace(op: Operation, values: Sequence[Value]) -> None:
    for result, value in zip(op.results, values, strict=True):
        if result.first_use is not None:
            result.replace_all_uses_with(Builder.in_front_of(op).materialize(value))
    fast_ir.erase(op)


class PatternDriver:
    """Applies patterns to ops in program order.

    A value is defined before its uses, so one sweep carries constants all the way. Unlike xDSL's walker, it does not
    follow lists of uses, whose order changes when a module is printed and parsed.
    """

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self.patterns = list(patterns)
        self._by_kind: dict[type[Operation], list[Pattern]] = {}

    def run_once(self, ops: Iterable[Operation]) -> None:
        """Try the patterns on these ops, and not on what they build."""
        for op in ops:
            self._replaces(op)

    def run(self, block: Block) -> None:
        """Try the patterns on the ops of a block at every depth, and on whatever they build."""
        op = block.first_op
        while op is not None:
            previous = op.prev_op
            is_replaced = self._replaces(op)
            if not is_replaced and op.regions:
                for inner in blocks_of(op):
                    self.run(inner)
                is_replaced = self._replaces(op)
            op = op.next_op if not is_replaced else previous.next_op if previous else block.first_op

    def _replaces(self, op: Operation) -> bool:
        patterns = self._by_kind.get(type(op))
        if patterns is None:
            patterns = self._by_kind[type(op)] = [pattern for pattern in self.patterns if pattern.matches(op)]
        for pattern in patterns:
            previous, block = op.prev_op, op.parent
            values = pattern.rewrite(op)
            if values is not None and ANNOTATIONS in op.attributes and op.parent is block:
                hand_down_since(previous, op)
            if values is not None and values is not UPDATED:
                replace(op, values)
                return True
        return False


def apply_patterns(patterns: Sequence[Pattern], module: ModuleOp) -> None:
    """The patterns share a scope. With a narrow one, they are not tried again on what they build."""
    driver, scope = PatternDriver(patterns), patterns[0].scope
    if scope is Scope.EVERYWHERE:
        driver.run(module.body.block)
    else:
        driver.run_once(scope.ops_in(module.body.block))


class PatternPass(ModulePass):
    """A pass whose rewrites are patterns, which xDSL's `PatternRewriteWalker` can apply as well."""

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        raise NotImplementedError

    def finish(self, module: ModuleOp) -> None:
        """Tidy up after the patterns."""

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        with may_hold_exits.remembered():
            if patterns := self.patterns(op):
                apply_patterns(patterns, op)
                self.finish(op)


def rebuilt(op: Operation, operands: Sequence[Value], result_types: Sequence[Attribute]) -> Operation:
    """A construct like this one, in front of it, that has taken over its regions."""
    regions = [op.detach_region(region) for region in op.regions]
    new = Builder.in_front_of(op).create(type(op), operands, result_types, op.properties, regions)
    new.attributes.update(op.attributes)
    return new


def terminator_of(block: Block) -> Operation:
    assert block.last_op is not None
    return block.last_op


def splice(block: Block, before: Operation) -> tuple[SSAValue, ...]:
    """Move a block's ops in front of an op, and give the values that its terminator passed on."""
    assert before.parent is not None
    *ops, terminator = fast_ir.ops_in(block)
    fast_ir.move(ops, before.parent, before)
    return fast_ir.operands_of(terminator)
