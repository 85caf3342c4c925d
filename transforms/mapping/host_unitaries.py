"""Synthesising gates for a host's op that declares a unitary matrix."""

from xdsl.ir import Operation

from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.rewriting import Pattern, Rewritten
from qstrata.dialects.ir.traits import HasDuration, Unitary, has_trait
from qstrata.dialects.ir.traversal import Scope
from qstrata.transforms.analysis.wires import qubit_operands
from qstrata.transforms.rewriting.gates import emit_step
from qstrata.transforms.rewriting.host_matrices import matrix_to_synthesize


class SynthesizeUnitary(Pattern):
    """Synthesise a unitary op. One that also has a duration is an instruction of the device, and stays."""

    scope = Scope.SUBROUTINES

    def __init__(self, fewest_qubits: int = 1) -> None:
        self.fewest_qubits = fewest_qubits

    def matches(self, op: Operation) -> bool:
        return has_trait(op, Unitary) and not has_trait(op, HasDuration)

    def rewrite(self, op: Operation) -> Rewritten:
        from qstrata.transforms.synthesis.shannon import synthesize

        qubits = qubit_operands(op)
        if len(qubits) < self.fewest_qubits or (matrix := matrix_to_synthesize(op)) is None:
            return None
        builder = Builder.in_front_of(op)
        builder.attributes = {}  # The op's own attributes mean nothing on a gate.
        for step in synthesize(matrix, qubits[::-1]):
            emit_step(builder, step)
        return []
