"""Pieces of custom syntax, and of verifiers, that several dialects share."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from xdsl.ir import Attribute, Block, Data, Operation, Region, SSAValue, TypeAttribute
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import IsTerminator
from xdsl.utils.exceptions import VerifyException

T = TypeVar("T")


def require(condition: object, message: str) -> None:
    if not condition:
        raise VerifyException(message)


class SizedType(Data[int], TypeAttribute):
    """A type whose one parameter is its size."""

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> int:
        with parser.in_angle_brackets():
            return parser.parse_integer(allow_boolean=False)

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{self.data}>")

    def verify(self) -> None:
        require(self.data > 0, f"the size of a {self.name} is positive")


def describe(types: Iterable[Attribute]) -> str:
    return f"({', '.join(map(str, types))})"


def require_types(found: Iterable[Attribute], wanted: Iterable[Attribute], what: str) -> None:
    found, wanted = tuple(found), tuple(wanted)
    if found != wanted:
        raise VerifyException(f"{what} must have types {describe(wanted)}, not {describe(found)}")


def format_number(number: int | float) -> str:
    """The shortest text that xDSL's lexer reads back as the same number."""
    if isinstance(number, int):
        return hex(number) if number >> 64 > 0 else str(number)
    text = repr(float(number))
    return text if "." in text or not math.isfinite(number) else text.replace("e", ".0e")


def parse_optional_number(parser: AttrParser) -> int | float | None:
    negative = parser.parse_optional_punctuation("-") is not None
    special = parser.parse_optional_keyword("inf") or parser.parse_optional_keyword("nan")
    number = float(special) if special else parser.parse_optional_number()
    if number is None and negative:
        parser.raise_error("expected a number")
    return -number if number is not None and negative else number


def parse_number(parser: AttrParser) -> int | float:
    return parser.expect(lambda: parse_optional_number(parser), "expected a number")


def parse_parenthesized(parser: AttrParser, parse: Callable[[], T]) -> list[T]:
    """A list in parentheses, which may be left out when it is empty."""
    return parser.parse_optional_comma_separated_list(parser.Delimiter.PAREN, parse) or []


def print_operands(printer: Printer, operands: Sequence[SSAValue]) -> None:
    if operands:
        printer.print_string(" ")
        printer.print_list(operands, printer.print_ssa_value)


def parse_operands(parser: Parser, type_: Attribute) -> list[SSAValue]:
    """Operands of one type, of which there is at least one."""
    names = parser.parse_comma_separated_list(parser.Delimiter.NONE, parser.parse_unresolved_operand)
    return [parser.resolve_operand(name, type_) for name in names]


def print_typed(printer: Printer, value: SSAValue) -> None:
    printer.print_ssa_value(value)
    printer.print_string(" : ")
    printer.print_attribute(value.type)


def parse_optional_typed(parser: Parser, default: Attribute | None = None) -> SSAValue | None:
    """`%value : type`, where the type may be left out if there is a default."""
    name = parser.parse_optional_unresolved_operand()
    if name is None:
        return None
    if parser.parse_optional_punctuation(":"):
        return parser.resolve_operand(name, parser.parse_type())
    if default is None:
        parser.raise_error("expected ':' and a type")
    return parser.resolve_operand(name, default)


def parse_typed(parser: Parser) -> SSAValue:
    return parser.expect(lambda: parse_optional_typed(parser), "expected an operand")


def print_results(printer: Printer, types: Sequence[Attribute]) -> None:
    if types:
        printer.print_string(f" -> {describe(types)}")


def parse_results(parser: Parser) -> list[Attribute]:
    if not parser.parse_optional_punctuation("->"):
        return []
    return list(parser.parse_comma_separated_list(parser.Delimiter.PAREN, parser.parse_type))


def print_body(printer: Printer, region: Region, implicit: type[Operation] | None = None) -> None:
    """A region whose arguments the op has printed, without an `implicit` terminator that says nothing."""
    last = region.block.last_op
    silent = type(last) is implicit and last is not None and not last.operands and not last.attributes
    printer.print_string(" ")
    printer.print_region(
        region,
        print_entry_block_args=False,
        print_empty_block=False,
        print_block_terminators=printer.print_debuginfo or not silent,
    )


def parse_body(
    parser: Parser, arguments: Sequence[Parser.Argument] = (), implicit: type[Operation] | None = None
) -> Region:
    region = parser.parse_region(arguments)
    if not region.blocks:
        region.add_block(Block())
    block = region.blocks[0]
    if implicit and (block.last_op is None or not block.last_op.has_trait(IsTerminator)):
        block.add_op(implicit.create())
    return region


def print_attributes(printer: Printer, op: Operation) -> None:
    """Discardable attributes, which follow a keyword where a region might be meant."""
    printer.print_op_attributes(op.attributes, print_keyword=bool(op.regions))


def parse_region_attributes(parser: Parser) -> dict[str, Attribute]:
    found = parser.parse_optional_attr_dict_with_keyword()
    return dict(found.data) if found else {}
