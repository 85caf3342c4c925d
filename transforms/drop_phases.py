"""The drop-phases pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, qasm
from qstrata.dialects.fast_ir import ops_in
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.circuits import DIAGONAL, items_of, losing_phase
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.wires import program_blocks


@dataclass(frozen=True)
class DropPhases(ModulePass):
    """Remove the diagonal gates whose qubits are all measured or reset before a phase could show.

    Expects modifiers to be resolved. It looks through X gates, their controlled forms and swaps, and not through
    a barrier, a delay or control flow. The results, and the state after each, are unchanged.

        cz %a, %b; cx %a, %b; measure %a; measure %b    ->    cx %a, %b; measure %a; measure %b
    """

    name = "drop-phases"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        kept = Calibrations(op).own
        for block in program_blocks(op.body.block):
            if any(type(inner) in (qasm.MeasureOp, qasm.ResetOp) for inner in ops_in(block)):
                items = items_of(block, kept)
                for item, lost in zip(items, losing_phase(items, kept), strict=True):
                    if item.step is not None and item.step.name in DIAGONAL and all(lost):
                        fast_ir.erase(item.op)
        remove_dead_code(op.body.block)
