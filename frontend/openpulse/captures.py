"""Captures of bits, IQ values and traces, and the functions that make one of these from another."""

from fractions import Fraction

from qstrata.dialects import pulse
from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.values import emit_op
from qstrata.frontend.openpulse.waveforms import arguments_of, as_duration, is_waveform_like, require_arguments
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.conversions import convert, parts_of, real_of, value_as
from qstrata.frontend.openqasm.symbols import BIT, COMPLEX, DURATION, FLOAT, FRAME, WAVEFORM, Typed, constant
from qstrata.frontend.openqasm.syntax import nodes

_DEFAULT_RESULT_KINDS = {"capture_v0": "bit", "capture_v1": "complex", "capture_v2": "bit", "capture_v3": "waveform"}
CAPTURE_NAMES = ("capture", *_DEFAULT_RESULT_KINDS)
_RESULT_KINDS = {"bit": "bit", "bool": "bit", "complex": "complex", "waveform": "waveform", "array": "waveform"}
_DEFAULT_WINDOW = Duration(samples=Fraction(400))


def is_capture(context: Context, name: str) -> bool:
    declared = context.pulses.externs.get(name)
    takes_a_frame = declared is not None and [type_.kind for type_ in declared.arguments[:1]] == ["frame"]
    return name in CAPTURE_NAMES or (takes_a_frame and name.startswith(("capture", "acquire")))


def _discriminate(context: Context, node: Located, iq: Typed, level: Value) -> Typed:
    """Return the bit that says whether the real part of an IQ value is above a level."""
    real, _ = parts_of(context.builder, convert(context, node, iq, COMPLEX))
    return Typed(BIT, context.builder.compute("fgt", real.value, level))


def _result_kind(context: Context, node: nodes.Call, wanted: SourceType | None) -> str | None:
    """Take the kind of a capture's result from its declaration, else from the wanted type, else from its name."""
    declared = context.pulses.externs.get(node.name)
    if declared is not None and declared.result is not None:
        if declared.result.kind not in _RESULT_KINDS:
            raise context.unsupported(node, f"a capture that gives {declared.result.kind}: no device counts photons")
        return _RESULT_KINDS[declared.result.kind]
    return _RESULT_KINDS.get(wanted.kind if wanted else "", _DEFAULT_RESULT_KINDS.get(node.name))


def capture(context: Context, node: nodes.Call, wanted: SourceType | None = None) -> Typed:
    arguments = arguments_of(context, node)
    shapes = [argument for argument in arguments[1:] if is_waveform_like(argument[1])]
    lengths = [argument for argument in arguments[1:] if argument not in shapes]
    if not arguments or len(shapes) > 1 or len(lengths) > 1:
        raise context.error(node, f"'{node.name}' takes a frame, and then a duration, a kernel or both")
    kind = _result_kind(context, node, wanted) or ("complex" if shapes and lengths else "bit")
    frame = convert(context, *arguments[0], FRAME).value
    kernels = [convert(context, *shape, WAVEFORM).value for shape in shapes]
    windows = [as_duration(context, *length) for length in lengths]
    given = windows + kernels
    window = given[0] if given else constant(DURATION, _DEFAULT_WINDOW).value
    if kind == "bit" and not kernels:
        return emit_op(context, pulse.CaptureOp, [frame, window], BIT)
    if kind == "waveform" and windows and kernels:
        raise context.error(node, "a capture that gives a trace has no kernel")
    trace = emit_op(context, pulse.RecordOp, [frame, window], WAVEFORM)
    if kind == "waveform":
        return trace
    iq = emit_op(context, pulse.IntegrateOp, [trace.value, *kernels], COMPLEX)
    return iq if kind == "complex" else _discriminate(context, node, iq, constant(FLOAT, 0.0).value)


def integrate(context: Context, node: nodes.Call) -> Typed:
    has_kernel = node.name == "integrate" and len(node.arguments) > 1
    parameters = ["waveform", "waveform"] if has_kernel else ["waveform"]
    require_arguments(context, node, *parameters)
    return emit_op(context, pulse.IntegrateOp, [value_as(context, part, WAVEFORM) for part in node.arguments], COMPLEX)


def threshold(context: Context, node: nodes.Call) -> Typed:
    has_level = node.name == "threshold"
    parameters = ["complex", "float"] if has_level else ["complex"]
    require_arguments(context, node, *parameters)
    iq = Typed(COMPLEX, value_as(context, node.arguments[0], COMPLEX))
    level = real_of(context, node.arguments[1]) if has_level else constant(FLOAT, 0.0).value
    return _discriminate(context, node, iq, level)
