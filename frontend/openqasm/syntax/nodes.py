"""The syntax tree of OpenQASM 2 and 3. Each node has the offset in its file at which it is reported."""

from fractions import Fraction
from typing import Any, NamedTuple


class Literal(NamedTuple):
    at: int
    value: bool | int | float | complex


class DurationLiteral(NamedTuple):
    at: int
    amount: Fraction
    unit: str


class Text(NamedTuple):
    """A string literal: a bit string, or the role of a port."""

    at: int
    text: str


class Name(NamedTuple):
    at: int
    name: str


class Physical(NamedTuple):
    at: int
    number: int


class Unary(NamedTuple):
    at: int
    operator: str
    operand: "Expression"


class Binary(NamedTuple):
    at: int
    operator: str
    left: "Expression"
    right: "Expression"


class Call(NamedTuple):
    at: int
    name: str
    arguments: "list[Expression]"
    qubits: "tuple[Expression, ...]" = ()
    """The qubits that follow the parentheses, as in the drafts."""


class TypeName(NamedTuple):
    """A type as written.

    An array has an `element` and `dimensions`; a reference with `#dim` has its rank as `size` instead. A `fixed` has
    two `dimensions`. The `size` of a stretch is its order.
    """

    at: int
    kind: str
    size: "Expression | None" = None
    element: "TypeName | None" = None
    dimensions: "tuple[Expression, ...]" = ()
    access: str | None = None
    label: str | None = None
    """The name that an extern of OpenPulse gives an argument."""


class Cast(NamedTuple):
    at: int
    type: TypeName
    operand: "Expression"


class Range(NamedTuple):
    at: int
    start: "Expression | None"
    step: "Expression | None"
    stop: "Expression | None"


class Braces(NamedTuple):
    """A set of indices or of values, or the elements of an array."""

    at: int
    items: "list[Expression]"


class Index(NamedTuple):
    at: int
    base: "Expression"
    indices: "list[Expression]"


class Element(NamedTuple):
    """`name[number]` as the operand of a gate. It means the same as an `Index`, at a third of the cost."""

    at: int
    name: str
    number: int
    number_at: int

    def as_index(self) -> Index:
        return Index(self.at, Name(self.at, self.name), [Literal(self.number_at, self.number)])


class Measure(NamedTuple):
    at: int
    operand: "Expression"


class Keyword(NamedTuple):
    """`name=value` as the argument of a function of OpenPulse."""

    at: int
    name: str
    value: "Expression"


class DurationOf(NamedTuple):
    at: int
    body: "list[Statement]"


Expression = (
    Literal | DurationLiteral | Text | Name | Physical | Unary | Binary | Call | Cast | Range | Braces | Index
) | (Measure | DurationOf | Keyword)


def as_expression(operand: Expression | Element) -> Expression:
    return operand.as_index() if isinstance(operand, Element) else operand


class Modifier(NamedTuple):
    at: int
    kind: str
    argument: Expression | None


class GateCall(NamedTuple):
    at: int
    name: str
    arguments: list[Expression]
    operands: list[Expression | Element]
    modifiers: tuple[Modifier, ...] = ()
    duration: Expression | None = None
    is_spaced: bool = False
    """Whether its qubits have no commas between them."""


class OnQubits(NamedTuple):
    """`reset`, `barrier`, `delay` or `nop`."""

    at: int
    kind: str
    operands: list[Expression]
    duration: Expression | None = None


class Box(NamedTuple):
    at: int
    duration: Expression | None
    body: "list[Statement]"
    label: str | None = None


class Declaration(NamedTuple):
    """A variable, a constant, a register of qubits, or an argument."""

    at: int
    name: str
    type: TypeName | None
    value: Expression | None = None
    qualifier: str | None = None


class Alias(NamedTuple):
    at: int
    name: str
    value: Expression


class Assignment(NamedTuple):
    at: int
    target: Expression
    operator: str
    """The operator of a compound assignment, or the empty string."""
    value: Expression


class Evaluation(NamedTuple):
    at: int
    value: Expression


class Scope(NamedTuple):
    at: int
    body: "list[Statement]"


class If(NamedTuple):
    at: int
    condition: Expression
    then: "list[Statement]"
    otherwise: "list[Statement]"


class For(NamedTuple):
    at: int
    variable: Declaration
    values: Expression
    body: "list[Statement]"


class While(NamedTuple):
    at: int
    condition: Expression
    body: "list[Statement]"


class Case(NamedTuple):
    at: int
    labels: list[Expression] | None
    """None for the default."""
    body: "list[Statement]"


class Switch(NamedTuple):
    at: int
    value: Expression
    cases: list[Case]


class Exit(NamedTuple):
    """`break`, `continue`, `return` or `end`."""

    at: int
    kind: str
    value: Expression | None = None


class GateDefinition(NamedTuple):
    at: int
    name: str
    params: list[Name]
    qubits: list[Name]
    body: "list[Statement] | None"
    """None for an opaque gate."""


class Subroutine(NamedTuple):
    at: int
    name: str
    arguments: list[Declaration]
    result: TypeName | None
    body: "list[Statement]"


class Extern(NamedTuple):
    at: int
    name: str
    arguments: list[TypeName]
    result: TypeName | None


class Directive(NamedTuple):
    """`include`, `defcalgrammar` or `pragma`."""

    at: int
    kind: str
    text: str


class Annotated(NamedTuple):
    at: int
    annotations: list[str]
    statement: "Statement"


class Unread(NamedTuple):
    """The unparsed body of a calibration. Its grammar is known only once the includes have been read."""

    at: int
    end: int
    parser: Any
    position: int


class Cal(NamedTuple):
    at: int
    body: "Unread | list[Statement]"


class Defcal(NamedTuple):
    at: int
    name: str
    params: list[Declaration | Expression]
    qubits: list[Name | Physical]
    result: TypeName | None
    body: Unread
    grammar: str | None = None


Statement = (
    (GateCall | OnQubits | Box | Declaration | Alias | Assignment | Evaluation | Scope)
    | (If | For | While | Switch | Exit)
    | (GateDefinition | Subroutine | Extern | Directive | Annotated | Cal | Defcal)
)


class Program(NamedTuple):
    version: tuple[int, int] | None
    statements: list[Statement]
