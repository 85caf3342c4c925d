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


def made(context: Context, kind: type[Operation], operands: list[Value], type_: SourceType) -> Typed:
    return Typed(type_, result_of(context.builder.create(kind, operands, [ir_type(type_)])))


def _as_complex(word: int, element: SourceType) -> complex:
    if element.kind == "complex":
        return unpack_complex(word, element.width)
    if element.kind == "float":
        return float_from(word, element.width)
    return signed(word, element.width) if element.kind == "int" else word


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
        numbers = (_as_complex(word, element) for word in split_word(array.value.value, element.width, count))
        words = [pack_complex(number, COMPLEX.width) for number in numbers]
        return Constant(join_words(words, COMPLEX.width), ir_type(samples_type(count)))
    return cast_array(context, node, array, samples_type(count)).value


def trace_length(context: Context, node: Located, trace: Value) -> int:
    """The samples of a trace, which the front end needs to make it an array. The linker checks them."""
    op = trace.owner if isinstance(trace, SSAValue) else None
    window = constant_of(op.window) if isinstance(op, pulse.RecordOp) else None
    if window is None:
        raise context.error(node, "the length of this trace is not known here; assign it to an array first")
    return max(1, round(window.value.in_samples(exact(FAMILIES[DEFAULT_FAMILY].dt))))


def convert_pulse(context: Context, node: Located, typed: Typed, target: SourceType) -> Value | None:
    """A port stands for its own frame, an array for a waveform, and a trace for an array."""
    if (typed.type, target) == (PORT, FRAME):
        return made(context, pulse.FrameOfOp, [typed.value], FRAME).value
    if target == WAVEFORM and (samples := _array_as_samples(context, node, typed)) is not None:
        return made(context, pulse.SampledOp, [samples], WAVEFORM).value
    if typed.type == WAVEFORM and target.element and target.element.kind == "complex" and len(target.shape) == 1:
        array = made(context, pulse.SamplesOfOp, [typed.value], samples_type(target.elements))
        return array.value if target.element.holds_like(COMPLEX) else cast_array(context, node, array, target).value
    return None
