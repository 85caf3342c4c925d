"""The lower-delays pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, f64, i32
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.directives import inherit_annotations
from qstrata.dialects.durations import Duration
from qstrata.dialects.locations import error_at
from qstrata.dialects.semantics import Constant
from qstrata.dialects.stretch_flow import stretchy_values
from qstrata.target.embedding import target_of
from qstrata.transforms.scheduling.lengths import run_time_values
from qstrata.transforms.support.wires import program_ops


@dataclass(frozen=True)
class LowerDelays(ModulePass):
    """Turn each delay whose length is known only at run time into a wait for a number of samples.

    Expects a target, and folded constants. The length is rounded to the nearest sample, and a negative
    one is a fault. The length of a box, and one that holds a stretch, must be known at compile time.

        timing.delay[%d] %q    ->    %n = classical.to_ticks (%d / dt); timing.wait[%n] %q
    """

    name = "lower-delays"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        ops = program_ops(op.body.block)
        timed = [user for user in ops if isinstance(user, timing.DelayOp | timing.BoxOp) and user.duration is not None]
        unknown = run_time_values(ops) if timed else set()
        if not (timed := [user for user in timed if user.duration in unknown]):
            return
        stretchy, tick = stretchy_values(op), Constant(Duration(target_of(op).exact_dt), timing.DURATION)
        for user in timed:
            if isinstance(user, timing.BoxOp):
                raise error_at(user, "the duration of a box must be known at compile time")
            if user.duration in stretchy:
                raise error_at(user, "a duration that holds a stretch cannot depend on a run-time value")
            builder = Builder.in_front_of(user)
            ticks = builder.compute("to_ticks", builder.compute("ratio", user.duration, tick, result=f64), result=i32)
            inherit_annotations(builder.create(timing.WaitOp, [ticks, *user.qubits]), user)
            fast_ir.erase(user)
