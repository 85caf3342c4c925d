"""Constants of the types that `arith.constant` does not have."""

from typing import Any, Self

from xdsl.dialects.builtin import IntAttr, IntegerType
from xdsl.ir import Attribute
from xdsl.irdl import irdl_op_definition, prop_def, result_def, traits_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import Pure

from qstrata._base.diagnostics import Error
from qstrata.dialects.classical.types import (
    FLOATS,
    AngleType,
    ArrayType,
    BitsType,
    ComplexType,
    is_float,
    is_integer_like,
    width_of,
)
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.arithmetic import float_bits, float_from, join_words, split_word


def parts_of(bits: int, type_: ComplexType | ArrayType) -> tuple[list[int], Attribute]:
    """The bits of each part of a complex number or element of an array, and their type."""
    part = FLOATS[type_.data] if isinstance(type_, ComplexType) else type_.element
    return split_word(bits, width_of(part), width_of(type_) // width_of(part)), part


def _spell(bits: int, type_: Attribute) -> str:
    if isinstance(type_, ComplexType | ArrayType):
        parts, part = parts_of(bits, type_)
        return f"[{', '.join(_spell(one, part) for one in parts)}]"
    if isinstance(type_, BitsType | AngleType):
        return f'"{bits:0{type_.data}b}"'
    return syntax.format_number(float_from(bits, width_of(type_)) if is_float(type_) else bits)


def _packed(literal: Any, type_: Attribute) -> int:
    width = width_of(type_)
    if isinstance(type_, ComplexType | ArrayType) and isinstance(literal, list):
        parts, part = parts_of(0, type_)
        return join_words([_packed(item, part) for item, _ in zip(literal, parts, strict=True)], width_of(part))
    if isinstance(literal, str) and is_integer_like(type_) and len(literal) == width and not literal.strip("01"):
        return int(literal, 2)
    if isinstance(literal, int | float) and is_float(type_):
        return float_bits(literal, width)
    if isinstance(literal, int) and isinstance(type_, IntegerType) and literal >> width == 0:
        return literal
    raise ValueError(literal)


@irdl_op_definition
class ConstantOp(Op):
    """A bit register or an angle, with bit 0 on the right; or a complex number or an array, in brackets.

    %c = classical.constant "0110" : !classical.angle<4>
    %z = classical.constant [[1.0, 0.0], [0.0, -2.5]] : !classical.array<2 x !classical.complex<64>>
    """

    name = "classical.constant"
    value = prop_def(IntAttr)
    result = result_def()
    traits = traits_def(Pure())

    def __init__(self, literal: str | list[Any], result_type: Attribute) -> None:
        """The literal is as in the text of the op: a string of bits, or a list of parts."""
        try:
            value = IntAttr(_packed(literal, result_type))
        except (ValueError, OverflowError):
            raise Error(f"{literal!r} is not a value of {result_type}") from None
        super().__init__(result_types=[result_type], properties={"value": value})

    def print(self, printer: Printer) -> None:
        printer.print_string(f" {_spell(self.value.data, self.result.type)}")
        syntax.print_attributes(printer, self)
        printer.print_string(f" : {self.result.type}")

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        def parse_literal() -> Any:
            parts = parser.parse_optional_comma_separated_list(parser.Delimiter.SQUARE, parse_literal)
            bits = parser.parse_optional_str_literal() if parts is None else None
            return syntax.parse_number(parser) if parts is None and bits is None else parts or bits

        start = parser.pos
        literal, attributes = parse_literal(), parser.parse_optional_attr_dict()
        parser.parse_punctuation(":")
        type_ = parser.parse_type()
        try:
            bits = _packed(literal, type_)
        except (ValueError, OverflowError):
            wanted = (
                "a value of" if isinstance(type_, ComplexType | ArrayType) else "a string of zeros and ones as wide as"
            )
            parser.raise_error(f"expected {wanted} {type_}", start)
        return cls.create(result_types=[type_], properties={"value": IntAttr(bits)}, attributes=attributes)

    def verify_(self) -> None:
        is_ours = isinstance(self.result.type, BitsType | AngleType | ComplexType | ArrayType)
        require(is_ours, "the result is a bit register or an angle, or a complex number or an array")
        require(self.value.data >> width_of(self.result.type) == 0, "the value does not fit its type")
