"""The `controller` dialect: one program of machine instructions for each controller.

Registers are names, not SSA values: `v0`, `v1`, ... before allocation and `r0`, `r1`, ... after.
"""

from collections.abc import Iterable
from typing import ClassVar, Self

from xdsl.dialects.builtin import ArrayAttr, LocationAttr, StringAttr, SymbolNameConstraint
from xdsl.ir import Attribute, Block, Data, Dialect, Region
from xdsl.irdl import IRDLOperation, irdl_attr_definition, irdl_op_definition, prop_def, region_def, traits_def
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import HasParent, IsolatedFromAbove, NoTerminator, SymbolOpInterface

from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.attributes import Json, KeyedAttr, qubits_of
from qstrata.dialects.ir.fast_ir import create, wrap_data
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.instructions import FORMS, GLOBAL, Argument, form_of, problem_with
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.dialects.semantics.waveforms import Shape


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


DATA = "controller.data"
"""On a listing, or on its module: JSON text with the memory or the settings that go with it."""

Instruction = tuple[str, tuple[Argument, ...]]
"""A mnemonic and its arguments."""


def _print_arguments(printer: Printer, arguments: tuple[Argument, ...]) -> None:
    words = (
        w if isinstance(w, str) else f'"{w}"' if isinstance(w, Duration) else syntax.format_number(w) for w in arguments
    )
    printer.print_string(f"({', '.join(words)})")


def _parse_arguments(parser: AttrParser) -> tuple[Argument, ...]:
    def parse_argument() -> Argument:
        if (text := parser.parse_optional_str_literal()) is not None:
            return Duration.parse(text) or parser.raise_error("expected a duration")
        number = syntax.parse_optional_number(parser)
        return parser.parse_identifier() if number is None else number

    return tuple(syntax.parse_parenthesized(parser, parse_argument))


@irdl_attr_definition
class InstructionAttr(Data[Instruction]):
    """A mnemonic with its arguments."""

    name = "controller.instruction"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Instruction:
        with parser.in_angle_brackets():
            return parser.parse_identifier(), _parse_arguments(parser)

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            printer.print_string(self.data[0])
            _print_arguments(printer, self.data[1])


@irdl_op_definition
class ProgramOp(IRDLOperation):
    """The instructions of one controller, `@global` or `@localN`.

    controller.program @local0 { controller.halt() }
    """

    name = "controller.program"
    sym_name = prop_def(SymbolNameConstraint())
    body = region_def("single_block")
    traits = traits_def(IsolatedFromAbove(), NoTerminator(), SymbolOpInterface())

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
        name = self.sym_name.data
        is_numbered = name.startswith("local") and name.isascii() and name[5:].isdigit()
        require(name == GLOBAL or is_numbered, "a controller is named global or localN")
        ops = list(self.body.ops)
        require(all(isinstance(op, InstructionOp | LabelOp) for op in ops), "a program holds only instructions")
        labels = [op.label.data for op in ops if isinstance(op, LabelOp)]
        known = set(labels)
        require(len(known) == len(labels), "a label is defined twice")
        for op in ops:
            if isinstance(op, InstructionOp) and (form := form_of(op.instruction[0])) and "L" in form.kinds:
                require(op.instruction[1][-1] in known, f"there is no label {op.instruction[1][-1]}")


@irdl_op_definition
class LabelOp(IRDLOperation):
    """A place to jump to.

    controller.label "loop0"
    """

    name = "controller.label"
    label = prop_def(StringAttr)
    traits = traits_def(HasParent(ProgramOp))
    assembly_format = "$label attr-dict"

    def verify_(self) -> None:
        require(self.label.data.isascii() and self.label.data.isidentifier(), "a label is an identifier")


class InstructionOp(IRDLOperation):
    """An instruction of the table."""

    MNEMONIC: ClassVar[str | None] = None
    code = prop_def(InstructionAttr)
    traits = traits_def(HasParent(ProgramOp))

    @property
    def instruction(self) -> Instruction:
        instruction: Instruction = self.properties["code"].data  # type: ignore[attr-defined]
        return instruction

    def print(self, printer: Printer) -> None:
        if self.MNEMONIC is None:
            printer.print_string(f" {self.instruction[0]}")
        _print_arguments(printer, self.instruction[1])
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        code = InstructionAttr((cls.MNEMONIC or parser.parse_identifier(), _parse_arguments(parser)))
        return cls.create(properties={"code": code}, attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        mnemonic, arguments = self.instruction
        require(_OPS.get(mnemonic, ComputeOp) is type(self), f"'{mnemonic}' is not an instruction of {self.name}")
        program = self.parent_op()
        problem = problem_with(mnemonic, arguments, isinstance(program, ProgramOp) and program.is_local)
        require(problem is None, problem or "")


@irdl_op_definition
class ComputeOp(InstructionOp):
    """An instruction of the arithmetic, with its widths.

    controller.compute add.32(r0, r1, 1)
    """

    name = "controller.compute"


def _define(mnemonic: str) -> type[InstructionOp]:
    fields = {"name": f"controller.{mnemonic}", "__doc__": FORMS[mnemonic].summary}
    defined: type[InstructionOp] = irdl_op_definition(
        type(f"{mnemonic.title().replace('_', '')}Op", (InstructionOp,), fields)
    )
    defined.MNEMONIC = mnemonic
    return defined


_OPS = {mnemonic: _define(mnemonic) for mnemonic in FORMS}


def instruction_op(mnemonic: str, arguments: tuple[Argument, ...], location: LocationAttr) -> InstructionOp:
    op = create(_OPS.get(mnemonic, ComputeOp), location)
    op.properties["code"] = wrap_data(InstructionAttr, (mnemonic, arguments))
    return op


@irdl_op_definition
class WaveformOp(IRDLOperation):
    """A waveform in the controllers' memory: a template, its length and its other arguments, in samples.

    controller.waveform @w0 = gaussian(24, 6.0)
    """

    name = "controller.waveform"
    sym_name = prop_def(SymbolNameConstraint())
    definition = prop_def(InstructionAttr)
    traits = traits_def(SymbolOpInterface())

    @property
    def shape(self) -> Shape:
        template, arguments = self.definition.data
        length, *others = (number for number in arguments if isinstance(number, int | float))
        return Shape(template, int(length), tuple(map(float, others)))

    def print(self, printer: Printer) -> None:
        printer.print_string(" ")
        printer.print_symbol_name(self.sym_name)
        printer.print_string(f" = {self.definition.data[0]}")
        _print_arguments(printer, self.definition.data[1])
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties: dict[str, Attribute] = {"sym_name": parser.parse_symbol_name()}
        parser.parse_punctuation("=")
        properties["definition"] = InstructionAttr((parser.parse_identifier(), _parse_arguments(parser)))
        return cls.create(properties=properties, attributes=parser.parse_optional_attr_dict())

    def verify_(self) -> None:
        numbers = self.definition.data[1]
        require(numbers and isinstance(numbers[0], int), "a waveform's length is a whole number")
        require(all(isinstance(number, int | float) for number in numbers), "a waveform's arguments are numbers")
        problem = self.shape.problem()
        require(problem is None, problem or "")


TABLES = ("input", "output", "extern", "fault")


@irdl_op_definition
class DeclareOp(IRDLOperation):
    """The next entry in a table of the manifest, which instructions name by its position.

    An input or an output has one type, and a fault none. An extern has the type of its result, or
    "void", then those of its arguments.

    controller.declare "output" "c" ["bit[2]"]
    """

    name = "controller.declare"
    table = prop_def(StringAttr)
    label = prop_def(StringAttr)
    source_types = prop_def(ArrayAttr[StringAttr])
    assembly_format = "$table $label $source_types attr-dict"

    def verify_(self) -> None:
        table, types = self.table.data, [spelling.data for spelling in self.source_types]
        require(table in TABLES, f"the tables are {', '.join(TABLES)}")
        require(types if table == "extern" else len(types) == (table != "fault"), f"wrong number of types for {table}")
        checked = types[1:] if table == "extern" and types[0] == "void" else types
        require(all(map(SourceType.parse, checked)), "these are not types of the source language")


@irdl_op_definition
class LineOp(IRDLOperation):
    """A line of a listing.

    controller.line "qwait 2"
    """

    name = "controller.line"
    text = prop_def(StringAttr)
    assembly_format = "$text attr-dict"

    def verify_(self) -> None:
        require(isinstance(self.parent_op(), ListingOp), "a line stands in a listing")
        require(self.text.data.isprintable(), "a line holds only printable characters")


@irdl_op_definition
class ListingOp(IRDLOperation):
    """A program in another maker's instruction set, with its registers allocated and its bundles formed.

    controller.listing "cc-light" "main" { controller.line "nop" }
    """

    name = "controller.listing"
    instruction_set = prop_def(StringAttr)
    label = prop_def(StringAttr)
    body = region_def("single_block")
    traits = traits_def(IsolatedFromAbove(), NoTerminator())
    assembly_format = "$instruction_set $label $body attr-dict"

    @property
    def text(self) -> str:
        return "".join(f"{line.text.data}\n" for line in self.body.ops if isinstance(line, LineOp))

    def verify_(self) -> None:
        require(all(isinstance(op, LineOp) for op in self.body.ops), "a listing holds only lines")


def listing_op(
    instruction_set: str, label: str, lines: Iterable[tuple[str, LocationAttr]], location: LocationAttr
) -> ListingOp:
    body = Region(Block([create(LineOp, at, properties={"text": StringAttr(text)}) for text, at in lines]))
    return create(
        ListingOp,
        location,
        (),
        (),
        {"instruction_set": StringAttr(instruction_set), "label": StringAttr(label)},
        [body],
    )


Controller = Dialect(
    "controller",
    [ProgramOp, LabelOp, ComputeOp, *_OPS.values(), WaveformOp, DeclareOp, ListingOp, LineOp],
    [InstructionAttr, OverlapsAttr],
)
