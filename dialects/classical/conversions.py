"""Conversions between floats, integers, angles and bit registers."""

from xdsl.dialects.builtin import IntegerType, f64, i32
from xdsl.ir import Attribute, SSAValue
from xdsl.irdl import irdl_op_definition, operand_def, traits_def
from xdsl.traits import Pure

from qstrata.dialects.classical.computations import ComputationOp
from qstrata.dialects.classical.types import AngleType, is_float, is_integer_like, width_of
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import MayFail


@irdl_op_definition
class CastOp(ComputationOp):
    """The same bits as an integer, an angle or a bit register."""

    name = "classical.cast"
    traits = traits_def(Pure())
    value = operand_def()

    def __init__(self, value: SSAValue, result_type: Attribute) -> None:
        super().__init__(operands=[value], result_types=[result_type])

    def verify_(self) -> None:
        is_typed = (
            is_integer_like(self.value.type)
            and is_integer_like(self.result.type)
            and width_of(self.value.type) == width_of(self.result.type)
        )
        require(is_typed, f"{self.name} takes and gives integers, angles or bit registers of one width")


@irdl_op_definition
class ToIntOp(ComputationOp):
    """The whole part of a float, wrapped. NaN and infinity are run-time errors."""

    name = "classical.to_int"
    traits = traits_def(MayFail())
    value = operand_def()

    def __init__(self, value: SSAValue, result_type: Attribute) -> None:
        super().__init__(operands=[value], result_types=[result_type])

    def verify_(self) -> None:
        is_typed = is_float(self.value.type) and isinstance(self.result.type, IntegerType)
        require(is_typed, f"{self.name} takes a float and gives an integer")


@irdl_op_definition
class ToAngleOp(ComputationOp):
    """The angle nearest to some radians. NaN and infinity are run-time errors."""

    name = "classical.to_angle"
    traits = traits_def(MayFail())
    value = operand_def()

    def __init__(self, value: SSAValue, result_type: Attribute) -> None:
        super().__init__(operands=[value], result_types=[result_type])

    def verify_(self) -> None:
        is_typed = is_float(self.value.type) and isinstance(self.result.type, AngleType)
        require(is_typed, f"{self.name} takes a float and gives an angle")


@irdl_op_definition
class ToRadiansOp(ComputationOp):
    """An angle as a real number in [0, 2π)."""

    name = "classical.to_radians"
    traits = traits_def(Pure())
    value = operand_def()

    def __init__(self, value: SSAValue, result_type: Attribute) -> None:
        super().__init__(operands=[value], result_types=[result_type])

    def verify_(self) -> None:
        is_typed = isinstance(self.value.type, AngleType) and is_float(self.result.type)
        require(is_typed, f"{self.name} takes an angle and gives a float")


class ToRegisterOp(ComputationOp):
    value = operand_def()

    def __init__(self, value: SSAValue) -> None:
        super().__init__(operands=[value], result_types=[i32])

    def verify_(self) -> None:
        is_typed = (self.value.type, self.result.type) == (f64, i32)
        require(is_typed, f"{self.name} takes an f64 and gives an i32")


@irdl_op_definition
class ToTicksOp(ToRegisterOp):
    """The nearest whole number of samples. One that is negative or does not fit is a run-time error."""

    name = "classical.to_ticks"
    traits = traits_def(MayFail())


@irdl_op_definition
class ToGainOp(ToRegisterOp):
    """An amplitude as a signed integer in which 2**30 is 1. One that does not fit is a run-time error."""

    name = "classical.to_gain"
    traits = traits_def(MayFail())


@irdl_op_definition
class ToHertzOp(ToRegisterOp):
    """The nearest whole number of hertz, signed. One that does not fit is a run-time error."""

    name = "classical.to_hertz"
    traits = traits_def(MayFail())
