"""The drop-phases pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.traversal import program_blocks
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import DIAGONAL, unobservable_phases
from qstrata.transforms.analysis.nesting import outermost_first


@dataclass(frozen=True)
class DropPhases(ModulePass):
    """Remove diagonal gates whose phases cannot be observed, because their qubits are then measured or reset.

    Expects modifiers to be resolved. It looks through X gates, controlled X gates and swaps, but not through a barrier,
    a delay or control flow. The measurement results, and the state after each, are unchanged.

        cz %a, %b; cx %a, %b; measure %a; measure %b    ->    cx %a, %b; measure %a; measure %b
    """

    name = "drop-phases"

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        calibrated = Calibrations(op).own
        for block in program_blocks(op.body.block):
            for gate, lost in unobservable_phases(block, calibrated).items():
                if type(gate) is qasm.GateOp and gate.call.name in DIAGONAL and all(lost):
                    fast_ir.erase(gate)
        remove_dead_code(op.body.block)
