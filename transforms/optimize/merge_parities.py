"""The merge-parities pass."""

import math
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.traversal import program_blocks
from qstrata.dialects.semantics.gates import Angle, Step
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import Item, items_of, qubits_by_wire
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.rewriting.gates import emit_steps
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.one_qubit import FIXED_PHASES, ROUNDING, is_multiple
from qstrata.transforms.synthesis.parities import Values

_Z_ROTATIONS = frozenset((*FIXED_PHASES, "rz", "p", "phase", "u1", "rzz"))


def _merge(rotations: list[tuple[Item, int]]) -> None:
    """Merge rotations, each given with the sign of its parity. A run-time angle is available only from its gate on."""
    steps = [(item.step, sign) for item, sign in rotations if item.step is not None]
    total: Angle = sum((step.params[0] if step.params else FIXED_PHASES[step.name]) * sign for step, sign in steps)
    survivor, sign = (
        rotations[-1]
        if isinstance(total, Linear)
        else min(rotations, key=lambda rotation: len(rotation[0].wires or ()))
    )
    if survivor.wires is not None and not is_multiple(total, math.tau, ROUNDING):
        emit_steps(
            [Step("rz" if len(survivor.wires) == 1 else "rzz", (total * sign,), survivor.wires)],
            qubits_by_wire(survivor),
            survivor.op,
        )
    for item, _ in rotations:
        fast_ir.erase(item.op)


@dataclass(frozen=True)
class MergeParities(ModulePass):
    """Merge the Z rotations that act on the same parity of qubit values, even on different wires.

    Expects modifiers to be resolved. Angles may be run-time values. It tracks parities through X gates, controlled X
    gates and swaps, but not through a barrier, a delay, a measurement or control flow. This is the phase folding of
    Amy, Maslov and Mosca (2014), in linear time.

        cx %a, %b; t %b; cx %a, %b; cx %b, %a; t %a    ->    cx %a, %b; rz(π/2) %b; cx %a, %b; cx %b, %a
    """

    name = "merge-parities"

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        calibrated = Calibrations(op).own
        for block in program_blocks(op.body.block) if calibrated.isdisjoint(("rz", "rzz")) else ():
            values, by_parity = Values(), dict[int, list[tuple[Item, int]]]()
            for item in items_of(block, calibrated):
                if (step := item.step) is None:
                    values.forget(item.wires)
                elif step.name in _Z_ROTATIONS:
                    parity = values[step.qubits[0]] ^ (values[step.qubits[1]] if step.name == "rzz" else 0)
                    by_parity.setdefault(parity >> 1, []).append((item, -1 if parity & 1 else 1))
                else:
                    values.follow(step)
            for rotations in by_parity.values():
                if len(rotations) > 1:
                    _merge(rotations)
        remove_dead_code(op.body.block)
