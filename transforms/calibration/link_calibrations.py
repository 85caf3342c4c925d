"""The link-calibrations pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.rewriting import Pattern, PatternPass
from qstrata.dialects.ir.traits import Calibrated, has_trait
from qstrata.dialects.ir.traversal import program_ops
from qstrata.target.embedding import target_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.calibration.built_in_pulses import warn_of_built_in_pulses
from qstrata.transforms.calibration.calls import Linker


@dataclass(frozen=True)
class LinkCalibrations(PatternPass):
    """Replace each gate, measurement and reset with a call to a timed pulse sequence.

    Expects basis gates on physical qubits. Leaves no calibrations, unless `keep` is set or a stretchy gate remains.
    Such a gate is linked by a second run of this pass, once it has its duration. With `remember`, each call records its
    gate. On a target with no pulses, the pass does nothing.

    The program's calibrations come before the target's, and built-in ones come last. Ties go to the one that fixes the
    most qubits, then the most parameters, then to an inline one over an included one, and then to the first. A
    calibration serves its gate under any name, and a symmetric gate in either order. One warning lists the built-in
    pulses that play on qubits which the target file calibrates.

    A calibration is specialised once and called many times. A phase stays an argument, rounded to the calibration's
    precision, and so does a run-time gain or frequency. Its calls are inlined and its loops unrolled, and the
    arithmetic that no pulse waits for moves to the caller.

        qasm.gate rz(1.5707963267948966) %p0    ->    pulse.call @rz.0(0xc0000000) %p0
    """

    name = "link-calibrations"
    keep: bool = False
    remember: bool = False

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        target, calibrations = target_of(module), Calibrations(module).ops
        if target.family is None and calibrations:
            raise error_at(calibrations[0], f"'{target.name}' has no ports, so it cannot play calibrations")
        is_linked = not calibrations and timing.slot_of(module) is not None
        return [] if target.family is None or is_linked else [Linker(module, self.remember)]

    def finish(self, module: ModuleOp) -> None:
        block = module.body.block
        if not self.keep and not any(has_trait(op, Calibrated) for op in program_ops(block)):
            warn_of_built_in_pulses(module)
            for op in ops_in(block):
                if type(op) in (pulse.CalibrationOp, qasm.DefineOp, qasm.OpaqueOp):
                    fast_ir.erase(op)
        remove_dead_code(block)
