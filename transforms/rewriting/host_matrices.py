"""The matrix from which a host's unitary op is synthesised."""

from typing import TYPE_CHECKING

from xdsl.ir import Operation

from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.traits import declared_matrix
from qstrata.transforms.analysis.wires import qubit_operands

if TYPE_CHECKING:
    from qstrata.dialects.semantics.matrices import Matrix


def matrix_to_synthesize(op: Operation) -> "Matrix | None":
    """Return the matrix that an op declares, if it is known. One that is too large is an error."""
    from qstrata.transforms.synthesis.shannon import MOST_QUBITS

    if (count := len(qubit_operands(op))) > MOST_QUBITS:
        raise error_at(op, f"{op.name} acts on {count} qubits, and synthesis takes at most {MOST_QUBITS}")
    return declared_matrix(op)
