"""Arithmetic on floats that `arith` lacks, and on complex numbers."""

from xdsl.ir import SSAValue
from xdsl.irdl import irdl_op_definition, operand_def, traits_def
from xdsl.traits import Pure

from qstrata.dialects.classical.computations import ComputationOp
from qstrata.dialects.classical.types import FLOATS, ComplexType, is_float, width_of
from qstrata.dialects.ir.syntax import require


@irdl_op_definition
class FmodOp(ComputationOp):
    """The remainder of a division of floats, with the sign of the dividend."""

    name = "classical.fmod"
    traits = traits_def(Pure())
    lhs = operand_def()
    rhs = operand_def()

    def __init__(self, lhs: SSAValue, rhs: SSAValue) -> None:
        super().__init__(operands=[lhs, rhs], result_types=[lhs.type])

    def verify_(self) -> None:
        is_typed = is_float(self.result.type) and set(self.operand_types) == {self.result.type}
        require(is_typed, f"{self.name} takes and gives floats of one type")


@irdl_op_definition
class ComplexOp(ComputationOp):
    """A complex number from its real and imaginary parts."""

    name = "classical.complex"
    traits = traits_def(Pure())
    real = operand_def()
    imag = operand_def()

    def __init__(self, real: SSAValue, imag: SSAValue) -> None:
        super().__init__(operands=[real, imag], result_types=[ComplexType(width_of(real.type))])

    def verify_(self) -> None:
        is_typed = isinstance(self.result.type, ComplexType) and set(self.operand_types) == {
            FLOATS[self.result.type.data]
        }
        require(is_typed, f"{self.name} takes two floats and gives a complex number with parts as wide")


class ComplexPartOp(ComputationOp):
    value = operand_def()

    def __init__(self, value: SSAValue) -> None:
        super().__init__(operands=[value], result_types=[FLOATS[width_of(value.type) // 2]])

    def verify_(self) -> None:
        is_typed = isinstance(self.value.type, ComplexType) and self.result.type == FLOATS[self.value.type.data]
        require(is_typed, f"{self.name} takes a complex number and gives a float as wide as its parts")


@irdl_op_definition
class RealOp(ComplexPartOp):
    """The real part of a complex number."""

    name = "classical.real"
    traits = traits_def(Pure())


@irdl_op_definition
class ImagOp(ComplexPartOp):
    """The imaginary part of a complex number."""

    name = "classical.imag"
    traits = traits_def(Pure())


class ComplexBinaryOp(ComputationOp):
    lhs = operand_def()
    rhs = operand_def()

    def __init__(self, lhs: SSAValue, rhs: SSAValue) -> None:
        super().__init__(operands=[lhs, rhs], result_types=[lhs.type])

    def verify_(self) -> None:
        is_typed = isinstance(self.result.type, ComplexType) and set(self.operand_types) == {self.result.type}
        require(is_typed, f"{self.name} takes and gives complex numbers of one type")


@irdl_op_definition
class CaddOp(ComplexBinaryOp):
    """The sum of two complex numbers."""

    name = "classical.cadd"
    traits = traits_def(Pure())


@irdl_op_definition
class CsubOp(ComplexBinaryOp):
    """The difference of two complex numbers."""

    name = "classical.csub"
    traits = traits_def(Pure())


@irdl_op_definition
class CmulOp(ComplexBinaryOp):
    """The product of two complex numbers."""

    name = "classical.cmul"
    traits = traits_def(Pure())


@irdl_op_definition
class CdivOp(ComplexBinaryOp):
    """The quotient of two complex numbers."""

    name = "classical.cdiv"
    traits = traits_def(Pure())


@irdl_op_definition
class CpowOp(ComplexBinaryOp):
    """The principal value of a complex power."""

    name = "classical.cpow"
    traits = traits_def(Pure())


class ComplexFunctionOp(ComputationOp):
    value = operand_def()

    def __init__(self, value: SSAValue) -> None:
        super().__init__(operands=[value], result_types=[value.type])

    def verify_(self) -> None:
        is_typed = isinstance(self.result.type, ComplexType) and self.value.type == self.result.type
        require(is_typed, f"{self.name} takes and gives complex numbers of one type")


@irdl_op_definition
class CexpOp(ComplexFunctionOp):
    """The exponential of a complex number."""

    name = "classical.cexp"
    traits = traits_def(Pure())


@irdl_op_definition
class CsqrtOp(ComplexFunctionOp):
    """The principal square root of a complex number."""

    name = "classical.csqrt"
    traits = traits_def(Pure())
