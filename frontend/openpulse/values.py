"""Conversions to and from the types of OpenPulse."""

from xdsl.ir import Operation, SSAValue

from qstrata.dialects import pulse
from qstrata.dialects.ir.fast_ir import result_of
from qstrata.dialects.ir.values import Constant, Value, constant_of
from qstrata.dialects.semantics.arithmetic import (
    float_from,
    join_words,
    pack_complex,
    signed,
    split_word,
    unpack_complex,
)
from qstrata.dialects.semantics.durations import exact
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.dialects.semantics.waveforms import LONGEST_WAVEFORM
from qstrata.frontend.openqasm.arrays import cast_array
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.symbols import COMPLEX, FRAME, PORT, WAVEFORM, Typed, ir_type
from qstrata.target.devices import DEFAULT_FAMILY, FAMILIES


def samples_type(count: int) -> SourceType:
    return SourceType("array", element=COMPLEX, shape=(count,))


def emit_op(context: Context, kind: type[Operation], operands: list[Value], type_: SourceType) -> Typed:
    return Typed(type_, result_of(context.builder.create(kind, operands, [ir_type(type_)])))


def _as_complex(bits: int, element: SourceType) -> complex:
    if element.kind == "complex":
        return unpack_complex(bits, element.width)
    if element.kind == "float":
        return float_from(bits, element.width)
    return signed(bits, element.width) if element.kind == "int" else bits


def _array_as_samples(context: Context, node: Located, array: Typed) -> Value | None:
    element, count = array.type.element, array.type.elements
    if element is None or len(array.type.shape) != 1 or element.kind not in ("complex", "float", "int", "uint"):
        return None
    if not 1 <= count <= LONGEST_WAVEFORM:
        raise context.error(node, f"a waveform lasts from 1 to {LONGEST_WAVEFORM} samples")
    context.quotients.use(array.value, "an amplitude")
    if element.holds_like(COMPLEX):
        return array.value
    if isinstance(array.value, Constant):
        numbers = (_as_complex(bits, element) for bits in split_word(array.value.value, element.width, count))
        packed = [pack_complex(number, COMPLEX.width) for number in numbers]
        return Constant(join_words(packed, COMPLEX.width), ir_type(samples_type(count)))
    return cast_array(context, node, array, samples_type(count)).value


def trace_length(context: Context, node: Located, trace: Value) -> int:
    """Return the number of samples in a trace, which its array type needs. The linker checks that number."""
    op = trace.owner if isinstance(trace, SSAValue) else None
    window = constant_of(op.window) if isinstance(op, pulse.RecordOp) else None
    if window is None:
        raise context.error(node, "the length of this trace is not known here; assign it to an array first")
    return max(1, round(window.value.in_samples(exact(FAMILIES[DEFAULT_FAMILY].dt))))


def convert_pulse(context: Context, node: Located, typed: Typed, target: SourceType) -> Value | None:
    """Convert a port to its default frame, an array to a waveform, or a trace to an array."""
    if (typed.type, target) == (PORT, FRAME):
        return emit_op(context, pulse.FrameOfOp, [typed.value], FRAME).value
    if target == WAVEFORM and (samples := _array_as_samples(context, node, typed)) is not None:
        return emit_op(context, pulse.SampledOp, [samples], WAVEFORM).value
    if typed.type == WAVEFORM and target.element and target.element.kind == "complex" and len(target.shape) == 1:
        array = emit_op(context, pulse.SamplesOfOp, [typed.value], samples_type(target.elements))
        return array.value if target.element.holds_like(COMPLEX) else cast_array(context, node, array, target).value
    return None
