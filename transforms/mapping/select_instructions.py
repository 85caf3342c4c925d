"""The select-instructions pass."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Operation

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.ir.rewriting import UPDATED, Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.traversal import Scope
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.openql_names import INSTRUCTION, instruction_of
from qstrata.target.embedding import target_of
from qstrata.transforms.analysis.calibrations import gate_of
from qstrata.transforms.analysis.wires import as_written, physical_qubits

if TYPE_CHECKING:
    from qstrata.target.platforms.model import Platform


class SelectInstruction(Pattern):
    kinds = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp)
    scope = Scope.PROGRAM

    def __init__(self, target_name: str, platform: "Platform") -> None:
        self.target_name, self.platform = target_name, platform
        self._chosen: dict[object, tuple[StringAttr, bool]] = {}

    def _choose(self, op: Operation, qubits: tuple[int, ...]) -> tuple[StringAttr, bool]:
        """Return the instruction, and whether it takes the qubits in reverse."""
        from qstrata.transforms.analysis.platform_instructions import best_for

        is_symmetric = isinstance(op, qasm.GateOp) and not op.is_defined and GATES[op.call.name].symmetric
        for order in (qubits, qubits[::-1]) if is_symmetric else (qubits,):
            if best := best_for(self.platform, op, order):
                return StringAttr(best.name), order != qubits
        name = unescape(gate_of(op))
        raise error_at(op, f"'{self.target_name}' has no instruction for '{name}' on {as_written(qubits)}")

    def rewrite(self, op: Operation) -> Rewritten:
        if (written := instruction_of(op)) == "":
            return None
        qubits = physical_qubits(op)
        key = op.call if isinstance(op, qasm.GateOp) else op.name, qubits, written
        if key not in self._chosen:
            self._chosen[key] = self._choose(op, qubits)
        instruction, is_reversed = self._chosen[key]
        if instruction.data == written and not is_reversed:
            return None
        op.attributes[INSTRUCTION] = instruction
        if is_reversed:
            *numbers, first, second = fast_ir.operands_of(op)
            fast_ir.set_operands(op, [*numbers, second, first])
        return UPDATED


@dataclass(frozen=True)
class SelectInstructions(PatternPass):
    """Choose an instruction of the OpenQL platform for each gate, measurement and reset.

    Expects basis gates on physical qubits. It takes the instruction that the program named, if that still implements
    the op, and otherwise the fastest. The op keeps its meaning. The qubits of a symmetric gate are reversed if only
    that direction has it. On a target that is not a platform, the pass does nothing.

        qasm.gate sx %p0    ->    qasm.gate sx %p0 {qasm.instruction = "x90"}
    """

    name = "select-instructions"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        target = target_of(module)
        return [] if target.platform is None else [SelectInstruction(target.name, target.platform)]
