"""The operands of instructions, as attributes. A waveform is a symbol, so its operand is a `SymbolRefAttr`."""

from functools import lru_cache
from typing import Any

from xdsl.dialects.builtin import SymbolRefAttr
from xdsl.ir import Attribute, Data
from xdsl.irdl import irdl_attr_definition
from xdsl.parser import AttrParser
from xdsl.printer import Printer

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.fast_ir import wrap_data
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.instructions import Argument, is_controller, is_name, is_register

Constant = int | float | Duration
Instruction = tuple[str, tuple[Argument, ...]]
"""A mnemonic and its arguments, as plain Python values."""


def _format_argument(argument: Argument) -> str:
    if isinstance(argument, str):
        return argument
    return f'"{argument}"' if isinstance(argument, Duration) else syntax.format_number(argument)


def print_arguments(printer: Printer, arguments: tuple[Argument, ...]) -> None:
    printer.print_string(f"({', '.join(map(_format_argument, arguments))})")


def _parse_optional_constant(parser: AttrParser) -> Constant | None:
    if (text := parser.parse_optional_str_literal()) is not None:
        return Duration.parse(text) or parser.raise_error("expected a duration")
    return syntax.parse_optional_number(parser)


def parse_arguments(parser: AttrParser) -> tuple[Argument, ...]:
    def parse_argument() -> Argument:
        constant = _parse_optional_constant(parser)
        return parser.parse_identifier() if constant is None else constant

    return tuple(syntax.parse_parenthesized(parser, parse_argument))


class NameAttr(Data[str]):
    """An operand that is written as a bare identifier."""

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> str:
        with parser.in_angle_brackets():
            return parser.parse_identifier()

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{self.data}>")

    def verify(self) -> None:
        require(is_name(self.data), f"'{self.data}' cannot be the name in a {self.name}")


@irdl_attr_definition
class RegisterAttr(NameAttr):
    """A register: `#controller.register<v0>` is virtual, and `#controller.register<r0>` is allocated."""

    name = "controller.register"

    @property
    def is_virtual(self) -> bool:
        return self.data[0] == "v"

    @property
    def number(self) -> int:
        return int(self.data[1:])

    def verify(self) -> None:
        require(is_register(self.data), "a register is named rN or vN")


@irdl_attr_definition
class FrameAttr(NameAttr):
    """A frame that the target has or the module declares: `#controller.frame<drive0>`."""

    name = "controller.frame"


@irdl_attr_definition
class LabelAttr(NameAttr):
    """A label of the same program: `#controller.label<loop0>`."""

    name = "controller.label"


@irdl_attr_definition
class PeerAttr(NameAttr):
    """Another controller, which has a program in the module: `#controller.peer<local1>`."""

    name = "controller.peer"

    def verify(self) -> None:
        require(is_controller(self.data), "a controller is named global or localN")


@irdl_attr_definition
class ImmediateAttr(Data[Constant]):
    """An integer, a float or a duration in an instruction: `#controller.immediate<0.5>`."""

    name = "controller.immediate"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Constant:
        with parser.in_angle_brackets():
            return parser.expect(lambda: _parse_optional_constant(parser), "expected a number or a duration")

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{_format_argument(self.data)}>")

    def __eq__(self, other: object) -> bool:
        """Python finds 1 equal to 1.0, and 0.0 equal to -0.0, but they are different immediates."""
        return isinstance(other, ImmediateAttr) and _format_argument(self.data) == _format_argument(other.data)

    def __hash__(self) -> int:
        return hash(_format_argument(self.data))


@irdl_attr_definition
class InstructionAttr(Data[Instruction]):
    """A name with its arguments. It defines a waveform. An instruction in the generic syntax may also have one as its
    `code`, in place of its operands: `<{code = #controller.instruction<wait(24)>}>`.
    """

    name = "controller.instruction"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Instruction:
        with parser.in_angle_brackets():
            return parser.parse_identifier(), parse_arguments(parser)

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            printer.print_string(self.data[0])
            print_arguments(printer, self.data[1])


ValueAttr = RegisterAttr | ImmediateAttr
Value = RegisterAttr | ImmediateAttr | Constant
"""What a constructor takes where an instruction reads a register or an immediate."""

_NAMED_KINDS: dict[str, type[NameAttr]] = {"F": FrameAttr, "L": LabelAttr, "C": PeerAttr}


def value_attr(value: Value) -> ValueAttr:
    return value if isinstance(value, RegisterAttr | ImmediateAttr) else ImmediateAttr(value)


@lru_cache(4096)
def _named_operand(kind: str, name: str) -> Attribute:
    return SymbolRefAttr(name) if kind == "W" else wrap_data(_NAMED_KINDS.get(kind, RegisterAttr), name)


def operand_of(kind: str, argument: Argument) -> Attribute:
    """The attribute for an argument that is known to fit its kind, which is a letter of the instruction's `Form`."""
    return _named_operand(kind, argument) if type(argument) is str else wrap_data(ImmediateAttr, argument)


def argument_of(operand: Any) -> Argument:
    argument: Argument = operand.root_reference.data if type(operand) is SymbolRefAttr else operand.data
    return argument
