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
from qstrata.transforms.analysis.circuits import Item, emit, items_of, qubits_by_wire
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.one_qubit import ROUNDING, is_multiple
from qstrata.transforms.synthesis.parities import Values

_FIXED_TURNS = {"z": math.pi, "s": math.pi / 2, "sdg": -math.pi / 2, "t": math.pi / 4, "tdg": -math.pi / 4}
_TURNS = frozenset((*_FIXED_TURNS, "rz", "p", "phase", "u1", "rzz"))


def _merge(turns: list[tuple[Item, int]]) -> None:
    """Each comes with the sign of its parity. A run-time angle exists only from its own gate on."""
    steps = [(item.step, sign) for item, sign in turns if item.step is not None]
    total: Angle = sum((step.params[0] if step.params else _FIXED_TURNS[step.name]) * sign for step, sign in steps)
    stays, sign = turns[-1] if isinstance(total, Linear) else min(turns, key=lambda turn: len(turn[0].wires or ()))
    if stays.wires is not None and not is_multiple(total, math.tau, ROUNDING):
        emit(
            [Step("rz" if len(stays.wires) == 1 else "rzz", (total * sign,), stays.wires)],
            qubits_by_wire(stays),
            stays.op,
        )
    for item, _ in turns:
        fast_ir.erase(item.op)


@dataclass(frozen=True)
class MergeParities(ModulePass):
    """Add up the Z rotations that act on the same parity of values, wherever and on whichever wires they stand.

    Expects modifiers to be resolved. Angles may be known only at run time. It follows values through X gates, their
    controlled forms and swaps, and not through a barrier, a delay, a measurement or control flow. It is the phase
    folding of Amy, Maslov and Mosca (2014), in linear time.

        cx %a, %b; t %b; cx %a, %b; cx %b, %a; t %a    ->    cx %a, %b; rz(π/2) %b; cx %a, %b; cx %b, %a
    """

    name = "merge-parities"

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        kept = Calibrations(op).own
        for block in program_blocks(op.body.block) if kept.isdisjoint(("rz", "rzz")) else ():
            values, by_parity = Values(), dict[int, list[tuple[Item, int]]]()
            for item in items_of(block, kept):
                if (step := item.step) is None:
                    values.forget(item.wires)
                elif step.name in _TURNS:
                    parity = values[step.qubits[0]] ^ (values[step.qubits[1]] if step.name == "rzz" else 0)
                    by_parity.setdefault(parity >> 1, []).append((item, -1 if parity & 1 else 1))
                else:
                    values.follow(step)
            for turns in by_parity.values():
                if len(turns) > 1:
                    _merge(turns)
        remove_dead_code(op.body.block)
