"""What a module declares beside its programs: waveforms, the tables of the manifest, and permitted overlaps."""

import sys
from collections.abc import Sequence
from typing import ClassVar, Self

from xdsl.dialects.builtin import ArrayAttr, StringAttr, SymbolNameConstraint
from xdsl.ir import Attribute
from xdsl.irdl import irdl_attr_definition, irdl_op_definition, prop_def, traits_def
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import MemoryWriteEffect, SymbolOpInterface

from qstrata.dialects.controller.operands import InstructionAttr, parse_arguments, print_arguments
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.attributes import Json, KeyedAttr, qubits_of
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.dialects.semantics.waveforms import Shape

TABLES = ("input", "output", "extern", "fault")


@irdl_attr_definition
class OverlapsAttr(KeyedAttr[tuple[int, ...]]):
    """On the module, the qubits that are meant to get several pulses at once. On any other qubit, that is an error:
    `controller.overlaps = #controller.overlaps<0>`.
    """

    name = "controller.overlaps"
    KEY: ClassVar[str] = "controller.overlaps"
    IS_LIST: ClassVar[bool] = True

    @classmethod
    def from_json(cls, value: Json) -> tuple[int, ...]:
        return qubits_of(value, "the value")


@irdl_op_definition
class WaveformOp(Op):
    """A waveform in the controllers' memory: a template, its length and its other arguments, in samples.

    controller.waveform @w0 = gaussian(24, 6.0)
    """

    name = "controller.waveform"
    sym_name = prop_def(SymbolNameConstraint())
    definition = prop_def(InstructionAttr)
    traits = traits_def(SymbolOpInterface(), MemoryWriteEffect())

    def __init__(self, name: str, shape: Shape) -> None:
        definition = InstructionAttr((shape.template, (shape.length, *shape.arguments)))
        super().__init__(properties={"sym_name": StringAttr(name), "definition": definition})

    @property
    def shape(self) -> Shape:
        template, arguments = self.definition.data
        length, *others = (number for number in arguments if isinstance(number, int | float))
        return Shape(template, int(length), tuple(map(float, others)))

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_symbol_name(self.sym_name)
        printer.print_string(f" = {self.definition.data[0]}")
        print_arguments(printer, self.definition.data[1])
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"sym_name": parser.parse_symbol_name()}
        parser.parse_punctuation("=")
        properties["definition"] = InstructionAttr((parser.parse_identifier(), parse_arguments(parser)))
        return cls.create(properties=properties, attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        numbers = self.definition.data[1]
        require(numbers and isinstance(numbers[0], int), "a waveform's length is a whole number")
        require(all(isinstance(number, int | float) for number in numbers), "a waveform's arguments are numbers")
        is_too_large = any(isinstance(number, int) and abs(number) > sys.float_info.max for number in numbers)
        require(not is_too_large, "the arguments of a waveform must be finite")
        problem = self.shape.problem()
        require(problem is None, problem or "")


@irdl_op_definition
class DeclareOp(Op):
    """The next entry in a table of the manifest. Instructions name an entry by its position.

    An input or an output has one type. An extern has the type of its result, or "void", and then the types of its
    arguments. The "fault" table holds the messages of run-time errors, which have no type.

    controller.declare "output" "c" ["bit[2]"]
    """

    name = "controller.declare"
    table = prop_def(StringAttr)
    label = prop_def(StringAttr)
    source_types = prop_def(ArrayAttr[StringAttr])
    traits = traits_def(MemoryWriteEffect())
    assembly_format = "$table $label $source_types attr-dict"

    def __init__(self, table: str, label: str, source_types: Sequence[str] = ()) -> None:
        types = ArrayAttr(map(StringAttr, source_types))
        super().__init__(properties={"table": StringAttr(table), "label": text_attr(label), "source_types": types})

    def verify_(self) -> None:
        table, types = self.table.data, [spelling.data for spelling in self.source_types]
        require(table in TABLES, f"the tables are {', '.join(TABLES)}")
        require(types if table == "extern" else len(types) == (table != "fault"), f"wrong number of types for {table}")
        checked = types[1:] if table == "extern" and types[0] == "void" else types
        require(all(map(SourceType.parse, checked)), "these are not types of the source language")
