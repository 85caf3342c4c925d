"""The templates of OpenPulse, lists of samples, and the functions that combine waveforms."""

from collections.abc import Sequence
from fractions import Fraction

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import SSAValue

from qstrata._base.diagnostics import plural
from qstrata.dialects import pulse
from qstrata.dialects.classical.types import ArrayType
from qstrata.dialects.ir.values import Constant, Value, constant_of
from qstrata.dialects.semantics.durations import Duration, exact
from qstrata.dialects.semantics.waveforms import TEMPLATES
from qstrata.frontend.openpulse.values import emit_op, samples_type
from qstrata.frontend.openqasm.arrays import array_literal
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.conversions import convert, known_integer, parts_of, value_as
from qstrata.frontend.openqasm.symbols import COMPLEX, DURATION, FLOAT, WAVEFORM, Typed, constant
from qstrata.frontend.openqasm.syntax import nodes

Argument = tuple[nodes.Expression, Typed]

_PARAMETERS = {
    "constant": "amp d",
    "gaussian": "amp d sigma",
    "sech": "amp d sigma",
    "drag": "amp d sigma beta",
    "gaussian_square": "amp d square_width sigma",
    "sine": "amp d frequency phase",
    "flat_top_gaussian": "d amp sigma square_width",
}
_SYNONYMS = {"amplitude": "amp", "iq": "amp", "l": "d", "length": "d", "width": "square_width", "freq": "frequency"}
_DURATIONS = ("d", "sigma", "square_width")
TEMPLATE_NAMES = tuple(_PARAMETERS)


def arguments_of(context: Context, node: nodes.Call) -> list[Argument]:
    return [(given, context.value_of(given)) for given in node.arguments]


def require_arguments(context: Context, node: nodes.Call, *wanted: str) -> None:
    if len(node.arguments) != len(wanted):
        raise context.error(node, f"'{node.name}' takes {plural(len(wanted), 'argument')}: {', '.join(wanted)}")


def is_waveform_like(typed: Typed) -> bool:
    return typed.type == WAVEFORM or bool(typed.type.shape)


def as_duration(context: Context, node: Located, typed: Typed) -> Value:
    """Convert to a duration. A plain integer counts samples, as in the papers, and a float below 1 is seconds."""
    if typed.is_constant and typed.type.kind in ("int", "uint", "float"):
        context.draft(node, "a plain number as a duration", "its unit")
        context.quotients.use(typed.value, "a duration")
        samples = known_integer(typed)
        assert isinstance(typed.value, Constant)
        if samples is not None or abs(typed.value.value) < 1:
            length = Duration(exact(typed.value.value)) if samples is None else Duration(samples=Fraction(samples))
            return constant(DURATION, length).value
    return convert(context, node, typed, DURATION).value


def _order_by_kinds(context: Context, node: nodes.Call, kinds: Sequence[str]) -> list[str]:
    """Name the parameter that each argument is for. The paper and oqpy put all the durations first."""
    names = _PARAMETERS[node.name].split()
    durations = [name for name in names if name in _DURATIONS]
    numbers = [name for name in names if name not in _DURATIONS]
    if kinds[0] != "duration" or kinds.count("duration") != len(durations):
        return ["d", "amp", *names[2:]] if kinds[0] == "duration" else names
    untimed = [kind for kind in kinds if kind != "duration"]
    if untimed.count("complex") == 1:
        numbers.insert(untimed.index("complex"), numbers.pop(0))
    elif len(untimed) > 1 and kinds[1] == "duration":
        message = f"it is not clear which argument of '{node.name}' is the amplitude; put it first, or make it complex"
        raise context.error(node, message)
    return [(durations if kind == "duration" else numbers).pop(0) for kind in kinds]


def _named_arguments(context: Context, node: nodes.Call) -> dict[str, Argument]:
    names, declared = _PARAMETERS[node.name].split(), context.pulses.externs.get(node.name)
    require_arguments(context, node, *names)
    given = [(a, context.value_of(a.value if isinstance(a, nodes.Keyword) else a)) for a in node.arguments]
    labels = (
        [_SYNONYMS.get(type_name.label or "", type_name.label or "") for type_name in declared.arguments]
        if declared
        else []
    )
    if declared is not None and len(labels) != len(names):
        raise context.error(node, f"'{node.name}' is declared with {len(labels)} arguments; it has {', '.join(names)}")
    if sorted(labels) == sorted(names):
        order = labels
    elif declared is None and any(isinstance(argument, nodes.Keyword) for argument in node.arguments):
        order = names
    else:
        kinds = (
            [type_name.kind for type_name in declared.arguments]
            if declared
            else [typed.type.kind for _, typed in given]
        )
        if declared is None and (known_integer(given[0][1]) or 0) > 1 and kinds[1] in ("float", "complex"):
            # No amplitude is a whole number above 1, so this is the paper's order, with a length in samples.
            kinds[0] = "duration"
        order = _order_by_kinds(context, node, kinds)
    found: dict[str, Argument] = {}
    for name, (argument, typed) in zip(order, given, strict=True):
        name = _SYNONYMS.get(argument.name, argument.name) if isinstance(argument, nodes.Keyword) else name
        if name not in names or name in found:
            raise context.error(argument, f"'{node.name}' takes each of these once: {', '.join(names)}")
        found[name] = argument, typed
    return found


def _factor(context: Context, node: Located, typed: Typed) -> Typed:
    """Return an amplitude as a real number if it is one, since that needs one register instead of two."""
    context.quotients.use(typed.value, "an amplitude")
    if typed.type.kind != "complex":
        return convert(context, node, typed, FLOAT)
    number = convert(context, node, typed, COMPLEX)
    real, imaginary = parts_of(context.builder, number)
    return real if isinstance(imaginary.value, Constant) and not imaginary.value.value else number


def template(context: Context, node: nodes.Call) -> Typed:
    name, given = node.name, _named_arguments(context, node)
    if name == "flat_top_gaussian":
        context.draft(node, f"'{name}'", "'gaussian_square(amp, d, square_width, sigma)'")
        name = "gaussian_square"
    amplitude = _factor(context, *given["amp"])
    operands = [amplitude.value if amplitude.type == FLOAT else constant(FLOAT, 1.0).value]
    for parameter, kind in zip(_PARAMETERS[name].split()[1:], TEMPLATES[name].arguments, strict=True):
        argument = given[parameter]
        context.quotients.use(argument[1].value, "a duration" if kind == "d" else "the parameter of a waveform")
        operands.append(as_duration(context, *argument) if kind == "d" else convert(context, *argument, FLOAT).value)
    shape = context.builder.create(pulse.WaveformOp, operands, [pulse.WAVEFORM], {"template": StringAttr(name)}).result
    if amplitude.type == FLOAT:
        return Typed(WAVEFORM, shape)
    return emit_op(context, pulse.ScaleOp, [shape, amplitude.value], WAVEFORM)


def sample_list(context: Context, node: nodes.Braces) -> Typed:
    if not node.items:
        raise context.error(node, "a waveform has at least one sample")
    type_ = samples_type(len(node.items))
    return convert(context, node, Typed(type_, array_literal(context, node, type_)), WAVEFORM)


def combine(context: Context, node: nodes.Call) -> Typed:
    require_arguments(context, node, "waveform", "waveform")
    parts = [convert(context, *argument, WAVEFORM).value for argument in arguments_of(context, node)]
    return emit_op(context, pulse.MixOp if node.name == "mix" else pulse.SumOp, parts, WAVEFORM)


def multiply(context: Context, node: nodes.Call) -> Typed:
    """`scale` and `phase_shift`. The specification has the factor of `scale` on either side."""
    require_arguments(context, node, "waveform", "float" if node.name == "scale" else "angle")
    shape, number = sorted(arguments_of(context, node), key=lambda argument: not is_waveform_like(argument[1]))
    waveform, builder = convert(context, *shape, WAVEFORM).value, context.builder
    if node.name == "scale":
        return emit_op(context, pulse.ScaleOp, [waveform, _factor(context, *number).value], WAVEFORM)
    radians = context.quotients.use(convert(context, *number, FLOAT).value, "an angle")
    turn = builder.compute("complex", builder.compute("cos", radians), builder.compute("sin", radians), result=pulse.IQ)
    return emit_op(context, pulse.ScaleOp, [waveform, turn], WAVEFORM)


def duration_of(context: Context, node: nodes.Call) -> Typed:
    """Return the duration of a waveform: that of the template, the list or the capture that it is made from."""
    require_arguments(context, node, "waveform")
    value = value_as(context, node.arguments[0], WAVEFORM)
    while value.type == pulse.WAVEFORM:
        op = value.owner if isinstance(value, SSAValue) else None
        if isinstance(op, pulse.WaveformOp | pulse.RecordOp):
            value = op.operands[1]
        elif isinstance(op, pulse.ScaleOp | pulse.Combination | pulse.SampledOp):
            value = op.operands[0]
        else:
            raise context.error(node, "the length of this waveform is not known here; give its duration with it")
    if isinstance(value.type, ArrayType):
        return constant(DURATION, Duration(samples=Fraction(value.type.count.data)))
    return Typed(DURATION, constant_of(value) or value)


def kernel(context: Context, node: nodes.Call) -> Typed:
    require_arguments(context, node, "array")
    return convert(context, *arguments_of(context, node)[0], WAVEFORM)
