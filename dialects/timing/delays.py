"""Ops that let time pass."""

from collections.abc import Sequence
from typing import Self

from xdsl.dialects.builtin import ArrayAttr, IntAttr, i32
from xdsl.ir import Attribute, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    prop_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import MemoryWriteEffect

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import Idles, TimingBarrier
from qstrata.dialects.qasm.qubits import QubitType
from qstrata.dialects.timing.attributes import DurationType


@irdl_op_definition
class DelayOp(Op):
    """Leave qubits alone for a time. It starts on all of them at once.

    timing.delay[%d] %a, %b
    timing.delay[%d] all
    """

    name = "timing.delay"
    duration = operand_def(DurationType)
    qubits = var_operand_def(QubitType)
    traits = traits_def(Idles(), TimingBarrier())
    assembly_format = "`[` $duration `]` ($qubits^):(`all`)? attr-dict"

    def __init__(self, duration: SSAValue, qubits: Sequence[SSAValue] = ()) -> None:
        super().__init__(operands=[duration, qubits])


@irdl_op_definition
class WaitOp(Op):
    """A delay of a number of samples that is known only at run time.

    timing.wait[%ticks] %a, %b
    """

    name = "timing.wait"
    ticks = operand_def(i32)
    qubits = var_operand_def(QubitType)
    traits = traits_def(Idles(), TimingBarrier())
    assembly_format = "`[` $ticks `]` $qubits attr-dict"

    def __init__(self, ticks: SSAValue, qubits: Sequence[SSAValue]) -> None:
        super().__init__(operands=[ticks, qubits])

    def verify_(self) -> None:
        require(self.qubits, "a wait needs at least one qubit")


@irdl_op_definition
class NopOp(Op):
    """Count a qubit as used, so that a box around this starts and ends on it too.

    timing.nop %q
    """

    name = "timing.nop"
    qubit = operand_def(QubitType)
    traits = traits_def(Idles())
    assembly_format = "$qubit attr-dict"

    def __init__(self, qubit: SSAValue) -> None:
        super().__init__(operands=[qubit])


@irdl_op_definition
class SyncOp(Op):
    """Bring controllers back in step after a wait of unknown length; -1 is the global controller.

    timing.sync [-1, 0, 2]
    """

    name = "timing.sync"
    controllers = prop_def(ArrayAttr[IntAttr])
    traits = traits_def(MemoryWriteEffect())

    def __init__(self, controllers: Sequence[int]) -> None:
        super().__init__(properties={"controllers": ArrayAttr(map(IntAttr, controllers))})

    def print(self, printer: Printer) -> None:
        printer.print_string(f" {[controller.data for controller in self.controllers]}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        numbers = parser.parse_comma_separated_list(parser.Delimiter.SQUARE, parser.parse_integer)
        properties: dict[str, Attribute] = {"controllers": ArrayAttr(map(IntAttr, numbers))}
        return cls.create(properties=properties, attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        numbers = {controller.data for controller in self.controllers}
        require(len(numbers) == len(self.controllers) >= 2, "a sync joins two or more distinct controllers")
        require(min(numbers) >= -1, "a controller's number is -1 or more")
