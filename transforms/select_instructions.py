"""The select-instructions pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, qasm
from qstrata.dialects.gates import GATES
from qstrata.dialects.locations import error_at, unescape
from qstrata.dialects.openql_names import INSTRUCTION, instruction_of
from qstrata.target.embedding import target_of
from qstrata.transforms.support.calibrations import gate_of
from qstrata.transforms.support.wires import as_written, physical_qubits, program_ops


@dataclass(frozen=True)
class SelectInstructions(ModulePass):
    """Name the platform's instruction for each gate, measurement and reset.

    Expects native gates on physical qubits. It takes the instruction that the op was written as, if that still does
    what the op does, and otherwise the quickest. The op keeps its meaning, and its qubits are turned around if only
    that direction has the gate. On a target that is not a platform it does nothing.

        qasm.gate sx %p0    ->    qasm.gate sx %p0 {qasm.instruction = "x90"}
    """

    name = "select-instructions"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if (platform := (target := target_of(op)).platform) is None:
            return
        from qstrata.transforms.support.instructions import best_for

        chosen: dict[object, tuple[StringAttr, bool]] = {}
        for gate in program_ops(op.body.block):
            if type(gate) not in (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp) or instruction_of(gate) == "":
                continue
            call, qubits = gate.call if isinstance(gate, qasm.GateOp) else None, physical_qubits(gate)
            if (key := (call or gate.name, qubits, instruction_of(gate))) not in chosen:
                can_turn = call is not None and not call.defined and GATES[call.name].symmetric
                options = (
                    (best_for(platform, gate, order), order != qubits)
                    for order in (qubits, qubits[::-1])[: 1 + can_turn]
                )
                found = next(((StringAttr(best.name), is_turned) for best, is_turned in options if best), None)
                if found is None:
                    name = unescape(gate_of(gate))
                    raise error_at(gate, f"'{target.name}' has no instruction for '{name}' on {as_written(qubits)}")
                chosen[key] = found
            gate.attributes[INSTRUCTION], is_turned = chosen[key]
            if is_turned:
                *numbers, first, second = fast_ir.operands_of(gate)
                fast_ir.set_operands(gate, [*numbers, second, first])
