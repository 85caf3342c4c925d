"""The hoist-invariants pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.dialects import timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.constructs import block_of
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.loops import has_exits, is_counted
from qstrata.dialects.ir.rewriting import UPDATED, Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.traversal import Scope
from qstrata.dialects.ir.values import is_constant_op, primitive_of


def _always_runs_its_body(op: Operation) -> bool:
    return (is_counted(op) or isinstance(op, timing.Enclosure)) and not has_exits(op)


class HoistInvariant(Pattern):
    """Hoist arithmetic only out of a block that is sure to run, since the arithmetic may fail."""

    scope = Scope.PROGRAM

    def matches(self, op: Operation) -> bool:
        return is_constant_op(op) or primitive_of(op) is not None or op.name in ("arith.cmpi", "arith.cmpf")

    def rewrite(self, op: Operation) -> Rewritten:
        if not is_constant_op(op) and primitive_of(op) is None:
            return None
        sources, outermost = set(map(block_of, operands_of(op))), op
        while outermost.parent not in sources and (owner := outermost.parent_op()) and _always_runs_its_body(owner):
            outermost = owner
        if outermost is op or outermost.parent is None:
            return None
        fast_ir.move([op], outermost.parent, outermost)
        return UPDATED


@dataclass(frozen=True)
class HoistInvariants(PatternPass):
    """Move loop-invariant arithmetic out of counted loops and boxes.

    Expects variables to be promoted. A value from the global controller is then sent only once, and its latency falls
    outside the loop or box.

        for { %w = classical.to_angle %t; use(%w) }    ->    %w = classical.to_angle %t; for { use(%w) }
    """

    name = "hoist-invariants"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        return [HoistInvariant()]
