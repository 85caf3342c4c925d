"""The `pauli` dialect."""

from xdsl.dialects.builtin import StringAttr, f64
from xdsl.ir import Dialect
from xdsl.irdl import IRDLOperation, irdl_op_definition, operand_def, prop_def, var_operand_def
from xdsl.utils.exceptions import VerifyException

from qstrata.dialects.qasm import QubitType


@irdl_op_definition
class RotateOp(IRDLOperation):
    """exp(-i θ/2 P), for a product P of one Pauli operator on each qubit."""

    name = "pauli.rotate"

    axes = prop_def(StringAttr)
    angle = operand_def(f64)
    qubits = var_operand_def(QubitType)

    assembly_format = "$axes `(` $angle `)` $qubits attr-dict"

    def verify_(self) -> None:
        if not self.qubits or len(self.axes.data) != len(self.qubits) or set(self.axes.data) - set("XYZ"):
            raise VerifyException("a rotation has an X, a Y or a Z for each of its qubits")


Pauli = Dialect("pauli", [RotateOp])
