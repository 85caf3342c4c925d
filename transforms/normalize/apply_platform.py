"""The apply-platform pass."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate, annotations_of
from qstrata.dialects.ir.fast_ir import ops_in, ops_under
from qstrata.dialects.ir.locations import unescape
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.semantics.openql_names import INSTRUCTION, KEEP, instruction_of, meaning_of
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.wires import numbers_of, qubit_operands, wire_of

if TYPE_CHECKING:
    from qstrata.target.platforms.model import Instruction, Platform

_QUANTUM_OPS = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp)


def _written_name(op: Operation) -> str:
    is_defined = isinstance(op, qasm.GateOp) and op.call.defined
    return unescape(instruction_of(op) or (op.call.name if isinstance(op, qasm.GateOp) and is_defined else ""))


def _basis_changes(op: Operation) -> list[Operation]:
    """Return the basis-change gates around a measurement or a reset."""
    meaning = None if type(op) is qasm.GateOp else meaning_of(instruction_of(op) or "")
    found, (before, after) = list[Operation](), meaning.around() if meaning else ([], [])
    for count, direction in ((len(before), "prev_op"), (len(after), "next_op")):
        other: Operation | None = op
        for _ in range(count):
            other = getattr(other, direction, None)
            found += [other] if other is not None and instruction_of(other) == "" else []
    return found


def _candidates(platform: "Platform", op: Operation) -> list["Instruction"]:
    """Return the instructions that implement an op, or that may do so once its qubits are placed."""
    from qstrata.transforms.analysis.platform_instructions import does

    numbers = numbers_of(qubit_operands(op))
    listed = platform.instructions if numbers is None else platform.on(numbers).values()
    found = [instruction for instruction in listed if does(instruction, op)]
    return [instruction for instruction in found if instruction.name == instruction_of(op)] or found


def _mark_unoptimised(module: ModuleOp, platform: "Platform") -> None:
    is_kept: dict[object, bool] = {}
    for op in program_ops(module.body.block):
        if type(op) not in _QUANTUM_OPS or instruction_of(op) == "":
            continue
        if (basis_changes := _basis_changes(op)) and not any(
            known.name == instruction_of(op) for known in _candidates(platform, op)
        ):
            for part in (op, *basis_changes):
                del part.attributes[INSTRUCTION]
        for part in basis_changes:
            annotate(part, [KEEP] * (INSTRUCTION in part.attributes))
        key = (
            op.call if isinstance(op, qasm.GateOp) else op.name,
            instruction_of(op),
            tuple(map(wire_of, qubit_operands(op))),
        )
        if key not in is_kept:
            is_kept[key] = type(op) is not qasm.MeasureOp and any(known.is_kept for known in _candidates(platform, op))
        annotate(op, [KEEP] * is_kept[key])


def _resolve_opaque_gates(module: ModuleOp, platform: "Platform") -> None:
    used = {
        op.call.name: _written_name(op)
        for op in ops_under(module.body.block)
        if type(op) is qasm.GateOp and op.call.defined
    }
    for op in ops_in(module.body.block):
        if type(op) is qasm.OpaqueOp and op.sym_name.data not in used:
            fast_ir.erase(op)
        elif type(op) is qasm.OpaqueOp:
            matrices = {known.matrix for known in platform.instructions if known.name == used[op.sym_name.data]}
            if len(matrices) == 1 and (matrix := matrices.pop()) and len(matrix) == 4**op.qubits.data:
                qasm.MatrixAttr.attach(op, tuple(part for entry in matrix for part in (entry.real, entry.imag)))


@dataclass(frozen=True)
class ApplyPlatform(ModulePass):
    """Apply an OpenQL platform's decomposition rules and aliases to the gates that a program names.

    Expects each gate to carry the name that it was written under. A rule that does not implement the gate that it is
    named after is skipped, with a warning. An instruction with `disable_optimization` is annotated so that no rewrite
    touches it, and an opaque gate gets its matrix. On any other target, the pass only removes the written names.

        qasm.gate x %q {qasm.instruction = "rx180"}    ->    qasm.gate x %q {qasm.instruction = "x"}
    """

    name = "apply-platform"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        platform = target_of(op).platform if has_target(op) else None
        if platform is None:
            for gate in ops_under(op.body.block) if op.attributes.pop(INSTRUCTION, None) else ():
                gate.attributes.pop(INSTRUCTION, None)
            return
        from qstrata.transforms.normalize.platform_rules import Rules

        rules, top = Rules(op, platform), ops_in(op.body.block)
        defined = {definition.sym_name.data for definition in top if type(definition) is qasm.DefineOp}
        for gate in ops_under(op.body.block):
            if type(gate) not in _QUANTUM_OPS or gate.parent is None or KEEP in annotations_of(gate):
                continue
            is_opaque = isinstance(gate, qasm.GateOp) and gate.call.defined
            if isinstance(gate, qasm.GateOp) and is_opaque and gate.call.name in defined:
                continue
            # A standard gate stays inside a definition, since a control would expose the phase that a rule drops.
            if is_opaque or not isinstance(gate.parent_op(), qasm.DefineOp):
                rules.apply(gate, _written_name(gate), _basis_changes(gate))
        _resolve_opaque_gates(op, platform)
        _mark_unoptimised(op, platform)
