"""Arithmetic primitives as OpenQASM 3 expressions that give bit-identical values."""

from collections.abc import Sequence

from qstrata.backends.openqasm.terms import BIT, BOOL, DURATION, INT, Term, as_integer, cast, element_at, is_flag, plain
from qstrata.dialects.semantics.arithmetic import FULL_GAIN
from qstrata.dialects.semantics.source_types import SourceType

STATEMENTS = ("select", "index", "set_bit", "set_element", "set_float")
"""The primitives that need a statement, because no expression is equivalent."""

_ARITHMETIC = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "pow": "**"}
_BITWISE = {"and": "&", "or": "|", "xor": "^"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_OPERATORS = _ARITHMETIC | _BITWISE | _COMPARISONS
_FUNCTIONS = {
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "ceil": "ceiling",
    "cexp": "exp",
    "csqrt": "sqrt",
}
_NARROWEST_UNPROMOTED = 32


def _binary(left: Term, operator: str, right: Term, result: SourceType) -> Term:
    return Term(f"{left.operand} {operator} {right.operand}", result, True)


def _wrapped(term: Term) -> Term:
    """Cast a narrow integer to its own type to make it wrap, since other tools promote it as C does."""
    is_narrow = term.type.kind in ("int", "uint") and term.type.width < _NARROWEST_UNPROMOTED
    return Term(f"{term.type}({term.text})", term.type) if is_narrow else term


def _on_integers(name: str, kind: str | None, left: Term, right: Term) -> Term:
    """Write a binary operation on integers. `kind` is `int` or `uint`, or None if the sign makes no difference."""
    leader = right if left.number is not None else left
    own, operator = leader.type, _OPERATORS[name]
    if kind is None and is_flag(own) and name not in _ARITHMETIC:
        left, right = cast(left, own), cast(right, own)
        if name == "xor" and right.number == 1:
            return Term(f"!{left.operand}", BOOL, True)
        return _binary(left, operator, right, BOOL)
    if kind is None and ((own.kind == "angle" and name != "mul") or (own.is_register and name not in _ARITHMETIC)):
        type_ = own
    else:
        type_ = SourceType(kind or ("int" if own.kind == "int" else "uint"), own.width)
    left, right = cast(left, type_), cast(right, type_)
    if name in _COMPARISONS:
        # A register, or an integer of up to 64 bits, compares with a plain number by its value.
        if right.number is not None and type_.kind != "angle":
            right = Term(plain(as_integer(right, "int" if type_.kind == "int" else "uint")), type_)
        return _binary(left, operator, right, BOOL)
    return _wrapped(_binary(left, operator, right, type_))


def _on_one_integer(primitive: str, terms: Sequence[Term], result: SourceType) -> Term:
    integer = as_integer(terms[0], "int" if primitive in ("sar", "sext") else "uint")
    if primitive in ("shl", "shr") and (terms[0].type.kind == "angle" or terms[0].type.is_register):
        integer = terms[0]
    if primitive in ("shl", "shr", "sar"):
        distance = Term(plain(as_integer(terms[1], "uint")), INT, terms[1].is_compound)
        return _wrapped(_binary(integer, "<<" if primitive == "shl" else ">>", distance, integer.type))
    if primitive == "rotl":
        return Term(f"rotl({integer.text}, {as_integer(terms[1], 'uint').operand} % {result.width})", integer.type)
    if primitive == "trunc" and terms[0].type.kind == "int":
        integer = terms[0]
    if primitive == "zext" and terms[0].type.kind in ("bit", "bool"):
        integer = terms[0]
    is_signed = integer.type.kind == "int" or (primitive == "zext" and result.kind == "int")
    type_ = SourceType("int" if is_signed else "uint", result.width)
    return Term(f"{type_}({f'popcount({integer.text})' if primitive == 'popcount' else integer.text})", type_)


def expression(primitive: str, terms: Sequence[Term], result: SourceType) -> Term:
    """Write any primitive except the `STATEMENTS`. `result` gives the kind and the width of its value."""
    first, name = terms[0], "rem" if primitive == "fmod" else primitive[1:]
    if primitive == "move":
        return first
    if primitive == "ratio":
        return cast(first, result) if terms[1].text == "1000000000ns" else _binary(first, "/", terms[1], result)
    if primitive == "dmul" and first.text == "1000000000ns":
        return cast(terms[1], DURATION)
    if primitive in _OPERATORS:
        return _on_integers(primitive, None, *terms)
    if name in _OPERATORS and primitive[0] in "su":
        return _on_integers(name, "int" if primitive[0] == "s" else "uint", *terms)
    if name in _OPERATORS:
        return _binary(first, _OPERATORS[name], terms[1], BOOL if name in _COMPARISONS else result)
    if primitive in ("get_element", "get_float"):
        return element_at(first, terms[1])
    if primitive == "get_bit":
        return first if is_flag(first.type) else Term(f"{first.operand}[{plain(terms[1])}]", BIT)
    if primitive == "fneg":
        return Term(f"-{first.operand}", result, True)
    if primitive == "complex":
        return Term(f"{result}({first.operand} + {terms[1].operand} * 1im)", result)
    if primitive in ("utof", "stof"):
        return Term(f"{result}({as_integer(first, 'uint' if primitive == 'utof' else 'int').text})", result)
    if primitive == "to_radians":
        return Term(f"{result}({cast(first, SourceType('angle', first.type.width)).text})", result)
    if primitive in ("to_gain", "to_hertz"):
        scaled = first.operand + f" * {float(FULL_GAIN)!r}" * (primitive == "to_gain")
        return Term(f"int[32](floor({scaled} + 0.5))", SourceType("int", result.width))
    if primitive in ("to_int", "to_ticks"):
        type_ = SourceType("int" if primitive == "to_int" else "uint", result.width)
        return Term(f"{type_}({first.text if primitive == 'to_int' else f'floor({first.operand} + 0.5)'})", type_)
    if primitive in ("fext", "ftrunc", "to_angle"):
        return Term(f"{result}({first.text})", result)
    if result.kind in ("float", "complex"):
        return Term(f"{_FUNCTIONS.get(primitive, primitive)}({', '.join(term.text for term in terms)})", result)
    return _on_one_integer(primitive, terms, result)
