"""Verbatim boxes, which are played as written."""

from xdsl.dialects.builtin import ModuleOp, UnitAttr
from xdsl.ir import Operation

from qstrata._base.diagnostics import warn
from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import VERBATIM, VERBATIM_PRAGMA, annotate, is_verbatim, is_verbatim_pragma
from qstrata.dialects.ir.fast_ir import ops_in, ops_under
from qstrata.dialects.ir.locations import place_of, text_of, unescape
from qstrata.dialects.ir.values import is_pure
from qstrata.target.embedding import has_target
from qstrata.transforms.analysis.angles import step_of
from qstrata.transforms.analysis.call_graph import functions_of, symbol_of
from qstrata.transforms.analysis.native_gates import NativeGates
from qstrata.transforms.analysis.wires import as_written, numbers_of

_WARNED = "qasm.not_as_written"
"""Marks a box that has had its warning, since boxes are checked before mapping and at each translation."""
_BEFORE_A_BOX = (qasm.PragmaOp, classical.LoadOp, classical.VariableOp, classical.AssertOp, timing.DurationOfOp)
"""These ops, and arithmetic, may stand between a pragma and its box. Most compute the box's label or duration."""


def _box_after(pragma: qasm.PragmaOp) -> timing.BoxOp | None:
    op = pragma.next_op
    while op is not None and (isinstance(op, _BEFORE_A_BOX) or (is_pure(op) and not op.regions)):
        op = op.next_op
    if not isinstance(op, timing.BoxOp):
        return None
    is_stretchy_gate = any(timing.FILLS in inner.attributes for inner in ops_in(op.body.block))
    return None if is_stretchy_gate else op


def mark_verbatim(box: timing.Enclosure) -> None:
    """Annotate a box and every gate, measurement and reset in it."""
    annotate(box, [VERBATIM])
    for op in ops_under(box.body.block):
        if isinstance(op, qasm.GateOp | qasm.MeasureOp | qasm.ResetOp):
            annotate(op, [VERBATIM])


def _gates_played(module: ModuleOp, box: timing.BoxOp) -> list[qasm.GateOp]:
    """Return the gates in a box and in the subroutines that it calls."""
    holders: list[Operation] = [box]
    gates = []
    for holder in holders:
        for op in holder.walk():
            if isinstance(op, qasm.GateOp):
                gates.append(op)
            elif op.name == "func.call":
                callee = functions_of(module)[symbol_of(op)]
                if callee not in holders:
                    holders.append(callee)
    return gates


def _is_native(gate: qasm.GateOp, native: NativeGates) -> bool:
    name, params, modifiers, is_symbol = gate.call
    qubits = numbers_of(gate.qubits)
    if modifiers:
        return False
    if not gate.qubits or native.calibrations.program_serves(name, params, qubits):
        return True
    if is_symbol:
        return bool(native.calibrations.of_gate(name)) or native.target.has_gate(name, qubits)
    return native.spelling(name, gate.qubits) is not None or native.has(step_of(gate))


def _warn_once(box: timing.BoxOp, reason: str, culprit: Operation) -> None:
    warn(f"this verbatim box is not played as written: {reason}", place_of(culprit))
    box.attributes[_WARNED] = UnitAttr()


def _warn_of_translation(box: timing.BoxOp, gates: list[qasm.GateOp], native: NativeGates) -> None:
    gate = next((gate for gate in gates if not _is_native(gate, native)), None)
    if gate is not None:
        qubits = numbers_of(gate.qubits)
        what = f"'{unescape(gate.call.name)}'" + (" with modifiers" if gate.call.modifiers else "")
        where = "" if qubits is None else f" on {as_written(qubits)}"
        _warn_once(box, f"{what}{where} is not native to the target, so it is translated", gate)


def _verbatim_boxes(module: ModuleOp) -> list[timing.BoxOp]:
    return [op for op in ops_under(module.body.block) if type(op) is timing.BoxOp and is_verbatim(op)]


def warn_of_mapped_boxes(module: ModuleOp, native: NativeGates) -> None:
    """Warn of boxes that need swaps or a reversed gate, which is known only after placement and routing."""
    for box in _verbatim_boxes(module):
        if _WARNED in box.attributes:
            continue
        gates = [op for op in ops_under(box.body.block) if isinstance(op, qasm.GateOp)]
        if all(map(is_verbatim, gates)):
            _warn_of_translation(box, gates, native)
        else:
            _warn_once(box, "routing put swaps in it; use physical qubits that are coupled", box)


def mark_verbatim_boxes(module: ModuleOp) -> None:
    """Turn each pragma into an annotation of its box, so that no pass can separate them, and check the gates."""
    for pragma in ops_under(module.body.block):
        if isinstance(pragma, qasm.PragmaOp) and is_verbatim_pragma(text_of(pragma.text)):
            if (box := _box_after(pragma)) is None:
                message = f"'#pragma {VERBATIM_PRAGMA}' has no effect, since no box follows it"
                warn(f"{message}; put the gates in 'box {{ ... }}' directly after it", place_of(pragma))
            else:
                annotate(box, [VERBATIM])
            fast_ir.erase(pragma)
    boxes = _verbatim_boxes(module)
    native = NativeGates(module) if boxes and has_target(module) else None
    for box in boxes:
        mark_verbatim(box)
        if native is not None:
            _warn_of_translation(box, _gates_played(module, box), native)
