"""`@pauli.twirl Y` puts that Pauli gate on each qubit of a gate, before it and after it."""

from xdsl.ir import Operation
from xdsl.rewriter import InsertPoint, Rewriter

import qstrata
from qstrata.dialects.qasm import GateOp, gate


def handle(op: Operation, name: str, text: str) -> None:
    if name != "pauli.twirl" or text not in ("X", "Y", "Z") or not isinstance(op, GateOp):
        raise qstrata.Error("write @pauli.twirl, and X, Y or Z, in front of a gate")
    for place in (InsertPoint.before(op), InsertPoint.after(op)):
        Rewriter.insert_op([gate(text.lower(), [qubit], location=op.location) for qubit in op.qubits], place)
