"""The statements of OpenQASM 3. The bodies of calibrations are skipped here, and parsed later."""

from collections.abc import Callable
from itertools import pairwise
from typing import ClassVar

from qstrata._base.diagnostics import Error
from qstrata.dialects.semantics.vocabulary import SCALAR_TYPES
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.expressions import STRETCH_ORDER, ExpressionParser
from qstrata.frontend.openqasm.syntax.nodes import Declaration, Expression, Statement, TypeName
from qstrata.frontend.source import Reading, Source

ASSIGNMENTS = frozenset(("=", "+=", "-=", "*=", "/=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>="))
_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")
PULSE_TYPE_NAMES = ("frame", "port", "waveform")
_STARTS_OF_PULSES = frozenset((*PULSE_TYPE_NAMES, "extern"))
_NEWEST_VERSION = (3, 1)
_DRAFT_KEYWORDS = frozenset(("length", "fixed", "kernel", "boxas", "boxto", "opaque"))
_MODERN_KEYWORDS = {"kernel": "extern", "boxas": "box", "boxto": "box", "opaque": "gate"}


class Qasm3Parser(ExpressionParser):
    in_calibration = False

    def __init__(
        self, source: Source, reading: Reading, parse_pulse_statement: Callable[["Qasm3Parser"], list[Statement]]
    ) -> None:
        """`parse_pulse_statement` reads an OpenPulse declaration that stands outside any `cal` block."""
        super().__init__(source, reading)
        self.gate_names = reading.gate_names
        self.parse_pulse_statement = parse_pulse_statement

    def program(self) -> nodes.Program:
        version = None
        try:
            version = self.header() if self.accept("OPENQASM") else None
        except Error as error:
            self.reading.report(error, is_final=True)
        return nodes.Program(version, self.statements(self.statement, ""))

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
        return self.braced(self.statement)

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
        if token in _STARTS_OF_PULSES and not self.in_calibration and self.starts_pulse_declaration():
            self.note_outside_cal("this declaration")
            into.append(nodes.Cal(self.at, self.parse_pulse_statement(self)))
        elif (parse := self._BY_KEYWORD.get(token)) is not None:
            into.append(parse(self))
        elif (token in _DRAFT_KEYWORDS or token.startswith("stretch")) and self.starts_draft_statement():
            parse = self._BY_KEYWORD.get(_MODERN_KEYWORDS.get(token, ""))
            into += self.declarations() if parse is None else [parse(self)]
        elif token not in self.keywords and not self.in_calibration and self.starts_gate_call():
            into.append(self.gate_call())
        elif self.starts_declaration():
            into += self.declarations()
        elif token == "@":
            self.annotated(into)
        else:
            into.append(self.call_or_assignment())

    def starts_pulse_declaration(self) -> bool:
        """Whether an OpenPulse declaration starts here. `port p;` does not, since `port` may be an included gate."""
        if self.token != "extern":
            return self.is_name(self.peek()) and self.peek(2) == "="
        tokens, end = self.tokens, self.after_brackets(self.position + 2) if self.peek(2) == "(" else self.position
        pairs = pairwise(tokens[self.position + 2 : end + 2])
        has_types = any(before in ("(", ",", "->") and keyword in PULSE_TYPE_NAMES for before, keyword in pairs)
        return has_types or (self.peek() in PULSE_TYPE_NAMES and self.is_name(self.peek(2)))

    def starts_draft_statement(self) -> bool:
        """Whether a keyword of the drafts starts a statement here. A gate of the same name takes precedence."""
        token = self.token
        if token in self.gate_names or token == "fixed":
            return self.starts_fixed() and token not in self.gate_names
        if token == "boxto":
            return self.peek() not in ASSIGNMENTS and self.peek() not in ("[", "(", ";")
        return (token in _DRAFT_KEYWORDS or bool(STRETCH_ORDER.fullmatch(token))) and self.is_name(self.peek())

    def starts_declaration(self) -> bool:
        token = self.tokens[self.position]
        if token in SCALAR_TYPES or token == "array":
            after = self.after_brackets(self.position + 1) if self.peek() == "[" else self.position + 1
            return self.tokens[after] != "("
        return token in ("const", "input", "output", "qubit", "qreg", "creg") or (
            self.in_calibration and self.starts_pulse_type()
        )

    def starts_pulse_type(self) -> bool:
        return self.token in PULSE_TYPE_NAMES and self.is_name(self.peek())

    def starts_gate_call(self) -> bool:
        """Whether qubits follow the current name, its arguments and its duration."""
        position = self.position + 1
        for opener in "([":
            if self.tokens[position] == opener:
                position = self.after_brackets(position)
        following = self.tokens[position]
        is_qubit = self.is_name(following) or following[:1] == "$"
        if following == "%" and not is_qubit:
            # `a %0;` would be a remainder that nothing uses, so it is taken for a gate.
            is_qubit = self.is_percent_qubit(position) and self.tokens[position + 2] in (";", ",")
        return is_qubit and self.is_name(self.tokens[self.position])

    def call_or_assignment(self) -> Statement:
        if self.starts_gate_call():
            return self.gate_call()
        at = self.at
        if self.token in self.keywords - SCALAR_TYPES - {"true", "false", "durationof", "array"} or self.token in ";}":
            raise self.expected("a statement")
        value = self.expression()
        statement: Statement = nodes.Evaluation(at, value)
        if self.token == "->" and isinstance(value, nodes.Call):
            self.draft("'->' after a call", "an assignment")
            self.take()
            statement = nodes.Assignment(at, self.indexed(self.plain_name()), "", value)
        elif self.token == "++" or (self.token, self.peek(), self.peek(2)) == ("-", "-", ";"):
            self.draft("'++' or '--'", "'+= 1' or '-= 1'")
            operator = self.take()[0]
            if operator == "-":
                self.expect("-")
            statement = nodes.Assignment(at, value, operator, nodes.Literal(at, 1))
        elif self.token in ASSIGNMENTS:
            base = value
            while isinstance(base, nodes.Index):
                base = base.base
            if not isinstance(base, nodes.Name):
                raise self.source.error(at, "only a variable, or part of one, can be assigned to")
            statement = nodes.Assignment(at, value, self.take()[:-1], self.value())
        self.expect(";")
        return statement

    def value(self) -> Expression:
        """Parse what can be assigned or returned: an expression, a measurement, or a call followed by qubits."""
        at = self.at
        if self.accept("measure"):
            return nodes.Measure(at, self.operand())
        value = self.expression()
        is_on_one_line = "\n" not in self.source.text[self.offsets[self.position - 1] : self.at]
        if isinstance(value, nodes.Name | nodes.Call) and is_on_one_line:
            if self.is_name(self.token) or self.token[:1] == "$":
                arguments = value.arguments if isinstance(value, nodes.Call) else []
                return nodes.Call(at, value.name, arguments, tuple(self.separated(self.operand, (";", ","))))
        return value

    def gate_call(self) -> Statement:
        at, modifiers = self.offsets[self.position], []
        while self.tokens[self.position] in _MODIFIERS:
            where, kind = self.at, self.take()
            has_argument = kind == "pow" or (kind != "inv" and self.token == "(")
            modifiers.append(nodes.Modifier(where, kind, self.parenthesized() if has_argument else None))
            self.expect("@")
        name = self.take() if self.tokens[self.position] == "gphase" else self.name()
        arguments = self.enclosed("(", self.call_argument, ")") if self.tokens[self.position] == "(" else []
        duration = self.designator() if self.tokens[self.position] == "[" else None
        operands = self.gate_operands(self.operand)
        if not operands and name != "gphase":
            raise self.expected("a qubit")
        if is_spaced := self.tokens[self.position][:1] == "$" and type(operands[-1]) is nodes.Physical:
            self.draft("a list of qubits with no commas", "commas between them")
            while self.token[:1] == "$":
                operands.append(self.physical())
        if self.token == "->" and not modifiers and duration is None:
            self.take()
            qubits = tuple(nodes.as_expression(operand) for operand in operands)
            assignment = nodes.Assignment(
                at, self.indexed(self.plain_name()), "", nodes.Call(at, name, arguments, qubits)
            )
            self.expect(";")
            return assignment
        self.expect(";")
        return nodes.GateCall(at, name, arguments, operands, tuple(modifiers), duration, is_spaced)

    def on_qubits(self) -> Statement:
        at, kind = self.at, self.take()
        duration = self.designator() if kind == "delay" else None
        if kind == "delay" and duration is None:
            raise self.expected("a duration in square brackets")
        operands = [self.operand()] if kind == "reset" else self.qubits_or_frames()
        self.expect(";")
        return nodes.OnQubits(at, kind, operands, duration)

    def qubits_or_frames(self) -> list[Expression]:
        """Parse the operands of a delay, a barrier or a nop."""
        return self.separated(self.operand, (";",))

    def measurement(self) -> Statement:
        at, measure = self.at, self.value()
        target = self.indexed(self.plain_name()) if self.accept("->") else None
        self.expect(";")
        return nodes.Evaluation(at, measure) if target is None else nodes.Assignment(at, target, "", measure)

    def box(self) -> Statement:
        at, keyword = self.at, self.token
        if keyword == "box" and self.peek() in ("[", "{"):
            self.take()
            return nodes.Box(at, self.designator(), self.block())
        is_labelled = keyword != "boxto" and self.is_name(self.peek()) and self.peek(2) == "{"
        modern = "'box', and 'durationof' of its body" if is_labelled else "'box[duration]'"
        self.draft(f"a box with a {'label' if is_labelled else 'bare duration'}", modern)
        self.take()
        label = self.name() if is_labelled or keyword == "boxas" else None
        return nodes.Box(at, None if label else self.expression(), self.block(), label)

    def argument(self) -> Declaration:
        """A type and a name."""
        at = self.at
        if self.token in ("qreg", "creg") and self.peek() != ":":
            kind = "qubit" if self.take() == "qreg" else "bit"
            return Declaration(self.at, self.name(), TypeName(at, kind, self.designator()))
        if self.accept("qubit"):
            type_name = TypeName(at, "qubit", self.designator())
        elif self.starts_pulse_type():
            self.note_outside_cal(f"a {self.token}")
            type_name = TypeName(at, self.take())
        else:
            type_name = self.type_name(self.take() if self.token in ("readonly", "mutable") else None)
        if self.token == ":":
            self.draft("':' between a type and a name", "a space")
            self.take()
        return Declaration(self.at, self.name(), type_name)

    def declarations(self) -> list[Statement]:
        qualifier = self.take() if self.token in ("const", "input", "output") else None
        is_register = self.token in ("qubit", "qreg", "creg")
        if not qualifier and self.token == "qubit" and (self.peek()[:1] == "$" or self.peek() == "%"):
            self.draft("a declaration of a physical qubit", "nothing: it needs none")
            at = self.take_offset()
            statement = nodes.OnQubits(at, "mention", list[Expression](self.separated(self.physical, (";",))))
            self.expect(";")
            return [statement]
        if qualifier == "const" and self.is_name(self.token) and self.peek() == "=":
            self.draft("a constant with no type", "its type, as in 'const int n = 3;'")
            first = Declaration(self.at, self.name(), None)
        elif qualifier and (is_register or (qualifier, self.token) == ("const", "array")):
            raise self.expected(f"a type that can be {qualifier}")
        else:
            first = self.argument()
        found: list[Statement] = [self.rest_of_declaration(first, qualifier, is_register)]
        while self.token == ",":
            self.draft("a declaration of several names", "a separate declaration for each")
            self.take()
            another = Declaration(self.at, self.name(), first.type)
            found.append(self.rest_of_declaration(another, qualifier, is_register))
        self.expect(";")
        return found

    def rest_of_declaration(self, declared: Declaration, qualifier: str | None, is_register: bool) -> Declaration:
        type_name = declared.type
        if self.token == "[" and type_name and type_name.kind in ("qubit", "bit") and type_name.size is None:
            self.draft("a size after the name", f"'{type_name.kind}[size] {declared.name}'")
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
        value = self.expression()
        self.expect(";")
        return nodes.Alias(at, name, value)

    def scope(self) -> Statement:
        return nodes.Scope(self.at, self.block())

    def branch(self) -> Statement:
        at = self.take_offset()
        return nodes.If(at, self.parenthesized(), self.body(), self.body() if self.accept("else") else [])

    def for_loop(self) -> Statement:
        at = self.take_offset()
        type_name = None
        if self.peek() == "in" and self.is_name(self.token):
            self.draft("a loop variable with no type", f"'for int {self.token} in'")
        else:
            type_name = self.scalar_type()
        variable = Declaration(self.at, self.name(), type_name)
        self.expect("in")
        return nodes.For(at, variable, self.loop_values(), self.body())

    def loop_values(self) -> Expression:
        if self.token == "[":
            return self.bracketed_range()
        return self.braces() if self.token == "{" else self.expression()

    def while_loop(self) -> Statement:
        at = self.take_offset()
        return nodes.While(at, self.parenthesized(), self.body())

    def switch(self) -> Statement:
        at = self.take_offset()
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
        if is_opaque := self.token == "opaque":
            self.draft("'opaque'", "'@qstrata.opaque' on a gate with an empty body")
        self.take()
        at, name = self.at, self.name()
        self.gate_names.add(name)
        params = self.enclosed("(", self.gate_parameter, ")") if self.token == "(" else []
        if not (qubits := self.separated(self.plain_name, ("{", ";"))):
            raise self.expected("the name of a qubit")
        if is_opaque:
            self.expect(";")
        return nodes.GateDefinition(at, name, params, qubits, None if is_opaque else self.block())

    def gate_parameter(self) -> nodes.Name:
        if self.token not in ("angle", "float"):
            return self.plain_name()
        self.draft("a type on the parameter of a gate", "its name alone")
        declared = self.argument()
        return nodes.Name(declared.at, declared.name)

    def result_type(self) -> TypeName | None:
        return self.scalar_type() if self.accept("->") else None

    def subroutine(self) -> Statement:
        self.take()
        at, name = self.at, self.name()
        has_parentheses = self.token == "("
        arguments = self.enclosed("(", self.argument, ")") if has_parentheses else []
        if not has_parentheses or self.token in ("qubit", "qreg"):
            self.draft("a subroutine with arguments outside parentheses", "them all inside")
            arguments += self.separated(self.argument, ("{", "->"))
        return nodes.Subroutine(at, name, arguments, self.result_type(), self.block())

    def extern_argument(self) -> TypeName:
        at = self.at
        if self.accept("creg"):
            return TypeName(at, "bit", self.designator())
        type_name = self.type_name(self.take()) if self.token in ("readonly", "mutable") else self.scalar_type()
        if self.is_name(self.token):
            self.draft("a name on the argument of an extern", "its type alone")
            self.take()
        return type_name

    def extern(self) -> Statement:
        is_kernel = self.token == "kernel"
        if is_kernel:
            self.draft("'kernel'", "'extern'")
        self.take()
        statement: Statement
        if self.starts_pulse_type():
            statement = self.argument()._replace(qualifier="extern")
        else:
            at, name = self.at, self.name()
            if is_kernel and self.token != "(":
                arguments = self.separated(self.extern_argument, (";", "->"))
            else:
                arguments = self.enclosed("(", self.extern_argument, ")")
            statement = nodes.Extern(at, name, arguments, self.result_type())
        self.expect(";")
        return statement

    def directive(self) -> Statement:
        if self.token == "#include":
            self.draft("'#include'", "'include'")
        at, keyword = self.at, self.take()
        text = self.string()
        if keyword != "#include" or self.token == ";":
            self.expect(";")
        return nodes.Directive(at, keyword.lstrip("#"), text)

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

    def calibration_body(self) -> nodes.Unread:
        opened, position, depth = self.at, self.position, 1
        self.expect("{")
        while depth:
            if not self.token:
                raise self.source.error(opened, "this '{' is never closed")
            depth += {"{": 1, "}": -1}.get(self.take(), 0)
        return nodes.Unread(opened, self.offsets[self.position - 1], self, position)

    def cal(self) -> Statement:
        at = self.take_offset()
        return nodes.Cal(at, self.calibration_body())

    def defcal(self) -> Statement:
        self.take()
        grammar = None
        if self.token[:1] == '"':
            self.draft("a grammar on a defcal", "'defcalgrammar' before it")
            grammar = self.string()
        at = self.at
        name = self.take() if self.token in ("measure", "reset", "delay") else self.name()

        def param() -> Declaration | Expression:
            if self.starts_pulse_type():
                type_name = TypeName(self.at, self.take())
                return Declaration(self.at, self.name(), type_name)
            return self.argument() if self.starts_declaration() else self.expression()

        self.gate_names.add(name)
        params = self.enclosed("(", param, ")") if self.token == "(" else []
        qubits: list[nodes.Name | nodes.Physical] = []
        while not qubits or self.token not in ("{", "->"):
            if qubits and self.tokens[self.position - 1] != ",":
                self.draft("a list of qubits with no commas", "commas between them")
            qubits.append(self.physical() if self.starts_physical() else self.plain_name())
            self.accept(",")
        result: TypeName | None
        if self.token == "->" and self.peek() == "waveform":
            result = TypeName(self.at, "waveform")
            self.position += 2
        else:
            result = self.result_type()
        return nodes.Defcal(at, name, params, qubits, result, self.calibration_body(), grammar)

    _BY_KEYWORD: ClassVar[dict[str, Callable[["Qasm3Parser"], Statement]]] = {
        **dict.fromkeys((*_MODIFIERS, "gphase"), gate_call),
        **dict.fromkeys(("reset", "barrier", "delay", "nop"), on_qubits),
        **dict.fromkeys(("break", "continue", "return", "end"), exit),
        **dict.fromkeys(("include", "#include", "defcalgrammar"), directive),
        **dict.fromkeys(("pragma", "#pragma"), pragma),
        "measure": measurement,
        "box": box,
        "let": alias,
        "{": scope,
        "if": branch,
        "for": for_loop,
        "while": while_loop,
        "switch": switch,
        "gate": gate_definition,
        "def": subroutine,
        "extern": extern,
        "cal": cal,
        "defcal": defcal,
    }
