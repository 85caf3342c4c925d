"""Programs in another maker's instruction set, as lines of text."""

from collections.abc import Iterable

from xdsl.dialects.builtin import LocationAttr, StringAttr
from xdsl.ir import Block, Region
from xdsl.irdl import irdl_op_definition, prop_def, region_def, traits_def
from xdsl.traits import IsolatedFromAbove, MemoryWriteEffect, NoTerminator

from qstrata.dialects.ir.fast_ir import create
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require


@irdl_op_definition
class LineOp(Op):
    """A line of a listing.

    controller.line "qwait 2"
    """

    name = "controller.line"
    text = prop_def(StringAttr)
    traits = traits_def(MemoryWriteEffect())
    assembly_format = "$text attr-dict"

    def __init__(self, text: str) -> None:
        super().__init__(properties={"text": StringAttr(text)})

    def verify_(self) -> None:
        require(isinstance(self.parent_op(), ListingOp), "a line stands in a listing")
        require(self.text.data.isprintable(), "a line holds only printable characters")


@irdl_op_definition
class ListingOp(Op):
    """A program in another maker's instruction set, with its registers allocated and its bundles formed.

    controller.listing "cc-light" "main" { controller.line "nop" }
    """

    name = "controller.listing"
    instruction_set = prop_def(StringAttr)
    label = prop_def(StringAttr)
    body = region_def("single_block")
    traits = traits_def(IsolatedFromAbove(), NoTerminator(), MemoryWriteEffect())
    assembly_format = "$instruction_set $label $body attr-dict"

    def __init__(self, instruction_set: str, label: str, lines: Iterable[LineOp] = ()) -> None:
        properties = {"instruction_set": StringAttr(instruction_set), "label": StringAttr(label)}
        super().__init__(properties=properties, regions=[Region(Block(lines))])

    @property
    def text(self) -> str:
        return "".join(f"{line.text.data}\n" for line in self.body.ops if isinstance(line, LineOp))

    def verify_(self) -> None:
        require(all(isinstance(op, LineOp) for op in self.body.ops), "a listing holds only lines")


def listing_op(
    instruction_set: str, label: str, lines: Iterable[tuple[str, LocationAttr]], location: LocationAttr
) -> ListingOp:
    """A listing from the text and the source location of each line."""
    ops = [create(LineOp, source, properties={"text": StringAttr(text)}) for text, source in lines]
    listing = ListingOp(instruction_set, label, ops)
    listing.location = location
    return listing
