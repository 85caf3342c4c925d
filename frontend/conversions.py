"""Types as written, and the conversions between them."""

from xdsl.dialects.builtin import f64

from qstrata.dialects.arithmetic import FLOAT_WIDTHS, signed
from qstrata.dialects.builder import Builder
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.semantics import Constant, Value, zero_of
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.context import Context, Located
from qstrata.frontend.symbols import BOOL, DURATION, FLOAT, INT, Typed, ir_type

LARGEST_SIZE = 100_000


def is_integer(type_: SourceType) -> bool:
    return type_.kind in ("int", "uint")


def is_flag(type_: SourceType) -> bool:
    """`bool` and a single `bit` stand in for each other everywhere."""
    return type_.kind in ("bool", "bit") and type_.size is None


def is_number(type_: SourceType) -> bool:
    return is_integer(type_) or is_flag(type_) or type_.kind == "float"


def known_integer(typed: Typed) -> int | None:
    if not isinstance(typed.value, Constant) or not (is_integer(typed.type) or is_flag(typed.type)):
        return None
    number: int = typed.value.value
    return signed(number, typed.type.width) if typed.type.kind == "int" else number


def constant_integer(context: Context, node: nodes.Expression, what: str) -> int:
    typed = context.value_of(node)
    number = known_integer(typed) if is_integer(typed.type) else None
    if number is None:
        raise context.error(node, f"{what} must be a constant integer")
    return number


def resolve_type(context: Context, name: nodes.TypeName) -> SourceType:
    if name.kind in ("array", "complex"):
        raise context.unsupported(name, "arrays" if name.kind == "array" else "complex numbers")
    if name.size is None:
        return DURATION if name.kind == "stretch" else SourceType(name.kind)
    size = constant_integer(context, name.size, "a size")
    if not 1 <= size <= LARGEST_SIZE:
        raise context.error(name.size, f"a size must be from 1 to {LARGEST_SIZE}, not {size}")
    if name.kind == "float" and size not in FLOAT_WIDTHS:
        raise context.error(name.size, f"a float has 16, 32 or 64 bits, not {size}")
    return SourceType(name.kind, size)


def resize_float(builder: Builder, value: Value, target: SourceType) -> Value:
    old = width_of(value.type)
    if old == target.width:
        return value
    return builder.compute("fext" if old < target.width else "ftrunc", value, result=ir_type(target))


def _to_flag(context: Context, typed: Typed) -> Value | None:
    builder = context.builder
    if typed.type.kind == "float":
        return builder.compute("fne", typed.value, zero_of(typed.value.type))
    if typed.type.kind in ("int", "uint", "bit", "angle"):
        word = builder.as_integer(typed.value)
        return builder.compute("ne", word, zero_of(word.type))
    return None


def _to_integer(context: Context, node: Located, typed: Typed, target: SourceType) -> Value | None:
    source = typed.type
    if source.kind == "float":
        return context.compute(node, "to_int", typed.value, result=ir_type(target))
    if is_number(source) or (source.is_register and source.width <= target.width):
        return context.builder.resize(typed.value, target.width, source.kind == "int")
    return None


def _to_float(context: Context, typed: Typed, target: SourceType) -> Value | None:
    builder, source = context.builder, typed.type
    if source.kind == "float":
        return resize_float(builder, typed.value, target)
    if source.kind == "angle" or is_number(source):
        primitive = {"angle": "to_radians", "int": "stof"}.get(source.kind, "utof")
        return builder.compute(primitive, typed.value, result=ir_type(target))
    return None


def _to_angle(context: Context, node: Located, typed: Typed, target: SourceType, explicit: bool) -> Value | None:
    source = typed.type
    if source.kind == "angle":
        return context.builder.resize_angle(typed.value, target.width)
    if is_integer(source) and typed.is_constant:
        typed = convert(context, node, typed, FLOAT)
    if typed.type.kind == "float":
        return context.compute(node, "to_angle", typed.value, result=ir_type(target))
    if source.kind == "bit" and source.width == target.width and (explicit or typed.is_constant):
        return context.builder.cast(typed.value, ir_type(target))
    return None


def _to_register(context: Context, typed: Typed, target: SourceType, explicit: bool) -> Value | None:
    source, number = typed.type, known_integer(typed)
    fits = number is not None and number >> target.width == 0
    is_word = source.kind in ("int", "uint", "bit", "bool") or (source.kind == "angle" and explicit)
    if fits or (is_word and source.width == target.width) or (is_flag(source) and explicit):
        return context.builder.cast(context.builder.resize(typed.value, target.width), ir_type(target))
    return None


def convert(context: Context, node: Located, typed: Typed, target: SourceType, explicit: bool = False) -> Typed:
    """A value as another type, by assignment or by a cast."""
    source = typed.type
    value: Value | None = None
    if source == target or (is_flag(source) and is_flag(target)):
        value = typed.value
    elif is_flag(target):
        value = _to_flag(context, typed) if explicit or is_number(source) or source == ("bit", 1) else None
    elif is_integer(target):
        value = _to_integer(context, node, typed, target)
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
    return convert(context, node, context.value_of(node), target).value


def condition_of(context: Context, node: Located, typed: Typed) -> Value:
    return convert(context, node, typed, BOOL, explicit=True).value


def index_of(context: Context, node: nodes.Expression, what: str = "an index") -> Value:
    """An integer as a signed 64-bit value."""
    typed = context.value_of(node)
    if not (is_integer(typed.type) or is_flag(typed.type)):
        raise context.error(node, f"{what} must be an integer, not {typed.type}")
    if (number := known_integer(typed)) is not None and typed.type.width > 64 and number >> 63 not in (0, -1):
        raise context.error(node, f"{what} must fit in 64 bits")
    return convert(context, node, typed, INT).value


def real_of(context: Context, node: nodes.Expression) -> Value:
    typed = context.value_of(node)
    return typed.value if typed.value.type is f64 else convert(context, node, typed, FLOAT).value
