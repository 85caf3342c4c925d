"""Indices and the elements of arrays."""

from xdsl.dialects.builtin import IntAttr, i64
from xdsl.ir import SSAValue
from xdsl.irdl import irdl_op_definition, operand_def, prop_def, traits_def
from xdsl.traits import Pure

from qstrata.dialects.classical.computations import ComputationOp
from qstrata.dialects.classical.types import ArrayType
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import MayFail


@irdl_op_definition
class IndexOp(ComputationOp):
    """An index into something of a size, counted from the start. One that is out of range is a run-time error.

    %j = classical.index %i [4] : (i64) -> i64
    """

    name = "classical.index"
    traits = traits_def(MayFail())
    value = operand_def()
    at = prop_def(IntAttr)

    def __init__(self, value: SSAValue, size: int) -> None:
        super().__init__(operands=[value], result_types=[i64], properties={"at": IntAttr(size)})

    def verify_(self) -> None:
        is_typed = self.value.type == self.result.type == i64
        require(is_typed, f"{self.name} takes and gives an i64")
        require(self.at.data > 0, "a size is positive")


@irdl_op_definition
class GetElementOp(ComputationOp):
    """The element of an array at an index, which is in range (see `classical.index`)."""

    name = "classical.get_element"
    traits = traits_def(Pure())
    array = operand_def()
    index = operand_def()

    def __init__(self, array: SSAValue, index: SSAValue) -> None:
        assert isinstance(array.type, ArrayType), "only an array has elements"
        super().__init__(operands=[array, index], result_types=[array.type.element])

    def verify_(self) -> None:
        is_typed = isinstance(self.array.type, ArrayType) and (self.array.type.element, self.index.type) == (
            self.result.type,
            i64,
        )
        require(is_typed, f"{self.name} takes an array and an i64, and gives an element")


@irdl_op_definition
class SetElementOp(ComputationOp):
    """An array with the element at an index replaced."""

    name = "classical.set_element"
    traits = traits_def(Pure())
    element = operand_def()
    array = operand_def()
    index = operand_def()

    def __init__(self, element: SSAValue, array: SSAValue, index: SSAValue) -> None:
        super().__init__(operands=[element, array, index], result_types=[array.type])

    def verify_(self) -> None:
        is_typed = isinstance(self.result.type, ArrayType) and self.operand_types == (
            self.result.type.element,
            self.result.type,
            i64,
        )
        require(is_typed, f"{self.name} takes an element, an array and an i64, and gives the array")
