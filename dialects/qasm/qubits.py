"""Qubits and registers of them."""

from collections.abc import Iterable, Sequence
from typing import Self

from xdsl.dialects.builtin import IntAttr, StringAttr, i64
from xdsl.ir import Attribute, Operation, ParametrizedAttribute, SSAValue, TypeAttribute
from xdsl.irdl import (
    irdl_attr_definition,
    irdl_op_definition,
    operand_def,
    opt_prop_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import MemoryAllocEffect, Pure

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import ActsOnQubits, Declaration, has_trait
from qstrata.dialects.ir.traversal import is_foreign


@irdl_attr_definition
class QubitType(ParametrizedAttribute, TypeAttribute):
    """A reference to a qubit."""

    name = "qasm.qubit"


QUBIT = QubitType()


@irdl_attr_definition
class RegisterType(syntax.SizedType):
    """A sequence of references to distinct qubits."""

    name = "qasm.register"


@irdl_op_definition
class QubitOp(Op):
    """A virtual qubit, with the physical qubit that it starts on once it is placed.

    %q = qasm.qubit "q[0]" on 3
    """

    name = "qasm.qubit"
    label = prop_def(StringAttr)
    home = opt_prop_def(IntAttr)
    result = result_def(QubitType)
    traits = traits_def(Declaration(), MemoryAllocEffect())

    def __init__(self, label: str, home: int | None = None) -> None:
        super().__init__(
            result_types=[QUBIT],
            properties={"label": text_attr(label), "home": None if home is None else IntAttr(home)},
        )

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_attribute(self.label)
        if self.home is not None:
            printer.print_string(f" on {self.home.data}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"label": StringAttr(parser.parse_str_literal())}
        if parser.parse_optional_keyword("on"):
            properties["home"] = IntAttr(parser.parse_integer())
        attributes = parser.parse_optional_attr_dict()
        return cls.create(result_types=[QUBIT], properties=properties, attributes=attributes)

    def verify_(self) -> None:
        require(self.home is None or self.home.data >= 0, "a physical qubit's number is not negative")


@irdl_op_definition
class PhysicalOp(Op):
    """A qubit of the device.

    %q = qasm.physical 3
    """

    name = "qasm.physical"
    index = prop_def(IntAttr)
    result = result_def(QubitType)
    traits = traits_def(Declaration(), Pure())

    def __init__(self, index: int) -> None:
        super().__init__(result_types=[QUBIT], properties={"index": IntAttr(index)})

    def print(self, printer: Printer) -> None:
        printer.print_string(f" {self.index.data}")
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        index = IntAttr(parser.parse_integer())
        attributes = parser.parse_optional_attr_dict()
        return cls.create(result_types=[QUBIT], properties={"index": index}, attributes=attributes)

    def verify_(self) -> None:
        require(self.index.data >= 0, "a physical qubit's number is not negative")


@irdl_op_definition
class RegisterOp(Op):
    """A register or an alias: qubits in order, for passing to a subroutine or for indexing at run time.

    %r = qasm.register %a, %b : !qasm.register<2>
    """

    name = "qasm.register"
    qubits = var_operand_def(QubitType)
    result = result_def(RegisterType)
    traits = traits_def(Pure())
    assembly_format = "$qubits attr-dict `:` type($result)"

    def __init__(self, qubits: Sequence[SSAValue]) -> None:
        super().__init__(operands=[qubits], result_types=[RegisterType(len(qubits))])

    def verify_(self) -> None:
        require(self.result.type.data == len(self.qubits), "the type's size must be the number of qubits")
        require(len(set(self.qubits)) == len(self.qubits), "a register holds each qubit once")


@irdl_op_definition
class SelectOp(Op):
    """The qubit of a register at an index, which is in range (see `classical.index`).

    %q = qasm.select %r[%i] : !qasm.register<2>
    """

    name = "qasm.select"
    register = operand_def(RegisterType)
    index = operand_def(i64)
    result = result_def(QubitType)
    traits = traits_def(Pure())
    assembly_format = "$register `[` $index `]` attr-dict `:` type($register)"

    def __init__(self, register: SSAValue, index: SSAValue) -> None:
        super().__init__(operands=[register, index], result_types=[QUBIT])


def repeats_a_qubit(op: Operation, operands: Iterable[object]) -> bool:
    """Whether a host's op on qubits would have one of them twice, if it had these operands."""
    if not is_foreign(op) or not has_trait(op, ActsOnQubits):
        return False
    return not are_distinct([value for value in operands if isinstance(value, SSAValue) and value.type == QUBIT])


def are_distinct(qubits: Sequence[SSAValue]) -> bool:
    """Two `qasm.physical` ops may name the same qubit."""
    keys = {qubit.owner.index.data if type(qubit.owner) is PhysicalOp else qubit for qubit in qubits}
    return len(keys) == len(qubits)
