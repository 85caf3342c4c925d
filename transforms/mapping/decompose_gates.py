"""The decompose-gates pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.diagnostics import Error, warn
from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.locations import place_of
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.traversal import Scope
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.transforms.analysis.angles import step_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.wires import numbers_of
from qstrata.transforms.mapping.host_unitaries import SynthesizeUnitary
from qstrata.transforms.rewriting.gates import emit_step
from qstrata.transforms.synthesis.library import expand
from qstrata.transforms.synthesis.toffolis import SCHEMES, toffoli


class DecomposeWideGate(Pattern):
    kinds = (qasm.GateOp,)
    scope = Scope.SUBROUTINES

    def __init__(self, calibrations: Calibrations, scheme: str) -> None:
        self.calibrations, self.scheme = calibrations, scheme

    def _on_two_qubits(self, step: Step) -> list[Step]:
        if len(step.qubits) <= 2:
            return [step]
        parts = toffoli(self.scheme, step.qubits) if step.name == "ccx" else expand(step)
        return [part for inner in parts for part in self._on_two_qubits(inner)]

    def rewrite(self, op: qasm.GateOp) -> Rewritten:
        name, params, modifiers, defined = op.call
        if modifiers or defined or GATES[name].qubits <= 2:
            return None
        numbers = numbers_of(op.qubits)
        if numbers is not None and self.calibrations.program_serves(name, params, numbers):
            return None
        if numbers is None and name in self.calibrations.own:
            message = f"the calibration of '{name}' is not used: a gate on {len(op.qubits)} qubits cannot be routed"
            warn(f"{message}, so it needs physical ones", place_of(op))
        builder = Builder.in_front_of(op)
        for step in self._on_two_qubits(step_of(op)):
            emit_step(builder, step)
        return []


@dataclass(frozen=True)
class DecomposeGates(PatternPass):
    """Decompose each gate on three or more qubits into one-qubit and two-qubit gates, which can be routed.

    Expects modifiers to be resolved. Leaves a wider gate only where the program calibrates it on the physical qubits
    that it names. `toffoli` chooses the circuit for a Toffoli: `fewest` (6 CNOTs), `shallow` (7 CNOTs and a T-depth of
    three) or `line` (8 CNOTs, none between the first qubit and the last). A host's op that is unitary and has no
    duration is synthesised from its matrix.

        qasm.gate ccx %a, %b, %c    ->    six cx, with h, t and tdg between
    """

    name = "decompose-gates"
    toffoli: str = "fewest"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        if self.toffoli not in SCHEMES:
            raise Error(f"a scheme for Toffolis is {', '.join(SCHEMES)}, and not {self.toffoli!r}")
        return [DecomposeWideGate(Calibrations(module), self.toffoli), SynthesizeUnitary(fewest_qubits=3)]
