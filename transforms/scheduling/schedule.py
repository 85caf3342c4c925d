"""The schedule pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.transforms.scheduling.scheduler import Scheduler


@dataclass(frozen=True)
class Schedule(ModulePass):
    """Give every op a start time: as late (`alap`) or as soon (`asap`) as possible, or spread evenly (`uniform`).

    Expects linked calibrations or a target with gate durations, resolved stretches, and lowered loops. The pass needs
    no solver, and respects the target's shared resources and buffers. An op starts no sooner than the values that it
    needs can reach its controllers. Both arms of a branch are padded to the same length. After a wait of unknown
    length, a `timing.sync` goes wherever its controllers next work with others. A fixed delay stays exact wherever it
    can.

        pulse.call @x.0() %p0    ->    pulse.call @x.0() %p0 {timing.at = #timing.slot<36 for 24>}
    """

    name = "schedule"
    policy: str = "alap"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        Scheduler(op, self.policy).time_block(op.body.block)
