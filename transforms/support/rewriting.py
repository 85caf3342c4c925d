"""Applying rewrite patterns in one sweep, and changing what a construct carries."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import ClassVar

from xdsl.ir import Attribute, Block, Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from qstrata.dialects import classical, fast_ir
from qstrata.dialects.builder import Builder
from qstrata.dialects.directives import ANNOTATIONS, REGION, annotate, annotations_of, region_of
from qstrata.dialects.fast_ir import blocks_of
from qstrata.dialects.semantics import Value, is_pure


class Pattern(RewritePattern):
    """A local rewrite. What it builds has the location of the op that it rewrites."""

    kinds: ClassVar[tuple[type[Operation], ...]]

    def matches(self, op: Operation) -> bool:
        """Whether ops of this kind are worth trying; asked once a kind."""
        return isinstance(op, self.kinds)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        """Build in front of the op, and give the values that replace its results; None leaves it."""
        raise NotImplementedError

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter) -> None:
        if self.matches(op) and (values := self.rewrite(op)) is not None:
            builder = Builder.in_front_of(op)
            rewriter.replace(op, [], [builder.materialize(value) for value in values])


@contextmanager
def handing_down(op: Operation) -> Iterator[None]:
    """Give an op's annotations to the statements that are built in front of it meanwhile."""
    previous = op.prev_op
    yield
    heir, texts, region = op.prev_op, annotations_of(op), region_of(op)
    while texts and heir is not None and heir is not previous:
        if not is_pure(heir) and not isinstance(heir, classical.LoadOp):
            annotate(heir, texts)
            if region is not None:
                heir.attributes[REGION] = region
        heir = heir.prev_op


def replace(op: Operation, values: Sequence[Value]) -> None:
    for result, value in zip(op.results, values, strict=True):
        if result.first_use is not None:
            result.replace_all_uses_with(Builder.in_front_of(op).materialize(value))
    fast_ir.erase(op)


class Sweep:
    """Tries patterns on each op in program order, and again on whatever they build.

    A value is defined before its uses, so one sweep carries constants all the way. Unlike xDSL's
    walker, it does not follow lists of uses, whose order changes when a module is printed and parsed.
    """

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self.patterns = list(patterns)
        self._by_kind: dict[type[Operation], list[Pattern]] = {}

    def run_flat(self, block: Block) -> None:
        """Try the patterns once on each op of a block, and not on those inside them."""
        for op in fast_ir.ops_in(block):
            self._try(op)

    def run(self, block: Block) -> None:
        op = block.first_op
        while op is not None:
            previous = op.prev_op
            changed = self._try(op)
            if not changed and op.regions:
                for inner in blocks_of(op):
                    self.run(inner)
                changed = self._try(op)
            op = op.next_op if not changed else previous.next_op if previous else block.first_op

    def _try(self, op: Operation) -> bool:
        patterns = self._by_kind.get(type(op))
        if patterns is None:
            patterns = self._by_kind[type(op)] = [pattern for pattern in self.patterns if pattern.matches(op)]
        for pattern in patterns:
            if ANNOTATIONS in op.attributes:
                with handing_down(op):
                    values = pattern.rewrite(op)
            else:
                values = pattern.rewrite(op)
            if values is not None:
                replace(op, values)
                return True
        return False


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
