"""Bit registers, angles and variables, and how the source's types are held."""

from functools import cache

from xdsl.dialects.builtin import Float16Type, Float32Type, Float64Type, IntegerType, f16, f32, f64
from xdsl.ir import Attribute, ParametrizedAttribute, TypeAttribute
from xdsl.irdl import irdl_attr_definition

from qstrata.dialects.source_types import SourceType
from qstrata.dialects.syntax import SizedType

FloatType = Float16Type | Float32Type | Float64Type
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
class RefType(ParametrizedAttribute, TypeAttribute):
    """A variable that holds a value of some type."""

    name = "classical.ref"
    element: Attribute


@cache
def integer(width: int) -> Attribute:
    return IntegerType(width)


def is_word(type_: Attribute) -> bool:
    return type(type_) in (IntegerType, BitsType, AngleType)


def is_float(type_: Attribute) -> bool:
    return type(type_) in _FLOAT_WIDTHS


def width_of(type_: Attribute) -> int:
    """The bits in a word or a float, and 0 for any other type."""
    # Exact types, since `isinstance` on xDSL's abstract classes is several times slower.
    if type(type_) is IntegerType:
        return type_.width.data
    if type(type_) is BitsType or type(type_) is AngleType:
        return type_.data
    return _FLOAT_WIDTHS.get(type(type_), 0)


@cache
def held_as(source: SourceType) -> Attribute:
    """The type of an input, an output or an extern's value. A duration crosses as seconds."""
    if source.kind in ("float", "duration"):
        return FLOATS[source.width]
    if source.kind == "angle":
        return AngleType(source.width)
    return BitsType(source.width) if source.is_register else integer(source.width)
