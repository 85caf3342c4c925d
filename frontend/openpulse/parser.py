"""The OpenPulse parser: OpenQASM 3 with pulse types, lists of samples, and the paper's assembly style."""

from typing import Self

from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.syntax.nodes import Declaration, Expression, Statement, TypeName
from qstrata.frontend.openqasm.syntax.version3 import PULSE_TYPE_NAMES, Qasm3Parser
from qstrata.frontend.source import Reading, Source

_INSTRUCTIONS = frozenset(
    "play playwfr capture shift_phase set_phase shift_freq set_freq shift_frequency set_frequency".split()
)


def parse_pulse_statement(outer: Qasm3Parser) -> list[Statement]:
    """Parse the next statement of an OpenQASM 3 parser as OpenPulse, and move that parser past it."""
    inner = OpenPulseParser.at_position(outer, outer.position)
    statements: list[Statement] = []
    try:
        inner.statement(statements)
    finally:
        outer.position = inner.position
    return statements


class OpenPulseParser(Qasm3Parser):
    in_calibration = True

    def __init__(self, source: Source, reading: Reading) -> None:
        super().__init__(source, reading, parse_pulse_statement)

    @classmethod
    def at_position(cls, outer: Qasm3Parser, position: int) -> Self:
        """Return a parser that shares the tokens of `outer`, and starts at a position in them."""
        parser = cls.__new__(cls)
        parser.__dict__.update(outer.__dict__, position=position, depth=0)
        return parser

    def note_outside_cal(self, what: str) -> None:
        """There is nothing to note, since this parser is inside a calibration."""

    def starts_instruction(self) -> bool:
        following = self.peek()
        is_operand = self.is_name(following) or following == "measure"
        return self.token in _INSTRUCTIONS and self.token not in self.gate_names and is_operand

    def instruction(self) -> Expression:
        """Parse `play channel, waveform`. The paper sometimes leaves out the comma."""
        self.draft("an instruction with no parentheses", "it as a call, such as 'play(frame, waveform);'")
        at, name = self.at, self.take()
        arguments = [self.expression()]
        while self.accept(",") or self.is_name(self.token):
            arguments.append(self.expression())
        return nodes.Call(at, name, arguments)

    def statement(self, into: list[Statement]) -> None:
        if self.starts_instruction():
            into.append(nodes.Evaluation(self.at, self.instruction()))
            self.expect(";")
        else:
            super().statement(into)

    def value(self) -> Expression:
        return self.instruction() if self.starts_instruction() else super().value()

    def atom(self) -> Expression:
        at, token = self.at, self.token
        if token in ("[", "{"):
            self.descend()
            items = self.enclosed(token, self.expression, "]" if token == "[" else "}")
            self.depth -= 1
            return nodes.Braces(at, items)
        if token in ("measure", "extern") and self.peek() == "(":
            self.take()
            name = "measure" if token == "measure" else "kernel"
            return nodes.Call(at, name, self.enclosed("(", self.expression, ")"))
        if token == "durationof" and self.peek() == "(" and self.peek(2) != "{":
            return nodes.Call(at, self.take(), self.enclosed("(", self.expression, ")"))
        return super().atom()

    def expression(self, min_precedence: int = 1, left: Expression | None = None) -> Expression:
        value = super().expression(min_precedence, left)
        # The specification writes `1/sqrt(2)im`, so the unit goes with the whole product before it.
        while self.token == "im" and min_precedence <= self.precedence_of("*"):
            value = nodes.Binary(self.at, "*", value, nodes.Literal(self.at, 1j))
            self.take()
            value = super().expression(min_precedence, value)
        return value

    def call_argument(self) -> Expression:
        if self.is_name(self.token) and self.peek() == "=":
            at, name = self.at, self.take()
            self.expect("=")
            return nodes.Keyword(at, name, self.expression())
        return self.expression()

    def qubits_or_frames(self) -> list[Expression]:
        found: list[Expression] = []
        while self.token != ";":
            found.append(self.atom() if self.peek() == "(" else self.operand())
            if not self.accept(",") and self.token != ";":
                if not (self.is_name(self.token) or self.starts_physical()):
                    break
                self.draft("a list of frames with no commas", "commas between them")
        return found

    def scalar_type(self) -> TypeName:
        at = self.at
        if self.token in PULSE_TYPE_NAMES:
            return TypeName(at, self.take())
        if self.token == "complex" and self.peek() == "[" and self.is_name(self.peek(2)) and self.peek(3) == "]":
            self.draft("'complex[size]'", "'complex[float[size]]'")
            self.take()
            return TypeName(at, "complex", element=TypeName(at, "float", self.designator()))
        return super().scalar_type()

    def extern_argument(self) -> TypeName:
        """The specification's own declarations name their arguments."""
        type_name = self.type_name(self.take()) if self.token in ("readonly", "mutable") else self.scalar_type()
        return type_name._replace(label=self.take()) if self.token.isidentifier() else type_name

    def rest_of_declaration(self, declared: Declaration, qualifier: str | None, is_register: bool) -> Declaration:
        element = declared.type
        if self.token == "[" and element and element.kind not in ("qubit", "bit"):
            self.draft("a size after the name", f"'array[type, size] {declared.name}'")
            sizes = tuple(filter(None, [self.designator()]))
            declared = declared._replace(type=TypeName(element.at, "array", element=element, dimensions=sizes))
        return super().rest_of_declaration(declared, qualifier, is_register)
