"""The link-calibrations pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, pulse, qasm, timing
from qstrata.dialects.fast_ir import ops_in
from qstrata.dialects.locations import error_at
from qstrata.target.embedding import target_of
from qstrata.transforms.linking.built_in_pulses import warn_of_built_in_pulses
from qstrata.transforms.linking.calls import Linker
from qstrata.transforms.support.calibrations import CALIBRATED, Calibrations
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.wires import program_ops


@dataclass(frozen=True)
class LinkCalibrations(ModulePass):
    """Replace each gate, measurement and reset with a call to a timed pulse sequence.

    Expects native gates on physical qubits. A calibration is chosen as the program's before the target's, then by
    most qubits fixed, most parameters fixed, inline before included, and the first. It serves its gate under any
    name, and a symmetric gate in either order. A built-in one comes last, and one warning names those whose
    pulses play on qubits that the target file calibrates. A calibration is specialised once and
    called many times: a phase stays an argument, rounded to the calibration's precision, and so does a run-time
    gain or frequency. Its calls are inlined and its loops unrolled, and the arithmetic that no pulse waits for
    moves to the caller. A stretchy gate is linked only once it has its time, by a second run of this pass. Leaves
    no calibrations, unless such a gate waits or `keep` is set. With `remember`, each call notes its gate. On a
    target with no pulses it does nothing.

        qasm.gate rz(1.5707963267948966) %p0    ->    pulse.call @rz.0(0xc0000000) %p0
    """

    name = "link-calibrations"
    keep: bool = False
    remember: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        target, calibrations, block = target_of(op), Calibrations(op), op.body.block
        if target.family is None:
            if calibrations.ops:
                raise error_at(calibrations.ops[0], f"'{target.name}' has no ports, so it cannot play calibrations")
            return
        if not calibrations.ops and timing.slot_of(op) is not None:
            return
        linker, keeps = Linker(op), self.keep
        for gate in program_ops(block):
            if type(gate) in CALIBRATED:
                if timing.FILLS in gate.attributes and timing.slot_of(gate) is None:
                    keeps = True
                else:
                    if self.remember:
                        gate.attributes[qasm.LINKED] = gate.properties.get("gate") or StringAttr(gate.name)
                    linker.link(gate)
        if not keeps:
            warn_of_built_in_pulses(op)
        for definition in () if keeps else ops_in(block):
            if type(definition) in (pulse.CalibrationOp, qasm.DefineOp, qasm.OpaqueOp):
                fast_ir.erase(definition)
        remove_dead_code(block)
