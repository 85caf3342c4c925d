"""Ops on bit registers and angles, and the arithmetic that `arith` cannot state exactly."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Self

from xdsl.dialects.builtin import IntAttr, IntegerType, i1, i64
from xdsl.ir import Attribute
from xdsl.irdl import IRDLOperation, irdl_op_definition, opt_prop_def, prop_def, result_def, traits_def, var_operand_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import Pure

from qstrata.dialects import syntax
from qstrata.dialects.arithmetic import PRIMITIVES
from qstrata.dialects.classical.types import AngleType, BitsType, is_float, is_word, width_of
from qstrata.dialects.syntax import require


@irdl_op_definition
class ConstantOp(IRDLOperation):
    """A bit register or an angle, with bit 0 on the right.

    %c = classical.constant "0110" : !classical.angle<4>
    """

    name = "classical.constant"
    value = prop_def(IntAttr)
    result = result_def()
    traits = traits_def(Pure())

    def print(self, printer: Printer) -> None:
        printer.print_string(f' "{self.value.data:0{width_of(self.result.type)}b}"')
        syntax.print_attributes(printer, self)
        printer.print_string(f" : {self.result.type}")

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        bits = parser.parse_str_literal()
        attributes = parser.parse_optional_attr_dict()
        parser.parse_punctuation(":")
        type_ = parser.parse_type()
        if not bits or bits.strip("01") or len(bits) != width_of(type_):
            parser.raise_error(f"expected a string of zeros and ones as wide as {type_}")
        properties = {"value": IntAttr(int(bits, 2))}
        return cls.create(result_types=[type_], properties=properties, attributes=attributes)

    def verify_(self) -> None:
        require(isinstance(self.result.type, BitsType | AngleType), "the result is a bit register or an angle")
        require(self.value.data >> width_of(self.result.type) == 0, "the value does not fit its type")


Rule = Callable[[Sequence[Attribute], Attribute], bool]


class WordOp(IRDLOperation):
    """One primitive of the arithmetic. `at` is its last operand where that is always a constant.

    %r = classical.shl %a, %n : (!classical.bits<4>, i64) -> !classical.bits<4>
    """

    PRIMITIVE: ClassVar[str]
    RULE: ClassVar[tuple[Rule, str]]
    arguments = var_operand_def()
    at = opt_prop_def(IntAttr)
    result = result_def()

    def print(self, printer: Printer) -> None:
        syntax.print_operands(printer, self.arguments)
        if self.at is not None:
            printer.print_string(f" [{self.at.data}]")
        syntax.print_attributes(printer, self)
        printer.print_string(f" : {syntax.describe(self.operand_types)} -> {self.result.type}")

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        names = parser.parse_comma_separated_list(parser.Delimiter.NONE, parser.parse_unresolved_operand)
        properties = {}
        if parser.parse_optional_punctuation("["):
            properties["at"] = IntAttr(parser.parse_integer())
            parser.parse_punctuation("]")
        attributes = parser.parse_optional_attr_dict()
        parser.parse_punctuation(":")
        signature = parser.parse_function_type()
        operands = parser.resolve_operands(names, signature.inputs.data, parser.pos)
        return cls.create(
            operands=operands, result_types=signature.outputs.data, properties=properties, attributes=attributes
        )

    def verify_(self) -> None:
        has_constant = self.PRIMITIVE in TAKE_A_CONSTANT
        count = len(PRIMITIVES[self.PRIMITIVE].operands) - has_constant
        require(len(self.arguments) == count, f"{self.name} takes {count} operands")
        require((self.at is not None) == has_constant, f"{self.name} takes {'one' if has_constant else 'no'} [number]")
        holds, wording = self.RULE
        require(holds(self.operand_types, self.result.type), f"{self.name} {wording}")
        if self.at is not None and self.PRIMITIVE == "index":
            require(self.at.data > 0, "a size is positive")
        elif self.at is not None:
            require(0 <= self.at.data < width_of(self.arguments[0].type), f"there is no bit {self.at.data}")


TAKE_A_CONSTANT = ("get_bit", "set_bit", "index")

_DIVISION: tuple[Rule, str] = (
    lambda given, result: isinstance(result, IntegerType) and all(type_ == result for type_ in given),
    "takes and gives integers of one type",
)
_SHIFT: tuple[Rule, str] = (
    lambda given, result: is_word(result) and given[0] == result and isinstance(given[1], IntegerType),
    "takes a word and an integer, and gives a word of the same type",
)
_RULES: dict[str, tuple[tuple[Rule, str], str]] = {
    "sdiv": (_DIVISION, "Divide signed integers, rounding toward zero. Faults on a divisor of zero."),
    "udiv": (_DIVISION, "Divide unsigned integers. Faults on a divisor of zero."),
    "srem": (_DIVISION, "The remainder of `sdiv`, with the sign of the dividend."),
    "urem": (_DIVISION, "The remainder of `udiv`."),
    "spow": (_DIVISION, "Raise a signed integer to a power. Faults on a negative exponent."),
    "upow": (_DIVISION, "Raise an unsigned integer to a power."),
    "shl": (_SHIFT, "Shift a word left by any unsigned distance."),
    "shr": (_SHIFT, "Shift a word right by any unsigned distance, filling with zeros."),
    "sar": (_SHIFT, "Shift a word right by any unsigned distance, filling with its sign."),
    "rotl": (_SHIFT, "Rotate a word left by any unsigned distance."),
    "fmod": (
        (lambda given, result: is_float(result) and set(given) == {result}, "takes and gives floats of one type"),
        "The remainder of a division of floats, with the sign of the dividend.",
    ),
    "get_bit": (
        (lambda given, result: is_word(given[0]) and result == i1, "takes a word and gives an i1"),
        "One bit of a word.",
    ),
    "set_bit": (
        (lambda given, result: is_word(result) and tuple(given) == (result, i1), "takes a word and an i1"),
        "A word with one bit replaced.",
    ),
    "index": (
        (lambda given, result: given[0] == result == i64, "takes and gives an i64"),
        "An index into something of a size, counted from the start. Faults if it is out of range.",
    ),
    "cast": (
        (
            lambda given, result: is_word(given[0]) and is_word(result) and width_of(given[0]) == width_of(result),
            "takes and gives words of one width",
        ),
        "The same bits as another type of word.",
    ),
    "to_int": (
        (
            lambda given, result: is_float(given[0]) and isinstance(result, IntegerType),
            "takes a float and gives an integer",
        ),
        "The whole part of a float, wrapped. Faults on NaN and infinity.",
    ),
    "to_angle": (
        (
            lambda given, result: is_float(given[0]) and isinstance(result, AngleType),
            "takes a float and gives an angle",
        ),
        "The angle nearest to some radians. Faults on NaN and infinity.",
    ),
    "to_radians": (
        (
            lambda given, result: isinstance(given[0], AngleType) and is_float(result),
            "takes an angle and gives a float",
        ),
        "An angle as a real number in [0, 2π).",
    ),
}


def _define(name: str, rule: tuple[Rule, str], summary: str) -> type[WordOp]:
    primitive = "move" if name == "cast" else name
    # An op that can fault has no trait, so that no pass of xDSL deletes or moves it.
    traits = traits_def() if PRIMITIVES[primitive].faults else traits_def(Pure())
    fields = {"name": f"classical.{name}", "__doc__": summary, "traits": traits}
    defined: type[WordOp] = irdl_op_definition(type(f"{name.title().replace('_', '')}Op", (WordOp,), fields))
    defined.PRIMITIVE, defined.RULE = primitive, rule
    return defined


WORD_OPS = {op.PRIMITIVE: op for op in (_define(name, *entry) for name, entry in _RULES.items())}
