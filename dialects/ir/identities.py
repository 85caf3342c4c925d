"""Exact identities of the arithmetic. None changes a bit of any result, or removes a run-time error.

Besides saving work, they narrow integers, which lets a local controller compute what would otherwise
cost a trip to the global one.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from xdsl.dialects.builtin import f64, i1
from xdsl.ir import Attribute

from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by
from qstrata.dialects.semantics.arithmetic import signed, wrap


class Emitter(Protocol):
    def compute(self, primitive: str, *arguments: Value, result: Attribute | None = None) -> Value: ...
    def resize(self, bits: Value, width: int, is_signed: bool = False) -> Value: ...
    def resize_angle(self, angle: Value, width: int) -> Value: ...


Identity = Callable[[Emitter, str, Sequence[Value], Attribute], Value | None]

_RING = ("add", "sub", "mul", "and", "or", "xor")
_EXTENSIONS = ("zext", "sext")
_EXACT_ANGLE_BITS = 48
"""Angles up to this wide pass through a 64-bit float and back unchanged."""


def _number(value: Value) -> int | float | None:
    known = constant_of(value)
    return None if known is None else known.value


def _neutral(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    ones = wrap(-1, width_of(result))
    neutral = {"mul": 1, "and": ones}.get(primitive, 0)
    absorbing = {"mul": 0, "and": 0, "or": ones}.get(primitive)
    commutes = primitive in _RING and primitive != "sub"
    for value, other in (arguments, arguments[::-1]) if commutes else (arguments,):
        if (number := _number(other)) is None:
            continue
        if number == neutral:
            return value
        if number == absorbing:
            return other
        inner, parts = defined_by(value)
        if primitive == inner == "xor" and _number(parts[1]) == number:
            return parts[0]
    return None


def _cast(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    if arguments[0].type == result:
        return arguments[0]
    inner, parts = defined_by(arguments[0])
    return emit.compute("move", parts[0], result=result) if inner == "move" else None


def _select(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    condition, yes, no = arguments
    if (known := _number(condition)) is not None:
        return yes if known else no
    if yes is no:
        return yes
    if result == i1 and (chosen := (_number(yes), _number(no))) in ((1, 0), (0, 1)):
        return emit.compute("xor", condition, Constant(chosen[1], i1))
    return None


def _get_bit(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    bits, at = arguments
    while True:
        inner, parts = defined_by(bits)
        if inner == "set_bit" and _number(parts[2]) == _number(at):
            return parts[1]
        if inner not in ("set_bit", "move"):
            break
        bits = parts[0]
    if bits.type == i1:
        return bits
    return None if bits is arguments[0] else emit.compute("get_bit", bits, at)


def _is_narrow(value: Value, depth: int = 4) -> bool:
    """Whether a value's low bits can be had without computing at its full width."""
    inner, parts = defined_by(value)
    if inner in _RING:
        return depth > 0 and all(_is_narrow(part, depth - 1) for part in parts)
    return inner in _EXTENSIONS or constant_of(value) is not None


def _truncate(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    inner, parts = defined_by(arguments[0])
    width = width_of(result)
    if inner in _EXTENSIONS:
        return emit.resize(parts[0], width, inner == "sext")
    if inner in _RING and _is_narrow(arguments[0]):
        return emit.compute(inner, *(emit.resize(part, width) for part in parts))
    return None


def _extend(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    inner, parts = defined_by(arguments[0])
    return emit.compute(inner, parts[0], result=result) if inner in ("zext", primitive) else None


def _compare(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    left, right = arguments
    if primitive in ("eq", "ne") and left.type == i1 and (number := _number(right)) is not None:
        return emit.compute("xor", left, Constant(int(number == (primitive == "ne")), i1))
    sources = [defined_by(argument) for argument in arguments]
    kinds = {inner for inner, _ in sources if inner}
    if len(kinds) != 1 or (kind := kinds.pop()) not in _EXTENSIONS:
        return None
    wide, narrow = width_of(left.type), max(width_of(parts[0].type) for inner, parts in sources if inner)
    for argument, (inner, _) in zip(arguments, sources, strict=True):
        if not inner:
            if (known := constant_of(argument)) is None:
                return None
            low = wrap(known.value, narrow)
            if wrap(signed(low, narrow) if kind == "sext" else low, wide) != known.value:
                return None
    if kind == "zext" and primitive[0] == "s":
        primitive = f"u{primitive[1:]}"
    return emit.compute(primitive, emit.resize(left, narrow), emit.resize(right, narrow))


def _to_angle(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    inner, parts = defined_by(arguments[0])
    if inner != "to_radians" or arguments[0].type != f64:
        return None
    is_exact = width_of(parts[0].type) <= width_of(result) <= _EXACT_ANGLE_BITS
    return emit.resize_angle(parts[0], width_of(result)) if is_exact else None


def _negate(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    inner, parts = defined_by(arguments[0])
    return parts[0] if inner == "fneg" else None


def _part(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    inner, parts = defined_by(arguments[0])
    return parts[primitive == "imag"] if inner == "complex" else None


def _get_element(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    array, index = arguments
    while (link := defined_by(array))[0] in ("set_element", "set_float"):
        element, earlier, at = link[1]
        if at is index or (_number(at) is not None and _number(at) == _number(index)):
            return element
        if _number(at) is None or _number(index) is None:
            break
        array = earlier
    return None if array is arguments[0] else emit.compute(primitive, array, index, result=result)


_IDENTITIES: dict[str, Identity] = {
    **dict.fromkeys((*_RING, "shl", "shr", "sar", "rotl"), _neutral),
    **dict.fromkeys(("eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"), _compare),
    **dict.fromkeys(_EXTENSIONS, _extend),
    **dict.fromkeys(("real", "imag"), _part),
    **dict.fromkeys(("get_element", "get_float"), _get_element),
    "move": _cast,
    "select": _select,
    "get_bit": _get_bit,
    "trunc": _truncate,
    "to_angle": _to_angle,
    "fneg": _negate,
}


def simplify(emit: Emitter, primitive: str, arguments: Sequence[Value], result: Attribute) -> Value | None:
    """A cheaper way to the same value, or None with nothing emitted."""
    identity = _IDENTITIES.get(primitive)
    return identity(emit, primitive, arguments, result) if identity else None
