"""Arithmetic on integers and bits that can fail, or that `arith` leaves undefined."""

from xdsl.dialects.builtin import IntAttr, IntegerType, i1
from xdsl.ir import SSAValue
from xdsl.irdl import irdl_op_definition, operand_def, prop_def, traits_def
from xdsl.traits import Pure

from qstrata.dialects.classical.computations import ComputationOp
from qstrata.dialects.classical.types import is_integer_like, width_of
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import MayFail


class IntegerBinaryOp(ComputationOp):
    lhs = operand_def()
    rhs = operand_def()

    def __init__(self, lhs: SSAValue, rhs: SSAValue) -> None:
        super().__init__(operands=[lhs, rhs], result_types=[lhs.type])

    def verify_(self) -> None:
        is_typed = isinstance(self.result.type, IntegerType) and set(self.operand_types) == {self.result.type}
        require(is_typed, f"{self.name} takes and gives integers of one type")


@irdl_op_definition
class SdivOp(IntegerBinaryOp):
    """Divide signed integers, rounding toward zero. A divisor of zero is a run-time error."""

    name = "classical.sdiv"
    traits = traits_def(MayFail())


@irdl_op_definition
class UdivOp(IntegerBinaryOp):
    """Divide unsigned integers. A divisor of zero is a run-time error."""

    name = "classical.udiv"
    traits = traits_def(MayFail())


@irdl_op_definition
class SremOp(IntegerBinaryOp):
    """The remainder of `sdiv`, with the sign of the dividend."""

    name = "classical.srem"
    traits = traits_def(MayFail())


@irdl_op_definition
class UremOp(IntegerBinaryOp):
    """The remainder of `udiv`."""

    name = "classical.urem"
    traits = traits_def(MayFail())


@irdl_op_definition
class SpowOp(IntegerBinaryOp):
    """Raise a signed integer to a power. A negative exponent is a run-time error."""

    name = "classical.spow"
    traits = traits_def(MayFail())


@irdl_op_definition
class UpowOp(IntegerBinaryOp):
    """Raise an unsigned integer to a power."""

    name = "classical.upow"
    traits = traits_def(Pure())


class ShiftOp(ComputationOp):
    value = operand_def()
    distance = operand_def()

    def __init__(self, value: SSAValue, distance: SSAValue) -> None:
        super().__init__(operands=[value, distance], result_types=[value.type])

    def verify_(self) -> None:
        is_typed = (
            is_integer_like(self.result.type)
            and self.value.type == self.result.type
            and isinstance(self.distance.type, IntegerType)
        )
        require(
            is_typed,
            f"{self.name} takes an integer, an angle or a bit register, and a distance, and gives the first's type",
        )


@irdl_op_definition
class ShlOp(ShiftOp):
    """Shift left by any unsigned distance."""

    name = "classical.shl"
    traits = traits_def(Pure())


@irdl_op_definition
class ShrOp(ShiftOp):
    """Shift right by any unsigned distance, filling with zeros."""

    name = "classical.shr"
    traits = traits_def(Pure())


@irdl_op_definition
class SarOp(ShiftOp):
    """Shift right by any unsigned distance, filling with the sign."""

    name = "classical.sar"
    traits = traits_def(Pure())


@irdl_op_definition
class RotlOp(ShiftOp):
    """Rotate left by any unsigned distance."""

    name = "classical.rotl"
    traits = traits_def(Pure())


@irdl_op_definition
class GetBitOp(ComputationOp):
    """One bit of an integer, an angle or a bit register.

    %b = classical.get_bit %v [2] : (i8) -> i1
    """

    name = "classical.get_bit"
    traits = traits_def(Pure())
    value = operand_def()
    at = prop_def(IntAttr)

    def __init__(self, value: SSAValue, position: int) -> None:
        super().__init__(operands=[value], result_types=[i1], properties={"at": IntAttr(position)})

    def verify_(self) -> None:
        is_typed = is_integer_like(self.value.type) and self.result.type == i1
        require(is_typed, f"{self.name} takes an integer, an angle or a bit register, and gives an i1")
        require(0 <= self.at.data < width_of(self.value.type), f"there is no bit {self.at.data}")


@irdl_op_definition
class SetBitOp(ComputationOp):
    """An integer, an angle or a bit register with one bit replaced.

    %w = classical.set_bit %v, %b [2] : (i8, i1) -> i8
    """

    name = "classical.set_bit"
    traits = traits_def(Pure())
    value = operand_def()
    bit = operand_def()
    at = prop_def(IntAttr)

    def __init__(self, value: SSAValue, bit: SSAValue, position: int) -> None:
        super().__init__(operands=[value, bit], result_types=[value.type], properties={"at": IntAttr(position)})

    def verify_(self) -> None:
        is_typed = is_integer_like(self.result.type) and self.operand_types == (self.result.type, i1)
        require(is_typed, f"{self.name} takes an integer, an angle or a bit register, and an i1")
        require(0 <= self.at.data < width_of(self.value.type), f"there is no bit {self.at.data}")
