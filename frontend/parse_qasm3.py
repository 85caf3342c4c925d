"""The statements of OpenQASM 3, and of OpenPulse inside its calibrations."""

from collections.abc import Callable
from typing import ClassVar

from qstrata.dialects.vocabulary import SCALAR_TYPES
from qstrata.frontend import nodes
from qstrata.frontend.nodes import Declaration, Expression, Statement, TypeName
from qstrata.frontend.parse_expressions import ExpressionParser
from qstrata.frontend.source import Source

_ASSIGNMENTS = frozenset(("=", "+=", "-=", "*=", "/=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>="))
_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")
_PULSE_TYPES = ("frame", "port", "waveform")
_NEWEST_VERSION = (3, 1)
_OPENERS, _CLOSERS = frozenset("([{"), frozenset(")]}")


class Qasm3Parser(ExpressionParser):
    def __init__(self, source: Source, strict: bool, syntax_only: bool = False) -> None:
        super().__init__(source, strict)
        self.syntax_only = syntax_only
        self.in_calibration = False
        self.grammar = "openpulse"

    def program(self) -> nodes.Program:
        version = self.header() if self.accept("OPENQASM") else None
        statements: list[Statement] = []
        while self.tokens[self.position]:
            self.statement(statements)
        return nodes.Program(version, statements)

    def header(self) -> tuple[int, int]:
        major, dot, minor = self.token.partition(".")
        if not (self.token.isascii() and len(self.token) < 9 and major.isdigit() and (minor.isdigit() or not dot)):
            raise self.expected("a version such as 3.0")
        version = int(major), int(minor or 0)
        if version[0] != _NEWEST_VERSION[0]:
            raise self.source.error(self.at, f"OpenQASM {self.token} is not supported; versions 2 and 3 are")
        self.take()
        self.expect(";")
        return version

    def block(self) -> list[Statement]:
        opened = self.at
        self.descend()
        self.expect("{")
        statements: list[Statement] = []
        while not self.accept("}"):
            if not self.token:
                raise self.source.error(opened, "this '{' is never closed")
            self.statement(statements)
        self.depth -= 1
        return statements

    def body(self) -> list[Statement]:
        if self.token == "{":
            return self.block()
        self.descend()
        statements: list[Statement] = []
        self.statement(statements)
        self.depth -= 1
        return statements

    def statement(self, into: list[Statement]) -> None:
        token = self.tokens[self.position]
        if (parse := self._BY_KEYWORD.get(token)) is not None:
            into.append(parse(self))
        elif token not in self.keywords and not self.in_calibration and self.starts_gate_call():
            into.append(self.gate_call())
        elif self.starts_declaration():
            into += self.declarations()
        elif token == "@":
            self.annotated(into)
        else:
            into.append(self.call_or_assignment())

    def after_brackets(self, position: int) -> int:
        """The position after the bracket that closes the one at a position."""
        tokens, depth = self.tokens, 0
        while token := tokens[position]:
            position += 1
            if token in _OPENERS:
                depth += 1
            elif token in _CLOSERS and not (depth := depth - 1):
                break
        return position

    def starts_declaration(self) -> bool:
        token = self.tokens[self.position]
        if token in SCALAR_TYPES or token == "array":
            after = self.after_brackets(self.position + 1) if self.peek() == "[" else self.position + 1
            return self.tokens[after] != "("
        return token in ("const", "input", "output", "qubit", "qreg", "creg") or self.starts_pulse_type()

    def starts_pulse_type(self) -> bool:
        return self.in_calibration and self.token in _PULSE_TYPES and self.is_name(self.peek())

    def starts_gate_call(self) -> bool:
        """Whether qubits follow the current name, its arguments and its duration."""
        position = self.position + 1
        for opener in "([":
            if self.tokens[position] == opener:
                position = self.after_brackets(position)
        following = self.tokens[position]
        return self.is_name(self.tokens[self.position]) and (self.is_name(following) or following[:1] == "$")

    def call_or_assignment(self) -> Statement:
        if self.starts_gate_call():
            return self.gate_call()
        at = self.at
        if self.token in self.keywords - SCALAR_TYPES - {"true", "false", "durationof", "array"} or self.token in ";}":
            raise self.expected("a statement")
        value = self.expression()
        statement: Statement = nodes.Evaluation(at, value)
        if self.token in _ASSIGNMENTS:
            base = value
            while isinstance(base, nodes.Index):
                base = base.base
            if not isinstance(base, nodes.Name):
                raise self.source.error(at, "only a variable, or part of one, can be assigned to")
            statement = nodes.Assignment(at, value, self.take()[:-1], self.value())
        self.expect(";")
        return statement

    def value(self) -> Expression:
        """What can be assigned or returned."""
        at = self.at
        return nodes.Measure(at, self.operand()) if self.accept("measure") else self.expression()

    def gate_call(self) -> Statement:
        at, modifiers = self.offsets[self.position], []
        while self.tokens[self.position] in _MODIFIERS:
            where, kind = self.at, self.take()
            has_argument = kind == "pow" or (kind != "inv" and self.token == "(")
            modifiers.append(nodes.Modifier(where, kind, self.parenthesized() if has_argument else None))
            self.expect("@")
        name = self.take() if self.tokens[self.position] == "gphase" else self.name()
        arguments = self.enclosed("(", self.expression, ")") if self.tokens[self.position] == "(" else []
        duration = self.designator() if self.tokens[self.position] == "[" else None
        operands = self.gate_operands(self.operand)
        if not operands and name != "gphase":
            raise self.expected("a qubit")
        self.expect(";")
        return nodes.GateCall(at, name, arguments, operands, tuple(modifiers), duration)

    def on_qubits(self) -> Statement:
        at, kind = self.at, self.take()
        duration = self.designator() if kind == "delay" else None
        if kind == "delay" and duration is None:
            raise self.expected("a duration in square brackets")
        operands = [self.operand()] if kind == "reset" else self.separated(self.operand, (";",))
        self.expect(";")
        return nodes.OnQubits(at, kind, operands, duration)

    def measurement(self) -> Statement:
        at, measure = self.at, self.value()
        target = self.indexed(self.plain_name()) if self.accept("->") else None
        self.expect(";")
        return nodes.Evaluation(at, measure) if target is None else nodes.Assignment(at, target, "", measure)

    def box(self) -> Statement:
        at, _ = self.at, self.take()
        return nodes.Box(at, self.designator(), self.block())

    def argument(self) -> Declaration:
        """A type and a name."""
        at = self.at
        if self.token in ("qreg", "creg"):
            kind = "qubit" if self.take() == "qreg" else "bit"
            return Declaration(self.at, self.name(), TypeName(at, kind, self.designator()))
        if self.accept("qubit"):
            type_name = TypeName(at, "qubit", self.designator())
        elif self.starts_pulse_type():
            type_name = TypeName(at, self.take())
        else:
            type_name = self.type_name(self.take() if self.token in ("readonly", "mutable") else None)
        return Declaration(self.at, self.name(), type_name)

    def declarations(self) -> list[Statement]:
        qualifier = self.take() if self.token in ("const", "input", "output") else None
        is_register = self.token in ("qubit", "qreg", "creg")
        if qualifier == "const" and self.is_name(self.token) and self.peek() == "=":
            self.draft(self.at, "a constant with no type", "its type, as in 'const int n = 3;'")
            first = Declaration(self.at, self.name(), None)
        elif qualifier and (is_register or (qualifier, self.token) == ("const", "array")):
            raise self.expected(f"a type that can be {qualifier}")
        else:
            first = self.argument()
        found: list[Statement] = [self.rest_of_declaration(first, qualifier, is_register)]
        while self.token == ",":
            self.draft(self.at, "a declaration of several names", "one declaration a name")
            self.take()
            another = Declaration(self.at, self.name(), first.type)
            found.append(self.rest_of_declaration(another, qualifier, is_register))
        self.expect(";")
        return found

    def rest_of_declaration(self, declared: Declaration, qualifier: str | None, is_register: bool) -> Declaration:
        type_name = declared.type
        if self.token == "[" and type_name and type_name.kind in ("qubit", "bit") and type_name.size is None:
            self.draft(self.at, "a size after the name", f"'{type_name.kind}[size] {declared.name}'")
            type_name = type_name._replace(size=self.designator())
        value = None
        if qualifier == "const" or (self.token == "=" and not qualifier and not is_register):
            self.expect("=")
            value = self.braces() if self.token == "{" else self.value()
        return Declaration(declared.at, declared.name, type_name, value, qualifier)

    def alias(self) -> Statement:
        self.take()
        at, name = self.at, self.name()
        self.expect("=")
        parts = [self.expression()]
        while self.accept("++"):
            parts.append(self.expression())
        self.expect(";")
        return nodes.Alias(at, name, parts)

    def scope(self) -> Statement:
        return nodes.Scope(self.at, self.block())

    def branch(self) -> Statement:
        at, _ = self.at, self.take()
        return nodes.If(at, self.parenthesized(), self.body(), self.body() if self.accept("else") else [])

    def counted_loop(self) -> Statement:
        at, _ = self.at, self.take()
        type_name = None
        if self.peek() == "in" and self.is_name(self.token):
            self.draft(self.at, "a loop variable with no type", f"'for int {self.token} in'")
        else:
            type_name = self.scalar_type()
        variable = Declaration(self.at, self.name(), type_name)
        self.expect("in")
        if self.accept("["):
            values = self.range_or_value()
            if not isinstance(values, nodes.Range):
                raise self.expected("':'")
            self.expect("]")
        else:
            values = self.braces() if self.token == "{" else self.expression()
        return nodes.For(at, variable, values, self.body())

    def open_loop(self) -> Statement:
        at, _ = self.at, self.take()
        return nodes.While(at, self.parenthesized(), self.body())

    def switch(self) -> Statement:
        at, _ = self.at, self.take()
        value, cases = self.parenthesized(), []
        self.expect("{")
        while not self.accept("}"):
            where, labels = self.at, None
            if not self.accept("default"):
                self.expect("case")
                if not (labels := self.separated(self.expression, ("{",))):
                    raise self.expected("a value")
            cases.append(nodes.Case(where, labels, self.block()))
        return nodes.Switch(at, value, cases)

    def exit(self) -> Statement:
        at, kind = self.at, self.take()
        value = self.value() if kind == "return" and self.token != ";" else None
        self.expect(";")
        return nodes.Exit(at, kind, value)

    def gate_definition(self) -> Statement:
        self.take()
        at, name = self.at, self.name()
        params = self.enclosed("(", self.plain_name, ")") if self.token == "(" else []
        if not (qubits := self.separated(self.plain_name, ("{",))):
            raise self.expected("the name of a qubit")
        return nodes.GateDefinition(at, name, params, qubits, self.block())

    def result_type(self) -> TypeName | None:
        return self.scalar_type() if self.accept("->") else None

    def subroutine(self) -> Statement:
        self.take()
        at, name = self.at, self.name()
        return nodes.Subroutine(at, name, self.enclosed("(", self.argument, ")"), self.result_type(), self.block())

    def extern_argument(self) -> TypeName:
        at = self.at
        if self.accept("creg"):
            return TypeName(at, "bit", self.designator())
        return self.type_name(self.take()) if self.token in ("readonly", "mutable") else self.scalar_type()

    def extern(self) -> Statement:
        self.take()
        statement: Statement
        if self.starts_pulse_type():
            statement = self.argument()._replace(qualifier="extern")
        else:
            at, name = self.at, self.name()
            statement = nodes.Extern(at, name, self.enclosed("(", self.extern_argument, ")"), self.result_type())
        self.expect(";")
        return statement

    def directive(self) -> Statement:
        at, kind = self.at, self.take()
        text = self.string()
        self.expect(";")
        if kind == "defcalgrammar":
            self.grammar = text
        return nodes.Directive(at, kind, text)

    def pragma(self) -> Statement:
        at = self.at
        if not (text := self.rest_of_line(at + len(self.token))):
            raise self.source.error(at, "a pragma needs some text")
        return nodes.Directive(at, "pragma", text)

    def annotated(self, into: list[Statement]) -> None:
        at, annotations = self.at, []
        while self.token == "@":
            if self.offsets[self.position + 1] != self.at + 1 or not self.peek().isidentifier():
                raise self.expected("a statement")
            annotations.append(self.rest_of_line(self.at + 1))
        if self.token in ("{", "pragma", "#pragma"):
            raise self.expected("a statement that can be annotated")
        statements: list[Statement] = []
        self.statement(statements)
        into += (nodes.Annotated(at, annotations, statement) for statement in statements)

    def calibration_body(self) -> list[Statement]:
        if self.syntax_only or self.grammar != "openpulse":
            opened, depth = self.at, 1
            self.expect("{")
            while depth:
                if not self.token:
                    raise self.source.error(opened, "this '{' is never closed")
                depth += {"{": 1, "}": -1}.get(self.take(), 0)
            return []
        outer, self.in_calibration = self.in_calibration, True
        body = self.block()
        self.in_calibration = outer
        return body

    def cal(self) -> Statement:
        at, _ = self.at, self.take()
        return nodes.Cal(at, self.calibration_body())

    def defcal(self) -> Statement:
        self.take()
        at = self.at
        name = self.take() if self.token in ("measure", "reset", "delay") else self.name()

        def param() -> Declaration | Expression:
            return self.argument() if self.starts_declaration() else self.expression()

        def qubit() -> nodes.Name | nodes.Physical:
            return self.physical() if self.token[:1] == "$" else self.plain_name()

        params = self.enclosed("(", param, ")") if self.token == "(" else []
        if not (qubits := self.separated(qubit, ("{", "->"))):
            raise self.expected("a qubit")
        return nodes.Defcal(at, name, params, qubits, self.result_type(), self.calibration_body())

    _BY_KEYWORD: ClassVar[dict[str, Callable[["Qasm3Parser"], Statement]]] = {
        **dict.fromkeys((*_MODIFIERS, "gphase"), gate_call),
        **dict.fromkeys(("reset", "barrier", "delay", "nop"), on_qubits),
        **dict.fromkeys(("break", "continue", "return", "end"), exit),
        **dict.fromkeys(("include", "defcalgrammar"), directive),
        **dict.fromkeys(("pragma", "#pragma"), pragma),
        "measure": measurement,
        "box": box,
        "let": alias,
        "{": scope,
        "if": branch,
        "for": counted_loop,
        "while": open_loop,
        "switch": switch,
        "gate": gate_definition,
        "def": subroutine,
        "extern": extern,
        "cal": cal,
        "defcal": defcal,
    }
