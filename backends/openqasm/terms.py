"""Values as OpenQASM 3 text. The IR's integers have no sign, so a term remembers the type of its text."""

import math
from typing import Any, NamedTuple

from xdsl.ir import Attribute

from qstrata.dialects import classical, timing
from qstrata.dialects.classical.types import is_float, width_of
from qstrata.dialects.semantics.arithmetic import float_from, signed, split_word, unpack_complex
from qstrata.dialects.semantics.durations import SECONDS_IN, Duration
from qstrata.dialects.semantics.source_types import SourceType

BIT, BOOL, INT, FLOAT, DURATION = map(SourceType, ("bit", "bool", "int", "float", "duration"))
OTHER = SourceType("qubit")
"""The type of values that are never converted: qubits, ports, frames and waveforms."""


class Term(NamedTuple):
    text: str
    type: SourceType
    is_compound: bool = False
    """Whether it needs parentheses to be an operand."""
    uncast: "Term | None" = None
    """The same value before it was given this type."""
    number: int | None = None
    """The bits of the value, if it is a constant integer or a packed constant array."""

    @property
    def operand(self) -> str:
        return f"({self.text})" if self.is_compound else self.text


def source_type(type_: Attribute) -> SourceType:
    """The type in which a value is written when the source's own is not known."""
    width = width_of(type_)
    if isinstance(type_, classical.ArrayType):
        return SourceType("array", element=source_type(type_.element), shape=(type_.count.data,))
    if isinstance(type_, classical.ComplexType):
        return SourceType("complex", width // 2)
    if isinstance(type_, classical.BitsType | classical.AngleType):
        return SourceType("bit" if isinstance(type_, classical.BitsType) else "angle", width)
    if is_float(type_):
        return SourceType("float", width)
    if width:
        return BIT if width == 1 else SourceType("int" if width == 64 else "uint", width)
    return DURATION if type_ == timing.DURATION else OTHER


def modern(type_: SourceType) -> SourceType:
    """Replace the drafts' `fixed` by the integer type that stores it."""
    if type_.element is not None:
        return type_._replace(element=modern(type_.element), is_mutable=False)
    return SourceType("int", type_.width) if type_.kind == "fixed" else type_


def is_flag(type_: SourceType) -> bool:
    return type_ in (BIT, BOOL)


def is_alike(one: SourceType, other: SourceType) -> bool:
    return (one.holds_like(other) and one.is_register == other.is_register) or (is_flag(one) and is_flag(other))


def cast(term: Term, type_: SourceType) -> Term:
    """Reinterpret a term as another type of the same width. A duration converts to and from its seconds."""
    if term.type == type_ or is_alike(term.type, type_):
        return term
    if term.uncast is not None:
        return cast(term.uncast, type_)
    if term.number is not None:
        return literal(term.number, type_)
    if DURATION in (term.type, type_):
        return Term(f"{term.operand} {'*' if type_ == DURATION else '/'} 1s", type_, True, term)
    text, register = term.text, SourceType("bit", type_.width)
    if "angle" in (term.type.kind, type_.kind) and register not in (term.type, type_):
        text = f"{register}({text})"
    return Term(f"{BOOL if is_flag(type_) else type_}({text})", type_, uncast=term)


def as_integer(term: Term, kind: str) -> Term:
    return cast(term, SourceType(kind, term.type.width))


def real_text(number: float) -> str:
    if math.isfinite(number):
        return repr(number)
    return f"({0.0 if math.isnan(number) else math.copysign(1, number)} / 0.0)"


def _duration_literal(duration: Duration) -> Term:
    parts = [(duration.seconds / SECONDS_IN["ns"], "ns"), (duration.samples, "dt")]
    texts = [f"{n.numerator}{unit}" + f" / {n.denominator}" * (n.denominator > 1) for n, unit in parts if n]
    text = " + ".join(texts) or "0ns"
    return Term(text, DURATION, not text.isalnum())


def elements_of(packed: int, array: SourceType) -> list[Term]:
    element = array.element
    assert element is not None
    fields = split_word(packed, element.width, array.elements)
    if element.kind in ("float", "duration"):
        float_type = SourceType("float", element.width)
        return [cast(literal(float_from(bits, element.width), float_type), element) for bits in fields]
    return [literal(bits, element) for bits in fields]


def _array_literal(packed: int, array: SourceType) -> Term:
    texts = [term.text for term in elements_of(packed, array)]
    for depth, size in reversed(list(enumerate(array.shape))):
        rows = range(math.prod(array.shape[:depth]))
        texts = ["{" + ", ".join(texts[row * size : (row + 1) * size]) + "}" for row in rows]
    return Term(texts[0], array, number=packed)


def literal(value: Any, type_: SourceType) -> Term:
    width = type_.width
    if type_ == DURATION:
        return _duration_literal(value)
    if type_.kind == "array":
        return _array_literal(value, type_)
    if type_.kind in ("float", "complex"):
        number = unpack_complex(value, width) if type_.kind == "complex" else value
        if type_.kind == "complex" and number.imag == 0 and math.copysign(1, number.imag) < 0:
            return Term(f"-{type_}({real_text(-number.real)})", type_, True)
        text = real_text(number.real)
        if type_.kind == "complex":
            text += f" + {number.imag!r}im" if math.isfinite(number.imag) else f" + {real_text(number.imag)} * 1im"
        is_plain = (type_.size or 64) == 64
        return Term(text, type_, text[0] == "-" or " " in text) if is_plain else Term(f"{type_}({text})", type_)
    if is_flag(type_):
        return Term("true" if value else "false", type_, number=value)
    if type_.kind in ("bit", "angle"):
        text = f'"{value:0{width}b}"'
        return Term(text if type_.kind == "bit" else f"{type_}({text})", type_, number=value)
    number = signed(value, width) if type_.kind == "int" else value
    if is_alike(type_, INT) and number != -(1 << 63):
        return Term(str(number), type_, number < 0, number=value)
    return Term(f"{type_}({number if abs(number) >> 63 == 0 else hex(value)})", type_, number=value)


def plain(term: Term) -> str:
    """Return the text for an index, a bound or a right-hand side, where an integer literal needs no cast."""
    if term.number is None or term.type.kind not in ("int", "uint") or term.number >> 62:
        return term.text
    return str(signed(term.number, term.type.width) if term.type.kind == "int" else term.number)


def element_at(array: Term, index: Term) -> Term:
    """Return the element of an array at a flat, row-major index."""
    shape, element = array.type.shape, array.type.element
    assert element is not None
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    if index.number is not None:
        indices = [str(index.number // stride % size) for stride, size in zip(strides, shape, strict=True)]
    else:
        indices = [index.operand + f" / {stride}" * (stride > 1) for stride in strides]
        indices[1:] = (f"{text} % {size}" for text, size in zip(indices[1:], shape[1:], strict=True))
    return Term(f"{array.text}[{', '.join(indices)}]", element)
