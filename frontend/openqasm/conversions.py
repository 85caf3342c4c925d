"""Types as written, and the conversions between them."""

import math
from functools import reduce

from xdsl.dialects.builtin import f64

from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir.builder import FALSE, TRUE, Builder, index_constant
from qstrata.dialects.ir.values import Constant, Value, zero_of
from qstrata.dialects.semantics.arithmetic import FLOAT_WIDTHS, signed
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.symbols import BOOL, DURATION, FLOAT, INT, PULSE_TYPES, Typed, constant, ir_type
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.warnings.wrapping import note_conversion

ANY_SIZE = -1
"""A dimension of an array that a subroutine leaves open."""

_MOST_DIMENSIONS = 7
_WIDEST_FIXED = 256
_WIDEST_WHOLE_PART = 54
"""A float holds such an integer exactly."""


def is_integer(type_: SourceType) -> bool:
    return type_.kind in ("int", "uint")


def is_bool_or_bit(type_: SourceType) -> bool:
    """`bool` and a single `bit` are interchangeable everywhere."""
    return type_.kind in ("bool", "bit") and type_.size is None


def is_number(type_: SourceType) -> bool:
    return is_integer(type_) or is_bool_or_bit(type_) or type_.kind == "float"


def known_integer(typed: Typed) -> int | None:
    if not isinstance(typed.value, Constant) or not (is_integer(typed.type) or is_bool_or_bit(typed.type)):
        return None
    number: int = typed.value.value
    return signed(number, typed.type.width) if typed.type.kind == "int" else number


def constant_integer(context: Context, node: nodes.Expression, what: str) -> int:
    typed = context.value_of(node)
    number = known_integer(typed) if is_integer(typed.type) else None
    if number is None:
        raise context.error(node, f"{what} must be a constant integer")
    return number


def _array_type(context: Context, name: nodes.TypeName) -> SourceType:
    assert name.element is not None
    element = resolve_type(context, name.element)
    if name.element.kind == "stretch":
        raise context.error(name.element, "an array cannot hold stretches")
    if element in PULSE_TYPES:
        raise context.unsupported(name.element, f"an array of {element}s; a wildcard's frame is 'frameof(drive_ch(q))'")
    shape = tuple(constant_integer(context, size, "a size") for size in name.dimensions)
    for node, size in zip(name.dimensions, shape, strict=True):
        context.require_size(node, size)
    rank = len(shape) if name.size is None else constant_integer(context, name.size, "a number of dimensions")
    if not 1 <= rank <= _MOST_DIMENSIONS:
        raise context.error(name, f"an array has from 1 to {_MOST_DIMENSIONS} dimensions, not {rank}")
    context.require_size(name, math.prod(shape))
    most_bits = 256 * context.reading.limits.size
    if math.prod(shape) * element.width > most_bits:
        raise context.error(name, f"an array holds at most {most_bits} bits {context.reading.limits.stated('size')}")
    return SourceType("array", element=element, shape=shape or (ANY_SIZE,) * rank, is_mutable=name.access == "mutable")


def resolve_type(context: Context, name: nodes.TypeName) -> SourceType:
    if name.kind == "array":
        return _array_type(context, name)
    if name.kind == "complex" and name.element is not None:
        part = resolve_type(context, name.element)
        if part.kind == "int" and part.width <= _WIDEST_WHOLE_PART:
            context.draft(name, "a complex number of integers", "one of floats")
            return SourceType("complex", whole=part.width)
        if part.kind != "float":
            raise context.unsupported(name.element, f"complex numbers of {part}")
        return SourceType("complex", part.size)
    if name.kind == "fixed":
        whole, fraction = (constant_integer(context, size, "a size") for size in name.dimensions)
        for node, size in zip(name.dimensions, (whole, fraction), strict=True):
            if not 0 <= size <= _WIDEST_FIXED:
                raise context.error(node, f"a fixed has from 0 to {_WIDEST_FIXED} bits on each side of its point")
        return SourceType("fixed", 1 + whole + fraction, fraction)
    if name.kind == "stretch" or name.size is None:
        return DURATION if name.kind == "stretch" else SourceType(name.kind)
    size = constant_integer(context, name.size, "a size")
    context.require_size(name.size, size, int(name.kind != "qubit"))
    if name.kind == "float" and size not in FLOAT_WIDTHS:
        raise context.error(name.size, f"a float has 16, 32 or 64 bits, not {size}")
    return SourceType(name.kind, size)


def resize_float(builder: Builder, value: Value, target: SourceType) -> Value:
    old = width_of(value.type)
    if old == target.width:
        return value
    return builder.compute("fext" if old < target.width else "ftrunc", value, result=ir_type(target))


def _to_bool(context: Context, typed: Typed) -> Value | None:
    builder = context.builder
    if typed.type.kind == "float":
        return builder.compute("fne", typed.value, zero_of(typed.value.type))
    if typed.type.kind in ("int", "uint", "bit", "angle", "fixed"):
        integer = builder.as_integer(typed.value)
        return builder.compute("ne", integer, zero_of(integer.type))
    return None


def _to_integer(context: Context, node: Located, typed: Typed, target: SourceType, explicit: bool) -> Value | None:
    source = typed.type
    if source.kind == "fixed":
        wide = context.builder.resize(typed.value, source.width + 1, True)
        whole = context.builder.compute("sdiv", wide, Constant(1 << source.fraction, wide.type))
        return context.builder.resize(whole, target.width, True)
    if source.kind == "float":
        return context.compute(node, "to_int", typed.value, result=ir_type(target))
    if is_number(source) or (
        source.is_register and (source.width <= target.width or (explicit and target.kind == "uint"))
    ):
        return context.builder.resize(typed.value, target.width, source.kind == "int")
    return None


def _to_float(context: Context, typed: Typed, target: SourceType) -> Value | None:
    builder, source = context.builder, typed.type
    if source.kind == "float":
        return resize_float(builder, typed.value, target)
    if source.kind == "fixed":
        scaled = builder.compute("stof", typed.value, result=f64)
        return resize_float(builder, builder.compute("fmul", scaled, Constant(2.0**-source.fraction, f64)), target)
    if source.kind == "angle" or is_number(source):
        primitive = {"angle": "to_radians", "int": "stof"}.get(source.kind, "utof")
        return builder.compute(primitive, typed.value, result=ir_type(target))
    return None


def _to_angle(context: Context, node: Located, typed: Typed, target: SourceType, explicit: bool) -> Value | None:
    source = typed.type
    if source.kind == "angle":
        return context.builder.resize_angle(typed.value, target.width)
    if (is_integer(source) and typed.is_constant) or source.kind == "fixed":
        typed = convert(context, node, typed, FLOAT)
    if typed.type.kind == "float":
        return context.compute(node, "to_angle", context.quotients.use(typed.value, "an angle"), result=ir_type(target))
    if source.kind == "bit" and source.width == target.width and (explicit or typed.is_constant):
        return context.builder.cast(typed.value, ir_type(target))
    return None


def _to_fixed(context: Context, node: Located, typed: Typed, target: SourceType) -> Value | None:
    """A float is rounded to the nearest value. A `fixed` with more fraction bits is rounded down."""
    builder, source = context.builder, typed.type
    if source.kind in ("float", "angle"):
        real = convert(context, node, typed, FLOAT).value
        scaled = builder.compute("fmul", real, Constant(2.0**target.fraction, f64))
        nearest = builder.compute("floor", builder.compute("fadd", scaled, Constant(0.5, f64)))
        return context.compute(node, "to_int", nearest, result=ir_type(target))
    if source.kind != "fixed" and not is_number(source):
        return None
    shift = target.fraction - source.fraction
    wide = builder.resize(typed.value, max(source.width + 1, target.width), source.kind in ("int", "fixed"))
    return builder.resize(
        builder.compute("shl" if shift > 0 else "sar", wide, index_constant(abs(shift))), target.width
    )


def parts_of(builder: Builder, typed: Typed) -> list[Typed]:
    """The real and the imaginary part of a complex number."""
    part = typed.type.part
    return [Typed(part, builder.compute(which, typed.value, result=ir_type(part))) for which in ("real", "imag")]


def _to_complex(context: Context, node: Located, typed: Typed, target: SourceType) -> Value | None:
    if typed.type.kind not in ("complex", "fixed") and not is_number(typed.type):
        return None
    parts = parts_of(context.builder, typed) if typed.type.kind == "complex" else [typed, constant(FLOAT, 0.0)]
    if target.whole:
        parts = [convert(context, node, part, SourceType("int", target.whole)) for part in parts]
    values = (convert(context, node, part, target.part).value for part in parts)
    return context.builder.compute("complex", *values, result=ir_type(target))


def _to_register(context: Context, typed: Typed, target: SourceType, explicit: bool) -> Value | None:
    source, number = typed.type, known_integer(typed)
    fits = number is not None and number >> target.width == 0
    is_integer_like = source.kind in ("int", "uint", "bit", "bool") or (source.kind == "angle" and explicit)
    if fits or (is_integer_like and source.width == target.width) or (is_bool_or_bit(source) and explicit):
        return context.builder.cast(context.builder.resize(typed.value, target.width), ir_type(target))
    return None


def convert(context: Context, node: Located, typed: Typed, target: SourceType, explicit: bool = False) -> Typed:
    """Convert a value to another type. A cast is `explicit`, and allows more than an assignment does."""
    source = typed.type
    value: Value | None = None
    if typed.narrow:
        note_conversion(typed.narrow, target)
    if source != target and (source in PULSE_TYPES or target in PULSE_TYPES):
        value = context.pulse_rules.convert(context, node, typed, target)
    elif target.whole and not target.shape:
        value = _to_complex(context, node, typed, target)
    elif (
        source == target
        or (is_bool_or_bit(source) and is_bool_or_bit(target))
        or (source.shape and source.holds_like(target))
    ):
        value = typed.value
    elif source.shape and target.shape:
        raise context.size_error(node, f"cannot convert {source} to {target}")
    elif target.kind in ("fixed", "complex"):
        value = (_to_fixed if target.kind == "fixed" else _to_complex)(context, node, typed, target)
    elif is_bool_or_bit(target):
        value = _to_bool(context, typed) if explicit or is_number(source) or source == SourceType("bit", 1) else None
    elif is_integer(target):
        value = _to_integer(context, node, typed, target, explicit)
    elif target.kind == "float":
        value = _to_float(context, typed, target)
    elif target.kind == "angle":
        value = _to_angle(context, node, typed, target, explicit)
    elif target.is_register:
        value = _to_register(context, typed, target, explicit)
    if value is None:
        raise context.error(node, f"cannot {'cast' if explicit else 'convert'} {source} to {target}")
    return Typed(target, value)


def value_as(context: Context, node: nodes.Expression, target: SourceType) -> Value:
    return convert(context, node, value_for(context, node, target), target).value


def value_for(context: Context, node: nodes.Expression, target: SourceType) -> Typed:
    """Check an expression whose meaning can depend on the wanted type, without converting it to that type."""
    if type(node) is nodes.Call and node.name.startswith("capture"):
        captured = context.pulse_rules.capture_as(context, node, target)
        if captured is not None:
            return captured
    if target.is_register and target.width > 1 and isinstance(node, nodes.Binary) and node.operator == "||":
        # The drafts' `||` can only be a concatenation here.
        at = node.at
        node = reduce(lambda left, right: nodes.Binary(at, "++", left, right), context.concatenated(node))
    return context.value_of(node)


def condition_of(context: Context, node: Located, typed: Typed) -> Value:
    return convert(context, node, typed, BOOL, explicit=True).value


def index_of(context: Context, node: nodes.Expression, what: str = "an index") -> Value:
    """Check an integer expression, and return it as a signed 64-bit value."""
    typed = context.value_of(node)
    if not (is_integer(typed.type) or is_bool_or_bit(typed.type)):
        raise context.error(node, f"{what} must be an integer, not {typed.type}")
    builder, width = context.builder, typed.type.width
    value = convert(context, node, typed, INT).value
    if width > 64 or (width == 64 and typed.type.kind == "uint"):
        fits = TRUE if width == 64 else builder.compute("eq", builder.resize(value, width, True), typed.value)
        if typed.type.kind == "uint":
            fits = builder.compute("and", fits, builder.compute("sge", value, index_constant(0)))
        if fits == FALSE:
            raise context.error(node, f"{what} is out of range: it must fit in an int[64]")
        builder.require(fits, f"{what} is out of range: it must fit in an int[64]")
    return value


def real_of(context: Context, node: nodes.Expression) -> Value:
    """Check an expression, and return it as a 64-bit float."""
    typed = context.value_of(node)
    if typed.value.type is f64:
        return typed.value
    if (number := known_integer(typed)) is not None and number.bit_length() < 1000 and float(number) != number:
        context.warn(node, f"{number} is rounded, since a parameter is a float")
    return convert(context, node, typed, FLOAT).value
