"""The lower-delays pass."""

import math
from collections.abc import Container
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp, f64, i32
from xdsl.ir import Block, SSAValue

from qstrata._base.diagnostics import warn
from qstrata.dialects import timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate, annotations_of
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.locations import error_at, place_of
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.traversal import Scope, program_ops
from qstrata.dialects.ir.values import Constant
from qstrata.dialects.semantics.durations import Duration
from qstrata.target.embedding import target_of
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.dataflow import is_same
from qstrata.transforms.analysis.stretch_flow import stretchy_values
from qstrata.transforms.analysis.wires import physical_qubits, wires_of
from qstrata.transforms.scheduling.lengths import run_time_values


def _can_join(later: timing.DelayOp, earlier: timing.DelayOp) -> bool:
    qubits, step = set(physical_qubits(later)), later.prev_op
    while step is not None and step is not earlier:
        if (wires := wires_of(step)) is None or not qubits.isdisjoint(wires):
            return False
        step = step.prev_op
    return is_same(later.duration, earlier.duration, math.inf)


def _join_on_shared_controllers(delays: list[timing.DelayOp], target: TargetModel) -> None:
    """Merge equal parallel delays on the qubits of one controller, which waits for all its qubits at once."""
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


class DelayToWait(Pattern):
    kinds = (timing.DelayOp, timing.BoxOp)
    scope = Scope.PROGRAM

    def __init__(self, module: ModuleOp, unknown: Container[SSAValue]) -> None:
        self.unknown, self.stretchy = unknown, stretchy_values(module)
        self.tick = Constant(Duration(target_of(module).exact_dt), timing.DURATION)

    def rewrite(self, op: timing.DelayOp | timing.BoxOp) -> Rewritten:
        if op.duration is None or op.duration not in self.unknown:
            return None
        if isinstance(op, timing.BoxOp):
            raise error_at(op, "the duration of a box must be known at compile time")
        if op.duration in self.stretchy:
            raise error_at(op, "a duration that holds a stretch cannot depend on a run-time value")
        builder = Builder.in_front_of(op)
        samples = builder.compute("ratio", op.duration, self.tick, result=f64)
        builder.create(timing.WaitOp, [builder.compute("to_ticks", samples, result=i32), *op.qubits])
        return []


@dataclass(frozen=True)
class LowerDelays(PatternPass):
    """Turn each delay whose length is known only at run time into a wait for a number of samples.

    Expects a target and folded constants. The length is rounded to the nearest sample, and a negative length is a
    run-time error. The duration of a box, and any duration that contains a stretch, must be known at compile time.
    Equal parallel delays on the qubits of one controller become one wait.

        timing.delay[%d] %q    ->    %n = classical.to_ticks (%d / dt); timing.wait[%n] %q
    """

    name = "lower-delays"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        ops = program_ops(module.body.block)
        timed = [op for op in ops if isinstance(op, timing.DelayOp | timing.BoxOp) and op.duration is not None]
        unknown = run_time_values(ops) if timed else set()
        if not (timed := [op for op in timed if op.duration in unknown]):
            return []
        if target_of(module).controllers != 1:
            _join_on_shared_controllers([op for op in timed if isinstance(op, timing.DelayOp)], target_of(module))
        return [DelayToWait(module, unknown)]
