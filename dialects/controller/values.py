"""Instructions that compute values, and move them between registers and memory."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ArrayAttr, StringAttr
from xdsl.ir import Attribute
from xdsl.irdl import irdl_op_definition, prop_def
from xdsl.parser import Parser
from xdsl.printer import Printer

from qstrata.dialects.controller.operands import (
    ImmediateAttr,
    RegisterAttr,
    Value,
    ValueAttr,
    operand_of,
    value_attr,
)
from qstrata.dialects.controller.programs import InstructionOp
from qstrata.dialects.ir.fast_ir import wrap_data
from qstrata.dialects.semantics.instructions import FORMS, Argument


@irdl_op_definition
class ComputeOp(InstructionOp):
    """An arithmetic instruction, with its widths.

    controller.compute add.32(r0, r1, 1)
    """

    name = "controller.compute"
    operation = prop_def(StringAttr)
    destination = prop_def(RegisterAttr)
    sources = prop_def(ArrayAttr[ValueAttr])

    def __init__(self, operation: str, destination: RegisterAttr, sources: Sequence[Value]) -> None:
        values = ArrayAttr(map(value_attr, sources))
        super().__init__(properties={"operation": StringAttr(operation), "destination": destination, "sources": values})

    @classmethod
    def operand_names(cls) -> tuple[str, ...]:
        return "destination", "sources"

    @classmethod
    def has_mnemonic(cls, mnemonic: str) -> bool:
        return mnemonic not in FORMS

    @classmethod
    def properties_for(cls, mnemonic: str, arguments: tuple[Argument, ...]) -> dict[str, Attribute]:
        destination, *sources = (operand_of("a", argument) for argument in arguments)
        operation, values = wrap_data(StringAttr, mnemonic), wrap_data(ArrayAttr, tuple(sources))
        return {"operation": operation, "destination": destination, "sources": values}

    @property
    def mnemonic(self) -> str:
        return self.operation.data

    def print(self, printer: Printer) -> None:
        printer.print_string(f" {self.instruction[0]}")
        super().print(printer)

    @classmethod
    def parse_mnemonic(cls, parser: Parser) -> str:
        return parser.parse_identifier()


@irdl_op_definition
class LoadOp(InstructionOp):
    """Read a cell of memory.

    controller.load(r0, 3)
    """

    name = "controller.load"
    destination = prop_def(RegisterAttr)
    cell = prop_def(ImmediateAttr)

    def __init__(self, destination: RegisterAttr, cell: int) -> None:
        super().__init__(properties={"destination": destination, "cell": ImmediateAttr(cell)})


@irdl_op_definition
class StoreOp(InstructionOp):
    """Write a cell of memory.

    controller.store(r0, 3)
    """

    name = "controller.store"
    source = prop_def(ValueAttr)
    cell = prop_def(ImmediateAttr)

    def __init__(self, source: Value, cell: int) -> None:
        super().__init__(properties={"source": value_attr(source), "cell": ImmediateAttr(cell)})
