"""Instructions of the global controller that name a `controller.declare` by its position in its table."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ArrayAttr
from xdsl.ir import Attribute
from xdsl.irdl import irdl_op_definition, prop_def

from qstrata.dialects.controller.operands import (
    ImmediateAttr,
    RegisterAttr,
    Value,
    ValueAttr,
    operand_of,
    value_attr,
)
from qstrata.dialects.controller.programs import InstructionOp
from qstrata.dialects.semantics.instructions import Argument


@irdl_op_definition
class InputOp(InstructionOp):
    """Read a declared input.

    controller.input(r0, 0)
    """

    name = "controller.input"
    destination = prop_def(RegisterAttr)
    entry = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, entry: int) -> None:
        super().__init__(properties={"destination": destination, "entry": ImmediateAttr(entry)})


@irdl_op_definition
class OutputOp(InstructionOp):
    """Write a declared output.

    controller.output(r0, 0)
    """

    name = "controller.output"
    source = prop_def(ValueAttr)
    entry = prop_def(ImmediateAttr)

    def __init__(self, source: Value, entry: int) -> None:
        super().__init__(properties={"source": value_attr(source), "entry": ImmediateAttr(entry)})


@irdl_op_definition
class ExternOp(InstructionOp):
    """Start a call to a declared extern.

    controller.extern(r0, 0, r1, 2.5)
    """

    name = "controller.extern"
    destination = prop_def(RegisterAttr)
    entry = prop_def(ImmediateAttr)
    sources = prop_def(ArrayAttr[ValueAttr])

    def __init__(self, destination: RegisterAttr, entry: int, sources: Sequence[Value] = ()) -> None:
        values = ArrayAttr(map(value_attr, sources))
        super().__init__(properties={"destination": destination, "entry": ImmediateAttr(entry), "sources": values})

    @classmethod
    def properties_for(cls, mnemonic: str, arguments: tuple[Argument, ...]) -> dict[str, Attribute]:
        destination, entry, *sources = (operand_of("a", argument) for argument in arguments)
        return {"destination": destination, "entry": entry, "sources": ArrayAttr(sources)}


@irdl_op_definition
class FetchOp(InstructionOp):
    """Take the new value of a mutable array of the latest extern call.

    controller.fetch(r1, 0)
    """

    name = "controller.fetch"
    destination = prop_def(RegisterAttr)
    array = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, array: int) -> None:
        super().__init__(properties={"destination": destination, "array": ImmediateAttr(array)})


@irdl_op_definition
class AssertOp(InstructionOp):
    """Stop with a declared run-time error if a value is zero.

    controller.assert(r0, 0)
    """

    name = "controller.assert"
    condition = prop_def(ValueAttr)
    entry = prop_def(ImmediateAttr)

    def __init__(self, condition: Value, entry: int) -> None:
        super().__init__(properties={"condition": value_attr(condition), "entry": ImmediateAttr(entry)})
