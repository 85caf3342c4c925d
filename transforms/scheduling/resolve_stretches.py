"""The resolve-stretches pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import timing
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.traversal import is_definition
from qstrata.transforms.analysis.stretch_flow import stretchy_values
from qstrata.transforms.scheduling.scheduler import Scheduler


@dataclass(frozen=True)
class ResolveStretches(ModulePass):
    """Solve for the value of every stretch, one scope at a time.

    Expects stretches to be isolated, and every op to have a duration. Leaves no stretch. The ops of each scope that had
    one get their time slots, and `policy` places those that the stretches leave free. The module records the first
    value of each stretch. Each scope is a lexicographic linear program, after Cross et al., "OpenQASM 3" (2022).

        cx %p0, %p1 (320 dt); delay[%g] %p2; x %p2 (20 dt); delay[2 * %g] %p2    ->    delay[100 dt], delay[200 dt]
    """

    name = "resolve-stretches"
    policy: str = "alap"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        stretchy = stretchy_values(op)
        if not stretchy:
            return
        scheduler = Scheduler(op, self.policy)

        def uses_stretch(block: Block) -> bool:
            return any(isinstance(o, timing.DelayOp | timing.BoxOp) and o.duration in stretchy for o in ops_in(block))

        def resolve_within(block: Block) -> None:
            for inner in ops_in(block):
                if isinstance(inner, timing.DelayOp | timing.BoxOp) and inner.duration in stretchy:
                    raise needs_pass(inner, "this stretch is in no scope", "isolate-stretches")
                if isinstance(inner, timing.Enclosure) and uses_stretch(inner.body.block):
                    scheduler.extent_of(inner)
                elif not is_definition(inner):
                    for nested in blocks_of(inner):
                        resolve_within(nested)

        resolve_within(op.body.block)
        scheduler.record_stretches()
        remove_dead_code(op.body.block)
