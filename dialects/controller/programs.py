"""A controller's program, its labels, and the base class of its instructions."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Self

from xdsl.dialects.builtin import ArrayAttr, StringAttr, SymbolNameConstraint
from xdsl.ir import Attribute, Block, Region
from xdsl.irdl import irdl_op_definition, prop_def, region_def, traits_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import (
    HasParent,
    IsolatedFromAbove,
    MemoryReadEffect,
    MemoryWriteEffect,
    NoTerminator,
    SymbolOpInterface,
)
from xdsl.utils.exceptions import VerifyException

from qstrata.dialects.controller.operands import (
    Instruction,
    InstructionAttr,
    LabelAttr,
    argument_of,
    operand_of,
    parse_arguments,
    print_arguments,
)
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.instructions import FORMS, GLOBAL, Argument, is_controller, problem_with

_CODE = "code"
"""The property that spells a whole instruction. Only an op whose arguments fit no controller keeps it."""


@irdl_op_definition
class ProgramOp(Op):
    """The instructions of one controller, `@global` or `@localN`.

    controller.program @local0 { controller.halt() }
    """

    name = "controller.program"
    sym_name = prop_def(SymbolNameConstraint())
    body = region_def("single_block")
    traits = traits_def(IsolatedFromAbove(), NoTerminator(), SymbolOpInterface(), MemoryWriteEffect())

    def __init__(self, controller: str, body: Region | None = None) -> None:
        body = Region(Block()) if body is None else body
        super().__init__(properties={"sym_name": StringAttr(controller)}, regions=[body])

    @property
    def is_local(self) -> bool:
        return self.sym_name.data != GLOBAL

    def print(self, printer: Printer) -> None:
        printer.print_string(f" @{self.sym_name.data}")
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.body)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties = {"sym_name": parser.parse_symbol_name()}
        attributes = syntax.parse_region_attributes(parser)
        return cls.create(properties=properties, attributes=attributes, regions=[syntax.parse_body(parser)])

    def verify_(self) -> None:
        require(is_controller(self.sym_name.data), "a controller is named global or localN")
        require(not self.body.block.args, "a program has no block arguments")
        # A `VerifyException` would be reported at the program, so these errors name their own op.
        ops, labels = ops_in(self.body.block), set[str]()
        for op in ops:
            if isinstance(op, LabelOp):
                if op.label.data in labels:
                    raise error_at(op, f"the label {op.label.data} is defined twice")
                labels.add(op.label.data)
            elif not isinstance(op, InstructionOp):
                raise error_at(op, "a program holds only instructions")
        for op in ops:
            label = op.properties.get("label")
            if isinstance(label, LabelAttr) and label.data not in labels:
                raise error_at(op, f"there is no label {label.data}")


@irdl_op_definition
class LabelOp(Op):
    """The target of a jump, a branch or a call.

    controller.label "loop0"
    """

    name = "controller.label"
    label = prop_def(StringAttr)
    traits = traits_def(HasParent(ProgramOp), MemoryWriteEffect())
    assembly_format = "$label attr-dict"

    def __init__(self, label: str) -> None:
        super().__init__(properties={"label": StringAttr(label)})

    def verify_(self) -> None:
        require(self.label.data.isascii() and self.label.data.isidentifier(), "a label is an identifier")


class InstructionOp(Op):
    """An instruction. A subclass declares its operands as properties, in the order in which they are written.

    Registers, frames and the clock are state with no SSA value, so every instruction reads and writes memory.
    """

    traits = traits_def(HasParent(ProgramOp), MemoryReadEffect(), MemoryWriteEffect())

    @classmethod
    def operand_names(cls) -> tuple[str, ...]:
        return _property_names(cls)

    @classmethod
    def has_mnemonic(cls, mnemonic: str) -> bool:
        return cls.name == f"controller.{mnemonic}"

    @classmethod
    def properties_for(cls, mnemonic: str, arguments: tuple[Argument, ...]) -> dict[str, Attribute]:
        """The typed operands for arguments that are known to fit the instruction."""
        operands = map(operand_of, FORMS[mnemonic].kinds_of(len(arguments)), arguments)
        return dict(zip(_property_names(cls), operands, strict=False))

    @property
    def mnemonic(self) -> str:
        return self.name.removeprefix("controller.")

    @property
    def typed_arguments(self) -> list[Attribute]:
        """The operands, in the order in which they are written."""
        found: list[Attribute] = []
        for name in self.operand_names():
            operand = self.properties.get(name)
            if type(operand) is ArrayAttr:
                found += operand.data
            elif operand is not None:
                found.append(operand)
        return found

    @property
    def instruction(self) -> Instruction:
        """The mnemonic and the arguments, as plain Python values."""
        code = self.properties.get(_CODE)
        if code is not None and isinstance(code, InstructionAttr):
            return code.data
        return self.mnemonic, tuple(map(argument_of, self.typed_arguments))

    @classmethod
    def create(
        cls, *, properties: Mapping[str, Attribute] = {}, attributes: Mapping[str, Attribute] = {}, **others: Any
    ) -> Self:
        """A `code` property becomes typed operands. One that fits no controller is left for the verifier to report."""
        if not properties and _CODE in attributes:
            # MLIR's generic syntax lets a property stand among the attributes.
            attributes = dict(attributes)
            if isinstance(attributes[_CODE], InstructionAttr):
                properties = {_CODE: attributes.pop(_CODE)}
        code = properties.get(_CODE)
        if isinstance(code, InstructionAttr) and len(properties) == 1 and cls.has_mnemonic(code.data[0]):
            if problem_with(*code.data, local=True) is None or problem_with(*code.data, local=False) is None:
                properties = cls.properties_for(*code.data)
        return super().create(properties=properties, attributes=attributes, **others)

    def print(self, printer: Printer) -> None:
        print_arguments(printer, self.instruction[1])
        syntax.print_attributes(printer, self)

    @classmethod
    def parse_mnemonic(cls, parser: Parser) -> str:
        return cls.name.removeprefix("controller.")

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        code = InstructionAttr((cls.parse_mnemonic(parser), parse_arguments(parser)))
        return cls.create(properties={_CODE: code}, attributes=parser.parse_optional_attr_dict())

    def verify(self, verify_nested_ops: bool = True) -> None:
        # Say what is wrong with the arguments, before xDSL says only that a property is missing.
        if isinstance(self.properties.get(_CODE), InstructionAttr):
            InstructionOp.verify_(self)
        super().verify(verify_nested_ops)

    def verify_(self) -> None:
        mnemonic, arguments = self.instruction
        require(self.has_mnemonic(mnemonic), f"'{mnemonic}' is not an instruction of {self.name}")
        program = self.parent_op()
        is_local = program.properties.get("sym_name") != _GLOBAL if isinstance(program, ProgramOp) else False
        if problem := problem_with(mnemonic, arguments, is_local):
            raise VerifyException(problem)


_GLOBAL = StringAttr(GLOBAL)


@cache
def _property_names(kind: type[InstructionOp]) -> tuple[str, ...]:
    return tuple(kind.get_irdl_definition().properties)
