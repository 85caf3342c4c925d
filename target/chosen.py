"""The physical qubits of an op, and the platform instruction that was selected for it."""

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
    """Return the platform instruction of an op, or None if the target is not a platform or the op needs none."""
    if target.platform is None or type(op) not in (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp):
        return None
    name = instruction_of(op)
    if name == "":
        return None
    instruction = target.platform.on(qubit_numbers(op)).get(name or "")
    if instruction is None:
        raise needs_pass(op, f"this has no instruction of '{target.name}'", "select-instructions")
    return instruction
