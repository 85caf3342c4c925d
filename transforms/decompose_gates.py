"""The decompose-gates pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.diagnostics import Error, warn
from qstrata.dialects import qasm
from qstrata.dialects.builder import Builder
from qstrata.dialects.gates import GATES, Step
from qstrata.dialects.locations import place_of
from qstrata.dialects.semantics import Value
from qstrata.transforms.support.angles import emit_step, step_of
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.rewriting import Pattern, Sweep
from qstrata.transforms.support.wires import numbers_of, program_blocks
from qstrata.transforms.synthesis.library import expand
from qstrata.transforms.synthesis.toffolis import SCHEMES, toffoli


class DecomposeWideGate(Pattern):
    kinds = (qasm.GateOp,)

    def __init__(self, calibrations: Calibrations, scheme: str) -> None:
        self.calibrations, self.scheme = calibrations, scheme

    def _on_two_qubits(self, step: Step) -> list[Step]:
        if len(step.qubits) <= 2:
            return [step]
        parts = toffoli(self.scheme, step.qubits) if step.name == "ccx" else expand(step)
        return [part for inner in parts for part in self._on_two_qubits(inner)]

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert isinstance(op, qasm.GateOp)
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
class DecomposeGates(ModulePass):
    """Break each gate on three or more qubits into gates on one and two, which can be routed.

    Expects modifiers to be resolved. Leaves a wide gate only where the program calibrates it on the
    physical qubits that it names. `toffoli` is `fewest` (6 CNOTs), `shallow` (7, with three layers of T gates) or
    `line` (8, none between its first qubit and its last).

        qasm.gate ccx %a, %b, %c    ->    six cx, with h, t and tdg between
    """

    name = "decompose-gates"
    toffoli: str = "fewest"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if self.toffoli not in SCHEMES:
            raise Error(f"a scheme for Toffolis is {', '.join(SCHEMES)}, and not {self.toffoli!r}")
        sweep = Sweep([DecomposeWideGate(Calibrations(op), self.toffoli)])
        for block in program_blocks(op.body.block):
            sweep.run_flat(block)
