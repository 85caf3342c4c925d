"""The translate-basis pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, qasm
from qstrata.dialects.fast_ir import ops_in
from qstrata.dialects.limits import DEFAULT_TOLERANCE
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.expansion import Expander
from qstrata.transforms.support.native_gates import NativeGates
from qstrata.transforms.support.tolerance import slack_in, spend
from qstrata.transforms.support.translation import Translator
from qstrata.transforms.support.verbatim import warn_of_mapped_boxes
from qstrata.transforms.support.wires import numbers_of, program_blocks


def _open_unserved_definitions(module: ModuleOp, calibrations: Calibrations) -> None:
    """A gate with a definition and calibrations takes the definition wherever no calibration fits."""
    expander = Expander(module, calibrations.own)
    while expander.definitions:
        unserved = [
            gate
            for block in program_blocks(module.body.block)
            for gate in ops_in(block)
            if type(gate) is qasm.GateOp and gate.call.defined and gate.call.name in expander.definitions
            if not gate.call.modifiers
            if not calibrations.program_serves(gate.call.name, gate.call.params, numbers_of(gate.qubits))
        ]
        if not unserved:
            return
        for gate in unserved:
            expander.expand(gate, open_it=True)
            fast_ir.erase(gate)


@dataclass(frozen=True)
class TranslateBasis(ModulePass):
    """Rewrite every gate in the gates of the target.

    Expects a target, and modifiers to be resolved. On physical qubits it heeds which gates each has, and
    in which direction. Leaves native gates as they are written, unless `fuse` is set: then each run of
    constant gates on one qubit becomes its shortest native sequence, within `tolerance` outside loops. It warns
    of a verbatim box that has swaps in it, or a gate that its qubits lack.

        qasm.gate cx %a, %b    ->    h %b; cz %a, %b; h %b, with each h as rz, sx, rz
    """

    name = "translate-basis"
    fuse: bool = False
    tolerance: float | int = DEFAULT_TOLERANCE

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        native = NativeGates(op)
        warn_of_mapped_boxes(op, native)
        _open_unserved_definitions(op, native.calibrations)
        for block in program_blocks(op.body.block):
            translator = Translator(native, block, self.fuse, slack_in(block, self.tolerance if self.fuse else 0))
            translator.run()
            spend(op, translator.spent)
        remove_dead_code(op.body.block)
