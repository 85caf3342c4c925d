"""The translate-basis pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.rewriting import apply_patterns
from qstrata.dialects.ir.traversal import program_blocks
from qstrata.dialects.semantics.limits import DEFAULT_TOLERANCE
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.native_gates import NativeGates
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.analysis.wires import numbers_of
from qstrata.transforms.mapping.host_unitaries import SynthesizeUnitary
from qstrata.transforms.mapping.translation import Translator
from qstrata.transforms.normalize.expansion import Expander
from qstrata.transforms.normalize.verbatim import warn_of_mapped_boxes
from qstrata.transforms.optimize.tolerance import slack_in, spend


def _open_unserved_definitions(module: ModuleOp, calibrations: Calibrations) -> None:
    """Expand a calibrated gate by its definition wherever none of its calibrations matches."""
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
            expander.expand(gate, even_if_calibrated=True)
            fast_ir.erase(gate)


@dataclass(frozen=True)
class TranslateBasis(ModulePass):
    """Translate every gate into the target's basis gates.

    Expects a target, and modifiers to be resolved. On physical qubits it respects which gates each qubit has, and in
    which direction. Leaves basis gates as they are written, unless `fuse` is set. Then each run of constant one-qubit
    gates becomes its shortest sequence of basis gates, within `tolerance` outside loops. The pass warns of a verbatim
    box that contains swaps, or a gate that its qubits lack.

        qasm.gate cx %a, %b    ->    h %b; cz %a, %b; h %b, with each h as rz, sx, rz
    """

    name = "translate-basis"
    fuse: bool = False
    tolerance: float | int = DEFAULT_TOLERANCE

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        native = NativeGates(op)
        apply_patterns([SynthesizeUnitary()], op)
        warn_of_mapped_boxes(op, native)
        _open_unserved_definitions(op, native.calibrations)
        with outermost_first():
            for block in program_blocks(op.body.block):
                translator = Translator(native, block, self.fuse, slack_in(block, self.tolerance if self.fuse else 0))
                translator.run()
                spend(op, translator.spent)
        remove_dead_code(op.body.block)
