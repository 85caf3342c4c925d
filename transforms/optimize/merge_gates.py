"""The merge-gates pass."""

import math
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.traversal import program_blocks
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.limits import DEFAULT_TOLERANCE
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import is_plain
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.optimize.merging import Merger
from qstrata.transforms.optimize.tolerance import slack_in, spend
from qstrata.transforms.synthesis.one_qubit import is_multiple


def _drop_negligible(block: Block, calibrated: frozenset[str], slack: float) -> list[float]:
    """Remove the rotations within `slack` of the identity, and return the infidelity of each removal."""
    dropped = []
    for op in ops_in(block):
        if (
            type(op) is qasm.GateOp
            and (params := op.call.params)
            and params[0] is not None
            and is_plain(op, calibrated)
        ):
            period = GATES[op.call.name].period
            if period and is_multiple(params[0], period, slack):
                fast_ir.erase(op)
                dropped.append(math.sin(math.remainder(params[0], period) / 2) ** 2)
    return dropped


@dataclass(frozen=True)
class MergeGates(ModulePass):
    """Cancel inverse gates and merge rotations, across the gates that they commute with.

    Expects modifiers to be resolved. No gate moves across a barrier, a delay, a measurement, a branch or an annotated
    gate. A gate does move across a run of one-qubit gates, or a box of gates, if it commutes with their product. With
    `past_delays` it also crosses a timed box whose gates multiply to the identity, such as a dynamical decoupling
    sequence. Angles may be run-time values. After merging, the pass drops each rotation whose removal costs less than
    `tolerance` in infidelity, except in a loop, where the error would add up. The time is linear in the gates.

        phase(0.25) %a; cx %a, %b; phase(%t) %a    ->    cx %a, %b; phase(0.25 + %t) %a
    """

    name = "merge-gates"
    tolerance: float | int = DEFAULT_TOLERANCE
    past_delays: bool = False

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        calibrated = Calibrations(op).own
        for block in program_blocks(op.body.block):
            Merger(calibrated, self.past_delays).run(block)
            if dropped := _drop_negligible(block, calibrated, slack_in(block, self.tolerance)):
                spend(op, dropped)
                Merger(calibrated, self.past_delays).run(block)
        remove_dead_code(op.body.block)
