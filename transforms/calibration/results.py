"""Computing what a calibration returns from what its sequence has captured."""

from collections.abc import Sequence

from xdsl.dialects.builtin import i1
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, pulse
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.rewriting import replace
from qstrata.dialects.ir.values import Value, can_fail, constant_of, defined_by, is_constant_op, primitive_of

_EFFECTS = (classical.CallOp, classical.AssertOp)


def use_thresholds(body: Block) -> None:
    """Turn comparisons of an IQ value's real part with a constant into thresholds, which a local controller has."""
    for op in ops_under(body):
        if (primitive := primitive_of(op)) in ("fgt", "flt"):
            above, below = operands_of(op)[:: 1 if primitive == "fgt" else -1]
            (part, whole), level = defined_by(above), constant_of(below)
            is_iq = part == "real" and isinstance(whole[0], SSAValue) and isinstance(whole[0].owner, pulse.IntegrateOp)
            if is_iq and level is not None:
                replace(op, Builder.in_front_of(op).create(pulse.ThresholdOp, [whole[0], level], [i1]).results)


def _can_follow(op: Operation) -> bool:
    return is_constant_op(op) or primitive_of(op) is not None or isinstance(op, _EFFECTS)


class Epilogue:
    """The arithmetic and extern calls that no pulse of a calibration waits for, which move to the caller.

    The body is left returning the captured values that they need. They take the body's arguments and then those.
    """

    def __init__(self, body: Block) -> None:
        *ops, end = ops_in(body)
        effects = [op for op in ops if isinstance(op, _EFFECTS)]
        wanted = {value for op in (*effects, end) for value in operands_of(op)}
        used_by_pulses: set[SSAValue] = set()
        taken: list[Operation] = []
        for op in reversed(ops):
            is_needed = not _can_follow(op) or not used_by_pulses.isdisjoint(op.results)
            if is_needed and isinstance(op, classical.CallOp):
                raise error_at(op, "an extern takes an unknown time, so no pulse of a calibration can wait for it")
            if is_needed:
                used_by_pulses.update(value for part in op.walk() for value in operands_of(part))
            if _can_follow(op) and (
                op in effects or not wanted.isdisjoint(op.results) or (can_fail(op) and not is_needed)
            ):
                taken.append(op)
                wanted.update(operands_of(op))
        captured = [value for op in ops if not _can_follow(op) for value in op.results if value in wanted]
        self.block, cloner = Block(arg_types=[value.type for value in (*body.args, *captured)]), Cloner()
        cloner.bind([*body.args, *captured], self.block.args)
        builder = Builder(self.block, end.location)
        for op in (*reversed(taken), end):
            cloner.copy(op, builder)
        self.is_idle = not taken and list(operands_of(end)) == captured
        """Whether the calibration returns exactly what the sequence returns."""
        self.types = list(end.operand_types)
        end.operands = captured
        for op in taken:
            if all(result.first_use is None for result in op.results):
                fast_ir.erase(op)

    def emit(self, builder: Builder, values: Sequence[Value]) -> list[Value]:
        cloner = Cloner()
        cloner.bind(self.block.args, values)
        return cloner.copy_body(self.block, builder)
