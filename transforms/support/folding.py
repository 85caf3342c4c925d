"""The patterns of constant folding."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, fast_ir, qasm, timing
from qstrata.dialects.builder import FALSE, TRUE, Builder, fold
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in, result_of
from qstrata.dialects.faults import Fault
from qstrata.dialects.identities import simplify
from qstrata.dialects.locations import error_at, text_of
from qstrata.dialects.semantics import Value, arguments_of, constant_of, is_pure, primitive_of
from qstrata.transforms.support.cloning import SAME_QUBIT_TWICE, repeats_a_qubit
from qstrata.transforms.support.constructs import CONSTRUCTS, block_of, carried_names, feeders, has_other_feeders
from qstrata.transforms.support.loops import LOOPS, has_exits, rounds_of
from qstrata.transforms.support.rewriting import Pattern, splice, terminator_of

_MOST_SPECULATED_OPS = 16


def _always_runs(op: Operation) -> bool:
    """A fault in such an op is certain, so it is reported now and not in every shot."""
    owner = op.parent_op()
    while isinstance(owner, timing.Enclosure):
        owner = owner.parent_op()
    return isinstance(owner, ModuleOp) and not has_exits(owner)


def _defined_outside(value: SSAValue, op: Operation) -> bool:
    """For a value that is used in one of the op's own blocks."""
    return block_of(value).parent_op() is not op


class FoldArithmetic(Pattern):
    """Compute what has constant operands, and apply the exact identities."""

    def matches(self, op: Operation) -> bool:
        return primitive_of(op) is not None or op.name in ("arith.cmpi", "arith.cmpf")

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        if (primitive := primitive_of(op)) is None:
            return None
        arguments, type_ = arguments_of(op), result_of(op).type
        if not width_of(type_) and type_ != timing.DURATION:
            return None
        try:
            value = fold(primitive, arguments, type_) or simplify(Builder.in_front_of(op), primitive, arguments, type_)
        except Fault as fault:
            if _always_runs(op):
                raise error_at(op, str(fault)) from None
            return None
        return None if value is None else [value]


class FoldAssertion(Pattern):
    """Drop an assertion that holds, and report one that is certain to fail."""

    kinds = (classical.AssertOp,)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert isinstance(op, classical.AssertOp)
        known = constant_of(op.condition)
        if known == FALSE and _always_runs(op):
            raise error_at(op, text_of(op.message))
        return [] if known == TRUE else None


class FoldGate(Pattern):
    """Make constant operands part of the gate. A gate whose qubits have turned out equal is a fault."""

    kinds = (qasm.GateOp,)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert type(op) is qasm.GateOp
        if len(operands := operands_of(op)) == 1 and type(operands[0].type) is qasm.QubitType:
            return None
        count = op.call.run_time_operands
        if len(operands) > count + 1 and repeats_a_qubit(operands[count:]):
            Builder.in_front_of(op).require(FALSE, SAME_QUBIT_TWICE)
            return []
        if count and any(known and known.value - known.value == 0 for known in map(constant_of, operands[:count])):
            Builder.in_front_of(op).gate(op.call, operands)
            return []
        return None


class FoldSelect(Pattern):
    """Name the qubit at a constant index."""

    kinds = (qasm.SelectOp,)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert isinstance(op, qasm.SelectOp)
        index, register = constant_of(op.index), op.register.owner
        if index is None or not isinstance(register, qasm.RegisterOp) or index.value >= len(register.operands):
            return None
        return [register.operands[index.value]]


class TakeKnownBranch(Pattern):
    """Keep only the branch that a constant chooses."""

    kinds = (classical.IfOp, classical.SwitchOp)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        if (known := constant_of(op.operands[0])) is None:
            return None
        labels = op.labels if isinstance(op, classical.SwitchOp) else [[1]]
        block = op.regions[next((at for at, case in enumerate(labels) if known.value in case), -1)].block
        return splice(block, op) if isinstance(block.last_op, classical.YieldOp) else None


class SelectInsteadOfBranch(Pattern):
    """Compute both sides of a small branch that has no effects, so that no controller has to follow it."""

    kinds = (classical.IfOp,)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        for block in blocks_of(op):
            *ops, terminator = ops_in(block)
            if (
                len(ops) > _MOST_SPECULATED_OPS
                or not all(map(is_pure, ops))
                or type(terminator) is not classical.YieldOp
            ):
                return None
        if not all(map(width_of, op.result_types)):
            return None
        builder = Builder.in_front_of(op)
        sides = [splice(block, op) for block in blocks_of(op)]
        return [builder.compute("select", op.operands[0], yes, no) for yes, no in zip(*sides, strict=True)]


class SkipLoop(Pattern):
    """Drop a loop that never runs its body."""

    kinds = LOOPS

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        if isinstance(op, classical.ForOp):
            return op.initial if rounds_of(op) == 0 else None
        test = op.regions[0].block
        if not isinstance(test.last_op, classical.ConditionOp) or constant_of(test.last_op.condition) != FALSE:
            return None
        for argument, value in zip(test.args, op.operands, strict=True):
            argument.replace_all_uses_with(value)
        return splice(test, op)[1:]


class ForwardUnchanged(Pattern):
    """Use a value from outside a construct in place of a result that always equals it."""

    kinds = CONSTRUCTS

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        if not op.results or has_other_feeders(op):
            return None
        if isinstance(op, timing.Enclosure):
            self._hoist_durations(op)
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
        return None

    def _hoist_durations(self, op: timing.Enclosure) -> None:
        """A duration that leaves a box is arithmetic on constants and stretches, which can stand outside."""
        assert op.parent is not None
        if timing.DURATION not in terminator_of(op.body.block).operand_types:
            return
        for inner in ops_in(op.body.block):
            movable = is_pure(inner) or isinstance(inner, timing.StretchOp)
            if movable and all(_defined_outside(operand, op) for operand in inner.operands):
                fast_ir.move([inner], op.parent, op)


def folding_patterns() -> list[Pattern]:
    return [
        FoldArithmetic(),
        FoldAssertion(),
        FoldGate(),
        FoldSelect(),
        TakeKnownBranch(),
        SkipLoop(),
        ForwardUnchanged(),
        SelectInsteadOfBranch(),
    ]
