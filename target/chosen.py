"""The instruction of a platform that an op has been given."""

from typing import TYPE_CHECKING

from xdsl.ir import Operation

from qstrata.dialects import qasm
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.semantics.openql_names import instruction_of
from qstrata.target.model import TargetModel

if TYPE_CHECKING:
    from qstrata.target.platforms.model import Instruction


def qubit_numbers(op: Operation) -> tuple[int, ...]:
    owners = [operand.owner for operand in operands_of(op) if type(operand.type) is qasm.QubitType]
    numbers = [owner.index.data for owner in owners if type(owner) is qasm.PhysicalOp]
    if len(numbers) < len(owners):
        raise needs_pass(op, "this is not on physical qubits", "route-qubits")
    return tuple(numbers)


def chosen_instruction(op: Operation, target: TargetModel) -> "Instruction | None":
    """None on any other target, and for an op that needs none."""
    if (
        target.platform is None
        or type(op) not in (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp)
        or instruction_of(op) == ""
    ):
        return None
    if (instruction := target.platform.on(qubit_numbers(op)).get(instruction_of(op) or "")) is None:
        raise needs_pass(op, f"this has no instruction of '{target.name}'", "select-instructions")
    return instruction
