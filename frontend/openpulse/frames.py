"""The functions of OpenPulse on ports and frames."""

import math

from qstrata.dialects import pulse
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.values import Constant, Value
from qstrata.frontend.openpulse.values import emit_op
from qstrata.frontend.openpulse.waveforms import arguments_of, is_waveform_like, require_arguments
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import convert, real_of, value_as
from qstrata.frontend.openqasm.qubits import qubits_of
from qstrata.frontend.openqasm.symbols import ANGLE, FLOAT, FRAME, PORT, WAVEFORM, Typed, constant
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.target.frames import OF_PROGRAM, OF_TARGET
from qstrata.target.plausibility import FREQUENCY

CHANNELS = {"drive_ch": "drive", "measure_ch": "readout", "receive_ch": "acquire"}
DRAFT_CHANNELS = {"drive": "drive_ch", "measure": "measure_ch", "acquire": "receive_ch"}
DRAFT_UPDATES = {"set_freq": "set_frequency", "shift_freq": "shift_frequency"}


def new_label(context: Context, name: str) -> str:
    return context.pulses.fresh_label((OF_TARGET if context.origin == "target" else OF_PROGRAM) + name)


def _labelled_frame(context: Context, label: str, operands: list[Value]) -> Typed:
    op = context.builder.create(pulse.NewFrameOp, operands, [pulse.FRAME], {"label": text_attr(label)})
    return Typed(FRAME, op.result)


def _warn_if_implausible(context: Context, node: nodes.Expression, value: Value) -> Value:
    if isinstance(value, Constant) and math.isfinite(value.value) and (doubt := FREQUENCY.doubt(value.value)):
        context.warn(node, doubt)
    return value


def _frequency_of(context: Context, node: nodes.Expression) -> Value:
    return _warn_if_implausible(context, node, real_of(context, node))


def named_port(context: Context, name: str) -> Typed:
    return Typed(PORT, context.builder.create(pulse.NamedPortOp, (), [pulse.PORT], {"label": text_attr(name)}).result)


def channel(context: Context, node: nodes.Call) -> Typed:
    """Return the port of some qubits or of a name. `drive_ch(q, "label")` returns an extra frame on that port."""
    name, operands = DRAFT_CHANNELS.get(node.name, node.name), node.arguments
    if name != node.name:
        context.draft(node, f"'{node.name}' of a qubit", f"'{name}'")
    text = operands[-1].text if operands and isinstance(operands[-1], nodes.Text) else None
    if text is not None:
        operands = operands[:-1]
    role = CHANNELS.get(name, text)
    if name == "channel" and text is not None and not operands:
        return named_port(context, text)
    if role is None or not operands or name == "channel" or (name in CHANNELS and len(operands) > 1):
        wanted = {"channel": "the name of a port", "qubit_ch": 'qubits, then the role of the port, such as "flux"'}
        raise context.error(node, f"'{node.name}' takes {wanted.get(name, 'one qubit')}")
    qubits = [qubit for operand in operands for qubit in qubits_of(context, operand).items]
    if not qubits:
        raise context.error(node, "a port belongs to at least one qubit")
    if name in CHANNELS and len(qubits) > 1:
        raise context.error(node, f"'{node.name}' takes one qubit, and this register has {len(qubits)}")
    port = Typed(PORT, context.builder.create(pulse.PortOp, qubits, [pulse.PORT], {"role": text_attr(role)}).result)
    return port if text is None or name not in CHANNELS else _labelled_frame(context, OF_PROGRAM + text, [port.value])


def frame_of(context: Context, node: nodes.Call) -> Typed:
    """Return the default frame of a port, or with a label an extra frame on it.

    A labelled frame may be given an initial frequency, and keeps its state from one call to the next.
    """
    if len(node.arguments) in (2, 3) and isinstance(label := node.arguments[1], nodes.Text):
        port = value_as(context, node.arguments[0], PORT)
        frequency = [_frequency_of(context, given) for given in node.arguments[2:]]
        return _labelled_frame(context, OF_PROGRAM + label.text, [port, *frequency])
    require_arguments(context, node, "port")
    return Typed(FRAME, value_as(context, node.arguments[0], FRAME))


def frame_settings(context: Context, node: nodes.Call) -> tuple[Value, Value | None, Value]:
    """Return the port, frequency and phase of a `newframe`. A frequency of None stands for that of the port."""
    if len(node.arguments) == 1:
        return value_as(context, node.arguments[0], PORT), None, constant(ANGLE, 0).value
    require_arguments(context, node, "port", "float", "angle")
    port, frequency, phase = node.arguments
    return value_as(context, port, PORT), _frequency_of(context, frequency), value_as(context, phase, ANGLE)


def tune(context: Context, frame: Value, frequency: Value | None, phase: Value) -> None:
    if frequency is not None:
        context.builder.create(pulse.SetFrequencyOp, [frame, frequency])
    context.builder.create(pulse.SetPhaseOp, [frame, phase])


def new_frame(context: Context, node: nodes.Call, name: str = "frame") -> Typed:
    """Create a local frame, whose frequency and phase are set again each time that this code runs."""
    port, frequency, phase = frame_settings(context, node)
    frame = _labelled_frame(context, new_label(context, name), [port] if frequency is None else [port, frequency])
    tune(context, frame.value, frequency, phase)
    return frame


def update(context: Context, node: nodes.Call) -> None:
    name = DRAFT_UPDATES.get(node.name, node.name)
    if name != node.name:
        context.draft(node, f"'{node.name}'", f"'{name}'")
    type_ = ANGLE if name.endswith("phase") else FLOAT
    require_arguments(context, node, "frame", str(type_))
    operands = [value_as(context, *pair) for pair in zip(node.arguments, (FRAME, type_), strict=True)]
    if name == "set_frequency":
        _warn_if_implausible(context, node.arguments[1], operands[1])
    context.builder.create(pulse.FRAME_UPDATES[name], operands)


def read(context: Context, node: nodes.Call) -> Typed:
    require_arguments(context, node, "frame")
    frame = [value_as(context, node.arguments[0], FRAME)]
    if node.name == "get_phase":
        return emit_op(context, pulse.GetPhaseOp, frame, ANGLE)
    return emit_op(context, pulse.GetFrequencyOp, frame, FLOAT)


def play(context: Context, node: nodes.Call) -> None:
    """The papers put the waveform on either side, and may add the frame of another port to play it in."""
    if node.name == "playwfr":
        require_arguments(context, node, "port", "waveform", "frame")
    elif len(node.arguments) != 3:
        require_arguments(context, node, "frame", "waveform")
    arguments = arguments_of(context, node)
    waveform_positions = [position for position, (_, typed) in enumerate(arguments) if is_waveform_like(typed)]
    shape = arguments.pop(waveform_positions[0] if waveform_positions else 1)
    if len(arguments) == 1:
        frame = convert(context, *arguments[0], FRAME)
    else:
        operands = [convert(context, *pair, type_).value for pair, type_ in zip(arguments, (PORT, FRAME), strict=True)]
        frame = emit_op(context, pulse.FrameOnOp, operands, FRAME)
    context.builder.create(pulse.PlayOp, [frame.value, convert(context, *shape, WAVEFORM).value])
