"""Ops on bit registers, angles, complex numbers and arrays, and the arithmetic that `arith` cannot state exactly."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self

from xdsl.dialects.builtin import IntAttr, IntegerType, f64, i1, i32, i64
from xdsl.ir import Attribute
from xdsl.irdl import IRDLOperation, irdl_op_definition, opt_prop_def, prop_def, result_def, traits_def, var_operand_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import Pure

from qstrata.dialects import syntax
from qstrata.dialects.arithmetic import PRIMITIVES, float_bits, float_from, join_words, split_word
from qstrata.dialects.classical.types import (
    FLOATS,
    AngleType,
    ArrayType,
    BitsType,
    ComplexType,
    is_float,
    is_word,
    width_of,
)
from qstrata.dialects.syntax import require


def parts_of(word: int, type_: ComplexType | ArrayType) -> tuple[list[int], Attribute]:
    """The bits of each part of a complex number or element of an array, and their type."""
    part = FLOATS[type_.data] if isinstance(type_, ComplexType) else type_.element
    return split_word(word, width_of(part), width_of(type_) // width_of(part)), part


def _spell(word: int, type_: Attribute) -> str:
    if isinstance(type_, ComplexType | ArrayType):
        words, part = parts_of(word, type_)
        return f"[{', '.join(_spell(bits, part) for bits in words)}]"
    if isinstance(type_, BitsType | AngleType):
        return f'"{word:0{type_.data}b}"'
    return syntax.format_number(float_from(word, width_of(type_)) if is_float(type_) else word)


def _packed(literal: Any, type_: Attribute) -> int:
    width = width_of(type_)
    if isinstance(type_, ComplexType | ArrayType) and isinstance(literal, list):
        words, part = parts_of(0, type_)
        return join_words([_packed(item, part) for item, _ in zip(literal, words, strict=True)], width_of(part))
    if isinstance(literal, str) and is_word(type_) and len(literal) == width and not literal.strip("01"):
        return int(literal, 2)
    if isinstance(literal, int | float) and is_float(type_):
        return float_bits(literal, width)
    if isinstance(literal, int) and isinstance(type_, IntegerType) and literal >> width == 0:
        return literal
    raise ValueError(literal)


@irdl_op_definition
class ConstantOp(IRDLOperation):
    """A bit register or an angle, with bit 0 on the right; or a complex number or an array, in brackets.

    %c = classical.constant "0110" : !classical.angle<4>
    %z = classical.constant [[1.0, 0.0], [0.0, -2.5]] : !classical.array<2 x !classical.complex<64>>
    """

    name = "classical.constant"
    value = prop_def(IntAttr)
    result = result_def()
    traits = traits_def(Pure())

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
            word = _packed(literal, type_)
        except (ValueError, OverflowError):
            wanted = (
                "a value of" if isinstance(type_, ComplexType | ArrayType) else "a string of zeros and ones as wide as"
            )
            parser.raise_error(f"expected {wanted} {type_}", start)
        return cls.create(result_types=[type_], properties={"value": IntAttr(word)}, attributes=attributes)

    def verify_(self) -> None:
        is_ours = isinstance(self.result.type, BitsType | AngleType | ComplexType | ArrayType)
        require(is_ours, "the result is a bit register or an angle, or a complex number or an array")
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
_ON_COMPLEX: tuple[Rule, str] = (
    lambda given, result: isinstance(result, ComplexType) and set(given) == {result},
    "takes and gives complex numbers of one type",
)
_PART: tuple[Rule, str] = (
    lambda given, result: isinstance(given[0], ComplexType) and result == FLOATS[given[0].data],
    "takes a complex number and gives a float as wide as its parts",
)
_TO_REGISTER: tuple[Rule, str] = lambda given, result: (given[0], result) == (f64, i32), "takes an f64 and gives an i32"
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
    "complex": (
        (
            lambda given, result: isinstance(result, ComplexType) and set(given) == {FLOATS[result.data]},
            "takes two floats and gives a complex number with parts as wide",
        ),
        "A complex number from its real and imaginary parts.",
    ),
    "real": (_PART, "The real part of a complex number."),
    "imag": (_PART, "The imaginary part of a complex number."),
    "cadd": (_ON_COMPLEX, "The sum of two complex numbers."),
    "csub": (_ON_COMPLEX, "The difference of two complex numbers."),
    "cmul": (_ON_COMPLEX, "The product of two complex numbers."),
    "cdiv": (_ON_COMPLEX, "The quotient of two complex numbers."),
    "cpow": (_ON_COMPLEX, "The principal value of a complex power."),
    "cexp": (_ON_COMPLEX, "The exponential of a complex number."),
    "csqrt": (_ON_COMPLEX, "The principal square root of a complex number."),
    "get_element": (
        (
            lambda given, result: isinstance(given[0], ArrayType) and (given[0].element, given[1]) == (result, i64),
            "takes an array and an i64, and gives an element",
        ),
        "The element of an array at an index, which is in range (see `classical.index`).",
    ),
    "set_element": (
        (
            lambda given, result: isinstance(result, ArrayType) and tuple(given) == (result.element, result, i64),
            "takes an element, an array and an i64, and gives the array",
        ),
        "An array with the element at an index replaced.",
    ),
    "to_ticks": (
        _TO_REGISTER,
        "The whole number of samples nearest to a real one. Faults if that is negative or does not fit.",
    ),
    "to_gain": (_TO_REGISTER, "An amplitude as a signed word in which 2**30 is 1. Faults if it does not fit."),
    "to_hertz": (_TO_REGISTER, "The whole number of hertz nearest to a real one, signed. Faults if it does not fit."),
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
WORD_OPS |= {"get_float": WORD_OPS["get_element"], "set_float": WORD_OPS["set_element"]}
