"""Statements on qubits other than gates: reset, nop, barrier, delay and box."""

from xdsl.ir import Operation

from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.durations import Duration
from qstrata.frontend.openpulse.functions import allows_pulses
from qstrata.frontend.openqasm.broadcasting import broadcast
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import value_as
from qstrata.frontend.openqasm.qubits import names_qubits, qubits_of
from qstrata.frontend.openqasm.symbols import DURATION, FRAME, BoxLabel
from qstrata.frontend.openqasm.syntax import nodes


def duration_from(context: Context, node: nodes.Expression) -> Value:
    value = value_as(context, node, DURATION)
    if isinstance(value, Constant) and max(value.value) <= 0 and value.value != Duration():
        raise context.error(node, f"a duration of {value.value} is negative")
    return value


def _names_frames(context: Context, node: nodes.OnQubits) -> bool:
    are_qubits = [names_qubits(context, operand) for operand in node.operands]
    if any(are_qubits) and not all(are_qubits):
        raise context.error(node, f"a {node.kind} acts on qubits or on frames, and not on both")
    if not all(are_qubits) and not context.scope.in_openpulse:
        context.reading.note_outside_cal(context.source, node.at, f"a {node.kind} on frames")
    return not all(are_qubits)


def check_on_qubits(context: Context, node: nodes.OnQubits) -> None:
    builder, kind = context.builder, context.body.kind
    if kind == "gate" and node.kind == "reset":
        raise context.error(node, "a gate cannot reset")
    if node.kind in ("reset", "nop") and (node.kind == "reset" or kind not in ("gate", "calibration")):
        op_type: type[Operation] = qasm.ResetOp if node.kind == "reset" else timing.NopOp
        for operand in node.operands:
            broadcast(context, [operand], lambda qubit: context.builder.create(op_type, qubit))
        return
    duration = [] if node.duration is None else [duration_from(context, node.duration)]
    if node.kind in ("delay", "barrier") and allows_pulses(context) and _names_frames(context, node):
        frames = [value_as(context, operand, FRAME) for operand in node.operands]
        builder.create(pulse.DelayOp if duration else pulse.BarrierOp, [*duration, *frames])
        return
    qubits = [qubit for operand in node.operands for qubit in qubits_of(context, operand).items]
    qubits = qubits if node.operands else context.body.timed_qubits or []
    if node.kind in ("delay", "barrier") and (qubits or not node.operands):
        builder.create(timing.DelayOp if duration else qasm.BarrierOp, [*duration, *dict.fromkeys(qubits)])


def check_box(context: Context, node: nodes.Box, kind: type[timing.Enclosure] = timing.BoxOp) -> None:
    builder, body = context.builder, context.body
    duration = [] if node.duration is None else [duration_from(context, node.duration)]
    length = None if node.label is None else builder.variable(node.label, timing.DURATION)
    body.boxes += kind is timing.BoxOp
    with context.inside(builder.nested()) as inner:
        if length is not None:
            inner.store(inner.create(timing.BoxLengthOp, (), [timing.DURATION]).result, length)
        context.check_all(node.body)
    body.boxes -= kind is timing.BoxOp
    builder.create(kind, duration, regions=[context.finish_block(inner)])
    if node.label is not None and length is not None:
        context.declare(node, node.label, BoxLabel(length))
