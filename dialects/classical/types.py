"""Bit registers, angles, complex numbers, arrays and variables, and the IR type of each type of the source."""

from collections.abc import Iterable
from functools import cache

from xdsl.dialects.builtin import IntAttr, IntegerType, f16, f32, f64
from xdsl.ir import Attribute, ParametrizedAttribute, TypeAttribute
from xdsl.irdl import irdl_attr_definition
from xdsl.parser import AttrParser
from xdsl.printer import Printer

from qstrata.dialects.ir.syntax import SizedType, require
from qstrata.dialects.semantics.source_types import SourceType

FLOATS: dict[int, Attribute] = {16: f16, 32: f32, 64: f64}
_FLOAT_WIDTHS = {type(type_): width for width, type_ in FLOATS.items()}


@irdl_attr_definition
class BitsType(SizedType):
    """A register of bits; bit 0 is the least significant."""

    name = "classical.bits"


@irdl_attr_definition
class AngleType(SizedType):
    """A fraction of a turn in fixed point; the top bit is π."""

    name = "classical.angle"


@irdl_attr_definition
class ComplexType(SizedType):
    """A complex number with two floats of this width."""

    name = "classical.complex"

    def verify(self) -> None:
        require(self.data in FLOATS, "the parts of a complex number have 16, 32 or 64 bits")


@irdl_attr_definition
class ArrayType(ParametrizedAttribute, TypeAttribute):
    """A sequence of values, written `<6 x i8>`. An array of several dimensions is flat here, its last index fastest."""

    name = "classical.array"
    count: IntAttr
    element: Attribute

    @classmethod
    def parse_parameters(cls, parser: AttrParser) -> list[Attribute]:
        with parser.in_angle_brackets():
            count = IntAttr(parser.parse_integer(allow_boolean=False))
            parser.parse_keyword("x")
            return [count, parser.parse_type()]

    def print_parameters(self, printer: Printer) -> None:
        printer.print_string(f"<{self.count.data} x {self.element}>")

    def verify(self) -> None:
        is_scalar = width_of(self.element) and not isinstance(self.element, ArrayType)
        require(self.count.data > 0 and is_scalar, "an array holds at least one scalar")


@irdl_attr_definition
class RefType(ParametrizedAttribute, TypeAttribute):
    """A variable that holds a value of some type."""

    name = "classical.ref"
    element: Attribute


@cache
def integer(width: int) -> Attribute:
    return IntegerType(width)


def is_integer_like(type_: Attribute) -> bool:
    return type(type_) in (IntegerType, BitsType, AngleType)


def is_float(type_: Attribute) -> bool:
    return type(type_) in _FLOAT_WIDTHS


def width_of(type_: Attribute) -> int:
    """The bits in a number, an angle, a bit register or an array, and 0 for any other type."""
    # Exact types, since `isinstance` on xDSL's abstract classes is several times slower.
    if type(type_) is IntegerType:
        return int(type_.width.data)
    if type(type_) is BitsType or type(type_) is AngleType:
        return type_.data
    if type(type_) is ComplexType:
        return 2 * type_.data
    if type(type_) is ArrayType:
        return type_.count.data * width_of(type_.element)
    return _FLOAT_WIDTHS.get(type(type_), 0)


def first_unsupported(types: Iterable[Attribute]) -> Attribute | None:
    """The first built-in type of MLIR that qstrata has no arithmetic for, such as `index`, `bf16` or a vector."""
    return next((type_ for type_ in types if not width_of(type_) and "." not in type_.name), None)


@cache
def ir_type_of(source: SourceType) -> Attribute:
    """The type of an input, an output or an extern's value. A duration crosses as seconds."""
    if source.element is not None:
        return ArrayType(IntAttr(max(1, source.elements)), ir_type_of(source.element))
    if source.kind == "complex":
        return ComplexType(source.part.width)
    if source.kind in ("float", "duration"):
        return FLOATS[source.width]
    if source.kind == "angle":
        return AngleType(source.width)
    return BitsType(source.width) if source.is_register else integer(source.width)
