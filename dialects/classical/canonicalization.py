"""Constant folding of arithmetic and of control flow, for `canonicalize` and for our own passes."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from qstrata.dialects.classical.control import ConditionOp, ForOp, IfOp, Loop, SwitchOp, YieldOp
from qstrata.dialects.classical.storage import AssertOp
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import FALSE, TRUE, Builder, fold
from qstrata.dialects.ir.constructs import block_of, carried_names, feeders, has_other_feeders
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, result_of
from qstrata.dialects.ir.identities import simplify
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.ir.loops import has_exits, trip_count
from qstrata.dialects.ir.rewriting import UPDATED, Pattern, Rewritten, splice, terminator_of
from qstrata.dialects.ir.traits import Construct, MayFail, has_trait
from qstrata.dialects.ir.values import (
    Constant,
    Value,
    arguments_of,
    constant_of,
    defined_by,
    is_pure,
    primitive_of,
    zero_of,
)
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.timing.attributes import DURATION, slot_of
from qstrata.dialects.timing.boxes import Enclosure
from qstrata.dialects.timing.durations import StretchOp

_MOST_SPECULATED_OPS = 16
_DEEPEST_EXPRESSION = 32


def _always_runs(op: Operation) -> bool:
    """A run-time error in such an op is certain, so it can be reported at compile time."""
    owner = op.parent_op()
    while isinstance(owner, Enclosure):
        owner = owner.parent_op()
    return isinstance(owner, ModuleOp) and not has_exits(owner)


def _defined_outside(value: SSAValue, op: Operation) -> bool:
    """For a value that is used in one of the op's own blocks."""
    return block_of(value).parent_op() is not op


class _FoldThatMayFail(Pattern):
    def __init__(self, reports_errors: bool = True) -> None:
        self.reports_errors = reports_errors


class FoldArithmetic(_FoldThatMayFail):
    """Compute what has constant operands, and apply the exact identities."""

    def matches(self, op: Operation) -> bool:
        return primitive_of(op) is not None or op.name in ("arith.cmpi", "arith.cmpf")

    def rewrite(self, op: Operation) -> Rewritten:
        if (primitive := primitive_of(op)) is None:
            return None
        arguments, type_ = arguments_of(op), result_of(op).type
        if not width_of(type_) and type_ != DURATION:
            return None
        try:
            value = fold(primitive, arguments, type_) or simplify(Builder.in_front_of(op), primitive, arguments, type_)
        except ExecutionError as error:
            if self.reports_errors and _always_runs(op):
                raise error_at(op, str(error)) from None
            return None
        return None if value is None else [value]


class FoldAssertion(_FoldThatMayFail):
    """Drop an assertion that holds, and report one that is certain to fail."""

    kinds = (AssertOp,)

    def rewrite(self, op: AssertOp) -> Rewritten:
        known = constant_of(op.condition)
        if known == FALSE and self.reports_errors and _always_runs(op):
            raise error_at(op, text_of(op.message))
        return [] if known == TRUE else None


class TakeKnownBranch(Pattern):
    """Keep only the branch that a constant chooses."""

    kinds = (IfOp, SwitchOp)

    def rewrite(self, op: Operation) -> Rewritten:
        if (known := constant_of(op.operands[0])) is None:
            return None
        labels = op.labels if isinstance(op, SwitchOp) else [[1]]
        block = op.regions[next((at for at, case in enumerate(labels) if known.value in case), -1)].block
        return splice(block, op) if isinstance(block.last_op, YieldOp) else None


class SelectInsteadOfBranch(Pattern):
    """Compute both sides of a small branch that has no effects, so that no controller has to follow it."""

    kinds = (IfOp,)

    def rewrite(self, op: Operation) -> Rewritten:
        for block in blocks_of(op):
            *ops, terminator = ops_in(block)
            if len(ops) > _MOST_SPECULATED_OPS or not all(map(is_pure, ops)) or type(terminator) is not YieldOp:
                return None
        if not all(map(width_of, op.result_types)):
            return None
        builder = Builder.in_front_of(op)
        sides = [splice(block, op) for block in blocks_of(op)]
        return [builder.compute("select", op.operands[0], yes, no) for yes, no in zip(*sides, strict=True)]


class SkipLoop(Pattern):
    """Drop a loop that never runs its body."""

    kinds = (Loop,)

    def rewrite(self, op: Operation) -> Rewritten:
        if isinstance(op, ForOp):
            return op.initial if trip_count(op) == 0 else None
        test = op.regions[0].block
        if not isinstance(test.last_op, ConditionOp) or constant_of(test.last_op.condition) != FALSE:
            return None
        for argument, value in zip(test.args, op.operands, strict=True):
            argument.replace_all_uses_with(value)
        return splice(test, op)[1:]


class ForwardUnchanged(Pattern):
    """Use a value from outside a construct in place of a result that always equals it."""

    def matches(self, op: Operation) -> bool:
        return has_trait(op, Construct)

    def rewrite(self, op: Operation) -> Rewritten:
        if not op.results or has_other_feeders(op):
            return None
        is_updated = isinstance(op, Enclosure) and self._hoist_durations(op)
        for index, result in enumerate(op.results):
            names = [result, *carried_names(op, index)]
            fed = [feeder.operands[index - len(op.results)] for feeder in feeders(op)]
            first, *others = (value for value in fed if value not in names)
            known = constant_of(first)
            if _defined_outside(first, op) and all(value is first for value in others):
                same: Value = first
            elif known is not None and all(repr(constant_of(value)) == repr(known) for value in others):
                same = known
            else:
                continue
            for name in names:
                if name.first_use is not None:
                    name.replace_all_uses_with(Builder.in_front_of(op).materialize(same))
                    is_updated = True
        return UPDATED if is_updated else None

    def _hoist_durations(self, op: Enclosure) -> bool:
        """A duration that leaves a box is arithmetic on constants and stretches, which can stand outside."""
        assert op.parent is not None
        if DURATION not in terminator_of(op.body.block).operand_types:
            return False
        before = op.prev_op
        for inner in ops_in(op.body.block):
            movable = is_pure(inner) or isinstance(inner, StretchOp)
            if movable and all(_defined_outside(operand, op) for operand in inner.operands):
                fast_ir.move([inner], op.parent, op)
        return op.prev_op is not before


class FoldOperands(Pattern):
    """Fold the `arith` and `math` ops behind an operand, of which xDSL itself folds only some."""

    def matches(self, op: Operation) -> bool:
        return True

    def rewrite(self, op: Operation) -> Rewritten:
        is_updated = False
        for index, operand in enumerate(operands_of(op)):
            if constant_of(operand) is None and (known := _evaluated(operand, {})) is not None:
                op.operands[index] = Builder.in_front_of(op).materialize(known)
                is_updated = True
        return UPDATED if is_updated else None


def _evaluated(value: Value, known: dict[Value, Constant | None], depth: int = _DEEPEST_EXPRESSION) -> Constant | None:
    primitive, parts = defined_by(value)
    if primitive is None or not depth or not width_of(value.type):
        return constant_of(value)
    if value not in known:
        arguments = [_evaluated(part, known, depth - 1) or part for part in parts]
        try:
            known[value] = fold(primitive, arguments, value.type)
        except ExecutionError:
            known[value] = None
    return known[value]


class DropUnused(Pattern):
    """Drop an unused op that may fail in general, and cannot with its operands."""

    def matches(self, op: Operation) -> bool:
        return has_trait(op, MayFail) and bool(op.results)

    def rewrite(self, op: Operation) -> Rewritten:
        return [zero_of(op.results[0].type)] if op.results[0].first_use is None and is_pure(op) else None


def _has_times(op: Operation) -> bool:
    """Whether its block has been scheduled, in which case each op there must keep its slot."""
    last = op.parent.last_op if op.parent is not None else None
    owner: Operation | None = op
    while owner is not None and slot_of(owner) is None and owner.name != "pulse.sequence":
        owner = owner.parent_op()
    return owner is not None or (last is not None and slot_of(last) is not None)


def _may_bound_a_stretch(op: Operation) -> bool:
    """Until isolate-stretches has run, a branch or a loop is what separates the scopes of the stretches at it."""
    if not op.regions or op.parent is None:
        return False
    nearby = (other for block in (op.parent, *blocks_of(op)) for other in ops_in(block))
    timed = (other for other in nearby if other.name in ("timing.delay", "timing.box", "pulse.delay"))
    if all(constant_of(duration) for other in timed for duration in operands_of(other)[:1]):
        return False
    return any(type(other) is StretchOp for other in op.get_toplevel_object().walk())


class KeepingTimes(RewritePattern):
    """`canonicalize` may run at any level. This applies patterns only where they cannot change the timing."""

    def __init__(self, *patterns: Pattern) -> None:
        self.patterns = patterns

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if _has_times(op) or _may_bound_a_stretch(op):
            return
        for pattern in self.patterns:
            pattern.match_and_rewrite(op, rewriter)
            if rewriter.has_done_action:
                return


def control_flow_patterns() -> list[Pattern]:
    return [TakeKnownBranch(), SkipLoop(), ForwardUnchanged(), SelectInsteadOfBranch()]


CANONICALIZATIONS = (
    KeepingTimes(FoldOperands(), DropUnused(), FoldArithmetic(False), FoldAssertion(False), *control_flow_patterns()),
)
