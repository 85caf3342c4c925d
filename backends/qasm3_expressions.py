"""The primitives of the arithmetic as OpenQASM 3 expressions with the same value to the bit.

An integer is written as a `uint` of its width, and is cast wherever an operation reads it as signed.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from xdsl.dialects.builtin import i1
from xdsl.ir import Attribute

from qstrata.dialects import classical, timing
from qstrata.dialects.classical.types import is_float, width_of
from qstrata.dialects.durations import SECONDS_IN

_OPERATORS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "/",
    "rem": "%",
    "pow": "**",
    "and": "&",
    "or": "|",
    "xor": "^",
    "eq": "==",
    "ne": "!=",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "shl": "<<",
    "shr": ">>",
    "ratio": "/",
}
_FUNCTIONS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ceil": "ceiling", "fmod": "mod"}


class Term(NamedTuple):
    """Text that can stand as an operand, and its type in the IR."""

    text: str
    type: Attribute


def type_name(type_: Attribute) -> str:
    if type_ == i1:
        return "bit"
    kind = "bit" if isinstance(type_, classical.BitsType) else "float" if is_float(type_) else "uint"
    return f"{'angle' if isinstance(type_, classical.AngleType) else kind}[{width_of(type_)}]"


def real_text(number: float) -> str:
    return (
        repr(number) if math.isfinite(number) else f"({0.0 if math.isnan(number) else math.copysign(1, number)} / 0.0)"
    )


def literal(value: Any, type_: Attribute) -> str:
    if type_ == timing.DURATION:
        nanoseconds = value.seconds / SECONDS_IN["ns"]
        text = f"{nanoseconds.numerator}ns" + (f" / {nanoseconds.denominator}" if nanoseconds.denominator > 1 else "")
        return text if text[:-2].isdigit() else f"({text})"
    if is_float(type_):
        text = real_text(value)
        return f"{type_name(type_)}({text})" if width_of(type_) < 64 or text[0] == "-" else text
    if type_ == i1:
        return "true" if value else "false"
    return from_unsigned(f"uint[{width_of(type_)}]({hex(value) if value >> 64 else value})", type_)


def unsigned(term: Term) -> str:
    width = width_of(term.type)
    if isinstance(term.type, classical.AngleType):
        return f"uint[{width}](bit[{width}]({term.text}))"
    return f"uint[{width}]({term.text})" if type_name(term.type).startswith("bit") else term.text


def signed(term: Term) -> str:
    return f"int[{width_of(term.type)}]({unsigned(term)})"


def from_unsigned(text: str, type_: Attribute) -> str:
    width = width_of(type_)
    if isinstance(type_, classical.AngleType):
        return f"angle[{width}](bit[{width}]({text}))"
    return (
        f"bool({text})" if type_ == i1 else f"bit[{width}]({text})" if isinstance(type_, classical.BitsType) else text
    )


def expression(primitive: str, terms: Sequence[Term], result: Attribute) -> str:
    """Any primitive but `select`, `get_bit`, `set_bit` and `index`, which take statements or constants."""
    first, name = terms[0], primitive.removeprefix("timing.")
    if name != primitive or (name[0] == "f" and name[1:] in _OPERATORS):
        return f"{first.text} {_OPERATORS[name.removeprefix('f')]} {terms[1].text}"
    if name in ("fext", "ftrunc", "to_radians", "to_angle", "utof", "stof"):
        source = {"utof": unsigned, "stof": signed}.get(name, lambda term: term.text)
        return f"{type_name(result)}({source(first)})"
    if is_float(result):
        arguments = ", ".join(term.text for term in terms)
        return f"-{arguments}" if name == "fneg" else f"{_FUNCTIONS.get(name, name)}({arguments})"
    if name in _OPERATORS or name[1:] in _OPERATORS or name == "sar":
        is_signed = name == "sar" or (name not in _OPERATORS and name[0] == "s")
        operator = ">>" if name == "sar" else _OPERATORS.get(name) or _OPERATORS[name[1:]]
        left = signed(first) if is_signed else unsigned(first)
        text = f"{left} {operator} {signed(terms[1]) if is_signed and name != 'sar' else unsigned(terms[1])}"
        if operator in ("==", "!=", "<", "<=", ">", ">="):
            return text
    elif name == "rotl":
        text = f"rotl({unsigned(first)}, {unsigned(terms[1])} % {width_of(result)})"
    elif name == "popcount":
        text = f"popcount({unsigned(first)})"
    else:
        text = first.text if name == "to_int" else signed(first) if name == "sext" else unsigned(first)
    return from_unsigned(f"uint[{width_of(result)}]({text})", result)
