"""Verbatim boxes, which are played as written."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.diagnostics import warn
from qstrata.dialects import classical, fast_ir, qasm, timing
from qstrata.dialects.call_graph import functions_of, symbol_of
from qstrata.dialects.directives import VERBATIM, VERBATIM_PRAGMA, annotate
from qstrata.dialects.fast_ir import ops_in, ops_under
from qstrata.dialects.locations import place_of
from qstrata.dialects.semantics import is_pure
from qstrata.target.embedding import has_target
from qstrata.transforms.support.native_gates import NativeGates
from qstrata.transforms.support.wires import numbers_of

_BEFORE_A_BOX = (qasm.PragmaOp, classical.LoadOp, classical.VariableOp, classical.AssertOp, timing.DurationOfOp)
"""Besides arithmetic, these may stand between a pragma and its box: most make the box's label or its duration."""


def _box_after(pragma: qasm.PragmaOp) -> timing.BoxOp | None:
    op = pragma.next_op
    while op is not None and (isinstance(op, _BEFORE_A_BOX) or (is_pure(op) and not op.regions)):
        op = op.next_op
    if not isinstance(op, timing.BoxOp):
        return None
    is_stretchy_gate = any(timing.FILLS in inner.attributes for inner in ops_in(op.body.block))
    return None if is_stretchy_gate else op


def mark_verbatim(box: timing.BoxOp) -> None:
    """Annotate a box, and all that it plays."""
    annotate(box, [VERBATIM])
    for op in ops_under(box.body.block):
        if isinstance(op, qasm.GateOp | qasm.MeasureOp | qasm.ResetOp):
            annotate(op, [VERBATIM])


def _gates_played(module: ModuleOp, boxes: list[timing.BoxOp]) -> list[qasm.GateOp]:
    """In the boxes, and in the subroutines that they call."""
    functions, holders, gates = functions_of(module), list[Operation](boxes), []
    for holder in holders:
        for op in holder.walk():
            if isinstance(op, qasm.GateOp):
                gates.append(op)
            elif op.name == "func.call" and (callee := functions.pop(symbol_of(op), None)) is not None:
                holders.append(callee)
    return gates


def _refuse_composite_gates(module: ModuleOp, boxes: list[timing.BoxOp]) -> None:
    """These would be expanded long before translate-basis, which refuses any other gate that is not native."""
    native = NativeGates(module)
    defined = {op.sym_name.data for op in ops_in(module.body.block) if isinstance(op, qasm.DefineOp)}
    for gate in _gates_played(module, boxes):
        name, params, modifiers, is_symbol = gate.call
        if is_symbol:
            is_composite = name in defined and name not in native.calibrations.own
        else:
            qubits = numbers_of(gate.qubits)
            is_served = qubits is not None and native.calibrations.program_serves(name, params, qubits)
            is_composite = len(gate.qubits) > 2 and not is_served
        if modifiers or is_composite:
            raise native.refuse_in_verbatim(gate)


def apply_verbatim_pragmas(module: ModuleOp, pragmas: list[qasm.PragmaOp]) -> None:
    """Each becomes an annotation of its box, which no pass can part from it."""
    boxes = []
    for pragma in pragmas:
        if (box := _box_after(pragma)) is None:
            message = f"'#pragma {VERBATIM_PRAGMA}' has no effect, since no box follows it"
            warn(f"{message}; put the gates in 'box {{ ... }}' directly after it", place_of(pragma))
        else:
            mark_verbatim(box)
            boxes.append(box)
        fast_ir.erase(pragma)
    if boxes and has_target(module):
        _refuse_composite_gates(module, boxes)
