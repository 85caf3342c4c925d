"""The functions of OpenPulse: ports, frames, waveforms, play and capture."""

from xdsl.dialects.builtin import StringAttr, i1

from qstrata.diagnostics import plural
from qstrata.dialects import pulse
from qstrata.dialects.fast_ir import result_of
from qstrata.dialects.locations import text_attr
from qstrata.dialects.semantics import Value
from qstrata.dialects.source_types import SourceType
from qstrata.dialects.waveforms import TEMPLATES
from qstrata.frontend import nodes
from qstrata.frontend.context import Context
from qstrata.frontend.conversions import value_as
from qstrata.frontend.qubits import qubits_of
from qstrata.frontend.symbols import ANGLE, BIT, DURATION, FLOAT, FRAME, PORT, WAVEFORM, PulseObject, Typed

_CHANNELS = {"drive_ch": "drive", "measure_ch": "readout", "receive_ch": "acquire"}
_SIGNATURES: dict[str, list[SourceType]] = {
    "frameof": [PORT],
    "play": [FRAME, WAVEFORM],
    "capture": [FRAME, DURATION],
    **{name: [FRAME, ANGLE if name.endswith("phase") else FLOAT] for name in pulse.FRAME_UPDATES},
    **{name: [DURATION if kind == "d" else FLOAT for kind in "f" + t.arguments] for name, t in TEMPLATES.items()},
}
_UNSUPPORTED = ("newframe", "get_phase", "get_frequency", "sech", "sine", "mix", "sum", "phase_shift", "scale")
PULSE_FUNCTIONS = (*_CHANNELS, "qubit_ch", *_SIGNATURES, *_UNSUPPORTED)


def _port(context: Context, node: nodes.Call) -> Typed:
    operands, role = node.arguments, _CHANNELS.get(node.name)
    if role is None and len(operands) > 1 and isinstance(last := operands[-1], nodes.Text):
        operands, role = operands[:-1], last.text
    elif role is None or len(operands) != 1:
        wanted = "one qubit" if role else 'qubits, then the role of the port, such as "flux"'
        raise context.error(node, f"'{node.name}' takes {wanted}")
    qubits = [qubit for operand in operands for qubit in qubits_of(context, operand).items]
    port = context.builder.create(pulse.PortOp, qubits, [pulse.PORT], {"role": text_attr(role)})
    return Typed(PORT, port.result)


def call_pulse_function(context: Context, node: nodes.Call) -> Typed | None:
    if node.name in _UNSUPPORTED:
        raise context.unsupported(node, node.name)
    if node.name not in _SIGNATURES:
        return _port(context, node)
    signature, builder = _SIGNATURES[node.name], context.builder
    if len(node.arguments) != len(signature):
        types = ", ".join(map(str, signature))
        raise context.error(node, f"'{node.name}' takes {plural(len(signature), 'argument')}: {types}")
    operands: list[Value] = [value_as(context, *pair) for pair in zip(node.arguments, signature, strict=True)]
    if node.name in TEMPLATES:
        waveform = builder.create(pulse.WaveformOp, operands, [pulse.WAVEFORM], {"template": StringAttr(node.name)})
        return Typed(WAVEFORM, waveform.result)
    if node.name == "frameof":
        return Typed(FRAME, result_of(builder.create(pulse.FrameOfOp, operands, [pulse.FRAME])))
    if node.name == "capture":
        return Typed(BIT, result_of(builder.create(pulse.CaptureOp, operands, [i1])))
    builder.create(pulse.PlayOp if node.name == "play" else pulse.FRAME_UPDATES[node.name], operands)
    return None


def build_pulse_object(context: Context, symbol: PulseObject) -> Typed:
    declaration, builder = symbol.declaration, context.builder
    if declaration.value is None:
        frame = builder.create(pulse.FrameOp, (), [pulse.FRAME], {"label": text_attr(declaration.name)})
        return Typed(FRAME, frame.result)
    with context.inside(builder, symbol.scope, source=symbol.source):
        return Typed(symbol.type, value_as(context, declaration.value, symbol.type))
