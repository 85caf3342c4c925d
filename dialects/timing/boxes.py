"""Blocks that are timed on their own."""

from typing import Self

from xdsl.ir import Region, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    opt_operand_def,
    region_def,
    result_def,
    traits_def,
    var_result_def,
)
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import MemoryReadEffect, MemoryWriteEffect

from qstrata.dialects.classical.control import YieldOp, terminated, verify_region, yielded_types
from qstrata.dialects.ir import syntax
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.ir.traits import Construct, TimingBarrier
from qstrata.dialects.timing.attributes import DURATION, DurationType


class Enclosure(Op):
    """A block that always runs once, is timed on its own, and starts and ends on its qubits at once."""

    duration = opt_operand_def(DurationType)
    values = var_result_def()
    body = region_def("single_block")
    traits = traits_def(Construct(), TimingBarrier(), MemoryWriteEffect())

    def __init__(self, body: Region, duration: SSAValue | None = None) -> None:
        super().__init__(operands=[duration], result_types=[yielded_types(terminated(body))], regions=[body])

    def print(self, printer: Printer) -> None:
        if self.duration is not None:
            with printer.in_square_brackets():
                printer.print_ssa_value(self.duration)
        syntax.print_results(printer, self.result_types)
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.body, YieldOp)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        operands: list[SSAValue] = []
        if parser.parse_optional_punctuation("["):
            operands.append(parser.parse_operand(type=DURATION))
            parser.parse_punctuation("]")
        results = syntax.parse_results(parser)
        attributes = syntax.parse_region_attributes(parser)
        body = syntax.parse_body(parser, implicit=YieldOp)
        return cls.create(operands=operands, result_types=results, attributes=attributes, regions=[body])

    def verify_(self) -> None:
        verify_region(self.body, ())


@irdl_op_definition
class BoxOp(Enclosure):
    """A box of the source, with an optional exact duration. No gate moves into or out of it.

    A gate in it with the attribute `timing.fills` is stretchy, and lasts as long as the box. Once scheduled,
    a box with `timing.deadline` is padded at run time, and a shot that overruns it is a run-time error.

    timing.box[%d] { qasm.gate x %q }
    """

    name = "timing.box"


@irdl_op_definition
class ScopeOp(Enclosure):
    """A block of the source that holds stretches, or a statement beside them, kept whole while its neighbours merge.

    timing.scope { timing.delay[%g] %q }
    """

    name = "timing.scope"

    def verify_(self) -> None:
        super().verify_()
        require(self.duration is None, "only a box can have a duration")


@irdl_op_definition
class DurationOfOp(Op):
    """How long a block would take if it stood here, compiled like the rest. It does not run.

    %d = timing.duration_of { qasm.gate x %q }
    """

    name = "timing.duration_of"
    result = result_def(DurationType)
    body = region_def("single_block")
    traits = traits_def(MemoryReadEffect())

    def __init__(self, body: Region) -> None:
        super().__init__(result_types=[DURATION], regions=[terminated(body)])

    def print(self, printer: Printer) -> None:
        syntax.print_attributes(printer, self)
        syntax.print_body(printer, self.body, YieldOp)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        attributes = syntax.parse_region_attributes(parser)
        body = syntax.parse_body(parser, implicit=YieldOp)
        return cls.create(result_types=[DURATION], attributes=attributes, regions=[body])

    def verify_(self) -> None:
        verify_region(self.body, ())
        require(isinstance(self.body.block.last_op, YieldOp), "a block that is only timed cannot be left early")


@irdl_op_definition
class BoxLengthOp(Op):
    """How long the box that holds this op lasts, for use after that box.

    %d = timing.box_length
    """

    name = "timing.box_length"
    result = result_def(DurationType)
    traits = traits_def(MemoryReadEffect())
    assembly_format = "attr-dict"

    def __init__(self) -> None:
        super().__init__(result_types=[DURATION])

    @property
    def box(self) -> "BoxOp | None":
        owner = self.parent_op()
        while owner is not None and not isinstance(owner, BoxOp):
            owner = owner.parent_op()
        return owner

    def verify_(self) -> None:
        require(self.box, "timing.box_length must be in a box")
