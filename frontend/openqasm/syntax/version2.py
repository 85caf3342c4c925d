"""The grammar of OpenQASM 2. Every number in an expression is real, and `^` is a power."""

import math
import operator
from typing import TypeGuard

from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.cursor import Cursor
from qstrata.frontend.openqasm.syntax.nodes import Expression, Statement

# The inverse functions are not in the paper, but Qiskit reads and writes them.
_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "sqrt")} | {
    "ln": "log",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}
_NEGATION = 3

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def _is_real(node: Expression) -> TypeGuard[nodes.Literal]:
    return type(node) is nodes.Literal and type(node.value) is float


def _folded(sign: str, left: Expression, right: Expression) -> Expression | None:
    """Fold arithmetic on literals, such as `pi/4`, as a fast path. Whatever could fail is left to the checker."""
    if sign in _ARITHMETIC and _is_real(left) and _is_real(right) and right.value:
        if math.isfinite(value := _ARITHMETIC[sign](left.value, right.value)):
            return nodes.Literal(left.at, value)
    return None


class Qasm2Parser(Cursor):
    is_version_2 = True
    keywords = frozenset(
        ("OPENQASM", "include", "qreg", "creg", "gate", "opaque", "measure", "reset", "barrier", "if", "pi")
    )

    def program(self) -> nodes.Program:
        version = None
        if self.accept("OPENQASM"):
            if self.token not in ("2", "2.0"):
                self.reading.report(self.expected("version 2.0"), is_final=True)
            self.take()
            self.expect(";")
            version = (2, 0)
        return nodes.Program(version, self.statements(self.add_statement, ""))

    def add_statement(self, into: list[Statement]) -> None:
        if not self.accept(";"):
            into.append(self.statement())

    def statement(self) -> Statement:
        at, token = self.offsets[self.position], self.tokens[self.position]
        if token not in self.keywords and token != "#pragma":
            return self.operation()
        if token in ("qreg", "creg"):
            self.take()
            at, name = self.at, self.name()
            self.expect("[")
            size = self.integer()
            self.expect("]")
            self.expect(";")
            return nodes.Declaration(at, name, nodes.TypeName(at, "qubit" if token == "qreg" else "bit", size))
        if token in ("gate", "opaque"):
            return self.definition()
        if token == "#pragma":
            return nodes.Directive(at, "pragma", self.rest_of_line(at + len(token)))
        if self.accept("include"):
            file = self.string()
            self.expect(";")
            return nodes.Directive(at, "include", file)
        if self.accept("if"):
            self.expect("(")
            register = self.plain_name()
            self.expect("==")
            condition = nodes.Binary(register.at, "==", register, self.integer())
            self.expect(")")
            return nodes.If(at, condition, [self.operation()], [])
        return self.operation()

    def operation(self) -> Statement:
        at, token = self.offsets[self.position], self.tokens[self.position]
        statement: Statement
        if self.is_name(token):
            self.position += 1
            arguments = self.enclosed("(", self.expression, ")") if self.tokens[self.position] == "(" else []
            if not (operands := self.gate_operands(self.operand)):
                raise self.expected("a qubit")
            statement = nodes.GateCall(at, token, arguments, operands)
        elif self.accept("measure"):
            measure = nodes.Measure(at, self.operand())
            self.expect("->")
            statement = nodes.Assignment(at, self.operand(), "", measure)
        elif self.accept("reset"):
            statement = nodes.OnQubits(at, "reset", [self.operand()])
        elif self.accept("barrier"):
            statement = nodes.OnQubits(at, "barrier", self.separated(self.operand, (";",)))
        else:
            raise self.expected("a statement")
        self.expect(";")
        return statement

    def definition(self) -> Statement:
        is_opaque = self.take() == "opaque"
        at, name = self.at, self.name()
        params = self.enclosed("(", self.plain_name, ")") if self.token == "(" else []
        qubits = self.separated(self.plain_name, ())
        if is_opaque:
            self.expect(";")
        body = None if is_opaque else self.braced(lambda into: into.append(self.operation()))
        return nodes.GateDefinition(at, name, params, qubits, body)

    def integer(self) -> nodes.Literal:
        return nodes.Literal(self.at, self.whole_number(self.token))

    def operand(self) -> Expression:
        register = self.plain_name()
        if not self.accept("["):
            return register
        index = self.integer()
        self.expect("]")
        return nodes.Index(register.at, register, [index])

    def expression(self, min_precedence: int = 1) -> Expression:
        self.descend()
        left = self.atom()
        while (precedence := _PRECEDENCE.get(self.token, 0)) >= min_precedence:
            at, sign = self.at, self.take()
            right = self.expression(_NEGATION if sign == "^" else precedence + 1)
            left = _folded(sign, left, right) or nodes.Binary(at, "**" if sign == "^" else sign, left, right)
        self.depth -= 1
        return left

    def atom(self) -> Expression:
        at, token = self.at, self.token
        if token.isascii() and token.lstrip(".")[:1].isdigit():
            return nodes.Literal(at, float(self.take()))
        if self.accept("-"):
            operand = self.expression(_NEGATION)
            return nodes.Literal(at, -operand.value) if _is_real(operand) else nodes.Unary(at, "-", operand)
        if self.accept("+"):
            return self.expression(_NEGATION)
        if token in _FUNCTIONS and self.peek() == "(":
            self.take()
            return nodes.Call(at, _FUNCTIONS[token], self.enclosed("(", self.expression, ")"))
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.accept("pi"):
            return nodes.Literal(at, math.pi)
        if self.is_name(token):
            return nodes.Name(at, self.take())
        raise self.expected("an expression")
