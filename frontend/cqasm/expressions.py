"""The tokens and the expressions of cQASM 1."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from xdsl.dialects.builtin import i1, i32
from xdsl.ir import SSAValue

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.arithmetic import wrap
from qstrata.frontend.cqasm.circuit import Circuit
from qstrata.frontend.source import Source

_TOKEN = re.compile(
    r"""(?:[^\S\n]|\\\n|\#.*|/\*[\s\S]*?\*/)*
    (reset-averaging|c-|[a-z_]\w*|(?:\d*\.\d+|\d+\.(?!\.)|\d+)(?:e[-+]?\d+)?|"(?:[^"\\\n]|\\.)*"|&&|\|\||\^\^|[=!<>]=|\.\.|[\s\S]|\Z)""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_LEVELS = (
    ("||",),
    ("^^",),
    ("&&",),
    ("|",),
    ("^",),
    ("&",),
    ("==", "!="),
    ("<", "<=", ">", ">="),
    ("+", "-"),
    ("*", "/"),
)
PRIMITIVES = {
    "||": "or",
    "^^": "xor",
    "&&": "and",
    "|": "or",
    "^": "xor",
    "&": "and",
    "+": "add",
    "-": "sub",
    "*": "mul",
}
PRIMITIVES |= {"==": "eq", "!=": "ne", "<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}
_ON_NUMBERS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_CONSTANTS: dict[str, float | Constant] = {
    "pi": math.pi,
    "eu": math.e,
    "true": Constant(1, i1),
    "false": Constant(0, i1),
}
_REAL_FUNCTIONS = ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")
_LONGEST_NUMBER = 30


class Qubits(NamedTuple):
    members: list[SSAValue]
    numbers: list[int]
    """Their indices in `q`. A measurement writes the bits of `b` with the same indices."""


class Bits(NamedTuple):
    numbers: list[int]


class Variable(NamedTuple):
    reference: SSAValue


Operand = Qubits | Bits | Variable | Value | int | float


class Expressions:
    def __init__(self, source: Source, deepest: int) -> None:
        self.source, self.at, self._nesting_left = source, 0, deepest
        matches = list(_TOKEN.finditer(source.text))
        self.tokens, self.offsets = [match[1].lower() for match in matches], [match.start(1) for match in matches]
        self.names: dict[str, Operand] = dict(_CONSTANTS)
        self.circuit: Circuit

    @property
    def token(self) -> str:
        return self.tokens[self.at]

    def error(self, message: str, at: int | None = None) -> Error:
        return self.source.error(self.offsets[self.at if at is None else at], message)

    def expected(self, what: str) -> Error:
        found = {"": "the end of the file", "\n": "the end of the line"}.get(self.token, f"'{self.token[:40]}'")
        return self.error(f"expected {what}, found {found}")

    def take(self, *tokens: str) -> str | None:
        if (token := self.token) not in tokens:
            return None
        self.at += 1
        return token

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise self.expected(f"'{token}'")

    def name(self) -> str:
        """Consume a name, and return it in its original case."""
        if not self.token.isidentifier():
            raise self.expected("a name")
        self.at += 1
        return self.source.text[self.offsets[self.at - 1] :][: len(self.tokens[self.at - 1])]

    def nest(self, step: int) -> None:
        self._nesting_left -= step
        if self._nesting_left < 0:
            raise self.error("this is nested too deeply")

    def integer(self) -> int:
        start = self.at
        if not isinstance(number := self.expression(), int):
            raise self.error("expected an integer that is known at compile time", start)
        return number

    def value(self, operand: Operand, at: int) -> Value:
        """Return the run-time value of an operand. A list of bits is true if all of them are."""
        builder = self.circuit.builder
        if isinstance(operand, Bits):
            first, *others = map(self.circuit.bit, operand.numbers)
            for other in others:
                first = builder.compute("and", first, other)
            return first
        if isinstance(operand, Qubits | float):
            raise self.error("expected a bit or an integer", at)
        if isinstance(operand, int):
            if not -(1 << 31) <= operand < 1 << 32:
                raise self.error(f"an integer has 32 bits at run time, and {operand} does not fit", at)
            return Constant(wrap(operand, 32), i32)
        return builder.load(operand.reference) if isinstance(operand, Variable) else operand

    def truth(self, operand: Operand, at: int) -> Value:
        if (value := self.value(operand, at)).type != i1:
            raise self.error("expected a bit, and this is an integer", at)
        return value

    def condition(self) -> Value:
        self.expect("(")
        start = self.at
        value = self.truth(self.expression(allows_or=True), start)
        self.expect(")")
        return value

    def expression(self, level: int = 0, allows_or: bool = False) -> Operand:
        """Parse an expression. Outside parentheses, `|` is no operator: it separates the instructions of a bundle."""
        if level == len(_LEVELS):
            return self._unary()
        left = self.expression(level + 1, allows_or)
        while (allows_or or self.token != "|") and (sign := self.take(*_LEVELS[level])):
            at = self.at - 1
            left = self._combine(sign, left, self.expression(level + 1, allows_or), at)
        return left

    def _combine(self, sign: str, left: Operand, right: Operand, at: int) -> Operand:
        if isinstance(left, int | float) and isinstance(right, int | float) and sign in _ON_NUMBERS:
            if sign == "/" and not right:
                raise self.error("division by zero", at)
            number: int | float = _ON_NUMBERS[sign](left, right)
            return wrap(number + (1 << 63), 64) - (1 << 63) if isinstance(number, int) else number
        if sign not in PRIMITIVES:
            raise self.error(f"'{sign}' is not supported at run time", at)
        as_value = self.truth if sign in ("&&", "||", "^^") else self.value
        values = [as_value(left, at), as_value(right, at)]
        if values[0].type != values[1].type or sign[0] in "<>+-*":
            values = list(map(self.circuit.as_integer, values))
        return self.circuit.builder.compute(PRIMITIVES[sign], *values)

    def _unary(self) -> Operand:
        at = self.at
        self.nest(1)
        if (sign := self.take("-", "!", "~")) is None:
            operand = self._primary()
        elif sign == "!":
            operand = self.circuit.builder.negate_bit(self.truth(self._unary(), at))
        else:
            inner = self._unary()
            operand = self._combine("-", 0, inner, at) if sign == "-" else self._combine("-", -1, inner, at)
        self.nest(-1)
        return operand

    def _members(self, named: Operand) -> Operand:
        """A name for several qubits or bits takes indices as `q` and `b` do."""
        if self.token != "[" or not isinstance(named, Qubits | Bits):
            return named
        chosen = self._indices(len(named[0]))
        numbers = [named.numbers[at] for at in chosen if named.numbers]
        return Bits(numbers) if isinstance(named, Bits) else Qubits([named.members[at] for at in chosen], numbers)

    def _indices(self, count: int) -> list[int]:
        numbers: list[int] = []
        self.expect("[")
        while not numbers or self.take(","):
            start, first = self.at, self.integer()
            last = self.integer() if self.take(":") else first
            if not 0 <= first <= last < count:
                raise self.error(f"the indices must go upward, from 0 to at most {count - 1}", start)
            numbers += range(first, last + 1)
        self.expect("]")
        return numbers

    def _call(self, name: str, at: int) -> Operand:
        self.expect("(")
        operand = self.expression(allows_or=True)
        self.expect(")")
        if name in ("creg", "breg") and isinstance(operand, int) and operand >= 0:
            return Bits([operand]) if name == "breg" else Variable(self.circuit.register(operand))
        if name == "int" and not isinstance(operand, float):
            return self.circuit.as_integer(self.value(operand, at))
        if name in _REAL_FUNCTIONS and isinstance(operand, int | float):
            try:
                return float(getattr(math, name)(operand))
            except (ValueError, OverflowError):
                raise self.error(f"{name} has no value at {operand}", at) from None
        raise self.error(f"the function '{name}' is not supported on this operand", at)

    def _primary(self) -> Operand:
        at, token = self.at, self.token
        if self.take("("):
            operand = self.expression(allows_or=True)
            self.expect(")")
            return operand
        if token[:1].isascii() and token.removeprefix(".")[:1].isdecimal():
            self.at += 1
            return int(token) if token.isdecimal() and len(token) < _LONGEST_NUMBER else float(token)
        if not token.isidentifier():
            raise self.expected("an operand")
        self.at += 1
        if self.token == "(":
            return self._call(token, at)
        if token in self.names:
            return self._members(self.names[token])
        if token not in ("q", "b"):
            raise self.error(f"unknown name '{token}'", at)
        count = self.circuit.bit_count if token == "b" else len(self.circuit.qubits)
        numbers = self._indices(count) if self.token == "[" else list(range(len(self.circuit.qubits)))
        if token == "b" and not numbers:
            raise self.error("this program has no qubits, so 'b' has no bits", at)
        return Bits(numbers) if token == "b" else Qubits(list(map(self.circuit.qubit, numbers)), numbers)
