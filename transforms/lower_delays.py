"""The lower-delays pass."""

import math
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, f64, i32
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.diagnostics import warn
from qstrata.dialects import fast_ir, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.directives import annotate, annotations_of, inherit_annotations
from qstrata.dialects.durations import Duration
from qstrata.dialects.locations import error_at, place_of
from qstrata.dialects.semantics import Constant
from qstrata.dialects.stretch_flow import stretchy_values
from qstrata.target.embedding import target_of
from qstrata.target.model import Target
from qstrata.transforms.linking.dataflow import is_same
from qstrata.transforms.scheduling.lengths import run_time_values
from qstrata.transforms.support.wires import physical_qubits, program_ops, wires_of


def _can_join(later: timing.DelayOp, earlier: timing.DelayOp) -> bool:
    qubits, step = set(physical_qubits(later)), later.prev_op
    while step is not None and step is not earlier:
        if (wires := wires_of(step)) is None or not qubits.isdisjoint(wires):
            return False
        step = step.prev_op
    return is_same(later.duration, earlier.duration, math.inf)


def _join_on_shared_controllers(delays: list[timing.DelayOp], target: Target) -> None:
    """A controller waits for all its qubits at once, so equal delays side by side on them become one."""
    waiting: dict[tuple[Block | None, int], timing.DelayOp] = {}
    for op in delays:
        qubits = physical_qubits(op)
        keys = [(op.parent, target.controller_of(qubit)) for qubit in qubits]
        earlier = next((waiting[key] for key in keys if key in waiting), None)
        if earlier is not None and set(qubits).isdisjoint(physical_qubits(earlier)):
            if _can_join(op, earlier):
                earlier.operands = [*earlier.operands, *op.qubits]
                annotate(earlier, annotations_of(op))
                fast_ir.erase(op)
                op = earlier
            else:
                message = (
                    f"${qubits[0]} shares its controller, so it also waits out an earlier delay of run-time length"
                )
                warn(message, place_of(op))
        waiting.update(dict.fromkeys(keys, op))


@dataclass(frozen=True)
class LowerDelays(ModulePass):
    """Turn each delay whose length is known only at run time into a wait for a number of samples.

    Expects a target, and folded constants. The length is rounded to the nearest sample, and a negative
    one is a fault. The length of a box, and one that holds a stretch, must be known at compile time.
    Equal delays side by side on the qubits of one controller become one wait.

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
        if target_of(op).controllers != 1:
            _join_on_shared_controllers([user for user in timed if isinstance(user, timing.DelayOp)], target_of(op))
        for user in (user for user in timed if user.parent is not None):
            if isinstance(user, timing.BoxOp):
                raise error_at(user, "the duration of a box must be known at compile time")
            if user.duration in stretchy:
                raise error_at(user, "a duration that holds a stretch cannot depend on a run-time value")
            builder = Builder.in_front_of(user)
            ticks = builder.compute("to_ticks", builder.compute("ratio", user.duration, tick, result=f64), result=i32)
            inherit_annotations(builder.create(timing.WaitOp, [ticks, *user.qubits]), user)
            fast_ir.erase(user)
