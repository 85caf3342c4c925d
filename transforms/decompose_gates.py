"""The decompose-gates pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.builder import Builder
from qstrata.dialects.gates import GATES, Step
from qstrata.dialects.semantics import Value
from qstrata.transforms.support.angles import emit_step, step_of
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.rewriting import Pattern, Sweep
from qstrata.transforms.support.wires import program_blocks, wire_of
from qstrata.transforms.synthesis.library import expand


def _on_two_qubits(step: Step) -> list[Step]:
    return [step] if len(step.qubits) <= 2 else [part for inner in expand(step) for part in _on_two_qubits(inner)]


class DecomposeWideGate(Pattern):
    kinds = (qasm.GateOp,)

    def __init__(self, calibrations: Calibrations) -> None:
        self.calibrations = calibrations

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert isinstance(op, qasm.GateOp)
        name, params, modifiers, defined = op.call
        if modifiers or defined or GATES[name].qubits <= 2:
            return None
        numbers = [wire for wire in map(wire_of, op.qubits) if isinstance(wire, int)]
        if self.calibrations.program_serves(name, params, numbers):
            return None
        builder = Builder.in_front_of(op)
        for step in _on_two_qubits(step_of(op)):
            emit_step(builder, step)
        return []


@dataclass(frozen=True)
class DecomposeGates(ModulePass):
    """Break each gate on three or more qubits into gates on one and two, which can be routed.

    Expects modifiers to be resolved. Leaves a wide gate only where the program calibrates it on the
    physical qubits that it names.

        qasm.gate ccx %a, %b, %c    ->    six cx, with h, t and tdg between
    """

    name = "decompose-gates"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        sweep = Sweep([DecomposeWideGate(Calibrations(op))])
        for block in program_blocks(op.body.block):
            sweep.run_flat(block)
