"""The `timing` dialect: durations, stretches, delays, boxes, and the times that a schedule gives."""

from typing import NamedTuple, Self

from xdsl.dialects.builtin import I64, ArrayAttr, IntAttr, IntegerAttr, StringAttr, f64, i32
from xdsl.ir import Attribute, Data, Dialect, Operation, ParametrizedAttribute, SSAValue, TypeAttribute
from xdsl.irdl import (
    IRDLOperation,
    irdl_attr_definition,
    irdl_op_definition,
    operand_def,
    opt_operand_def,
    opt_prop_def,
    prop_def,
    region_def,
    result_def,
    traits_def,
    var_operand_def,
    var_result_def,
)
from xdsl.parser import AttrParser, Parser
from xdsl.printer import Printer
from xdsl.traits import Pure

from qstrata.diagnostics import Error
from qstrata.dialects import syntax
from qstrata.dialects.classical.control import YieldOp, verify_region
from qstrata.dialects.durations import Duration
from qstrata.dialects.fast_ir import wrap_data
from qstrata.dialects.qasm import QubitType
from qstrata.dialects.syntax import require


@irdl_attr_definition
class DurationType(ParametrizedAttribute, TypeAttribute):
    """A length of time, which may be negative or depend on stretches."""

    name = "timing.duration"


DURATION = DurationType()


def _parse_duration(parser: AttrParser) -> Duration:
    start = parser.pos
    duration = Duration.parse(parser.parse_str_literal())
    if duration is None:
        parser.raise_error('expected a duration such as "100ns", "1/3us" or "2ns + 8dt"', start)
    return duration


@irdl_attr_definition
class DurationAttr(Data[Duration]):
    """An exact duration."""

    name = "timing.exact"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Duration:
        with parser.in_angle_brackets():
            return _parse_duration(parser)

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f'<"{self.data}">')


class Slot(NamedTuple):
    """When an op starts, from the start of its block, and how long it lasts, in samples."""

    start: int
    duration: int


@irdl_attr_definition
class SlotAttr(Data[Slot]):
    """The time of a scheduled op: `{timing.at = #timing.slot<100 for 20>}`.

    A block's terminator has the slot at which the block ends. A loop that runs an unknown number of
    rounds has the least duration that it can have.
    """

    name = "timing.slot"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Slot:
        with parser.in_angle_brackets():
            start = parser.parse_integer(allow_negative=False)
            parser.parse_keyword("for")
            return Slot(start, parser.parse_integer(allow_negative=False))

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{self.data.start} for {self.data.duration}>")


INFINITE_ORDER = 256
POLICIES = ("alap", "asap", "uniform")
FILLS = "timing.fills"
"""On a gate that is alone in a box with a duration: it is stretchy, and lasts as long as the box."""
DEADLINE = "timing.deadline"
"""On a scheduled box: what it holds takes a time that only a shot knows, and is padded then."""
INSERTED = "timing.inserted"
"""On a stretch that a pass made, which may be 0 without a warning."""
SLOT = "timing.at"
STRETCHES = "timing.stretches"
"""On the module: the value in samples of the first copy of each stretch."""


def require_policy(policy: str) -> None:
    if policy not in POLICIES:
        raise Error(f"qstrata does not support the schedule {policy!r}; it has {', '.join(POLICIES)}")


def slot_of(op: Operation) -> Slot | None:
    attribute = op.attributes.get(SLOT)
    return attribute.data if isinstance(attribute, SlotAttr) else None


def set_slot(op: Operation, start: int, duration: int) -> None:
    op.attributes[SLOT] = wrap_data(SlotAttr, Slot(start, duration))


@irdl_op_definition
class ConstantOp(IRDLOperation):
    """A fixed duration.

    %d = timing.constant "100ns"
    """

    name = "timing.constant"
    value = prop_def(DurationAttr)
    result = result_def(DurationType)
    traits = traits_def(Pure())

    def print(self, printer: Printer) -> None:
        printer.print_string(f' "{self.value.data}"')
        syntax.print_attributes(printer, self)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        properties = {"value": DurationAttr(_parse_duration(parser))}
        return cls.create(result_types=[DURATION], properties=properties, attributes=parser.parse_optional_attr_dict())


@irdl_op_definition
class StretchOp(IRDLOperation):
    """A duration, not negative, that the compiler chooses. Each scope that uses it has its own copy.

    One of a higher order takes the slack before one of a lower.

    %g = timing.stretch "g" order 2
    """

    name = "timing.stretch"
    label = prop_def(StringAttr)
    order = opt_prop_def(IntegerAttr[I64])
    result = result_def(DurationType)
    assembly_format = "$label (`order` $order^)? attr-dict"

    @property
    def rank(self) -> int:
        return 0 if self.order is None else self.order.value.data

    def verify_(self) -> None:
        require(0 <= self.rank <= INFINITE_ORDER, f"the order of a stretch is from 0 to {INFINITE_ORDER}")


class DurationArithmetic(IRDLOperation):
    assembly_format = "$left `,` $right attr-dict"


@irdl_op_definition
class AddOp(DurationArithmetic):
    """The sum of two durations.

    %d = timing.add %a, %b
    """

    name = "timing.add"
    traits = traits_def(Pure())
    left = operand_def(DurationType)
    right = operand_def(DurationType)
    result = result_def(DurationType)


@irdl_op_definition
class SubOp(DurationArithmetic):
    """The difference of two durations.

    %d = timing.sub %a, %b
    """

    name = "timing.sub"
    traits = traits_def(Pure())
    left = operand_def(DurationType)
    right = operand_def(DurationType)
    result = result_def(DurationType)


@irdl_op_definition
class MulOp(DurationArithmetic):
    """A duration times a number.

    %d = timing.mul %a, %factor
    """

    name = "timing.mul"
    left = operand_def(DurationType)
    right = operand_def(f64)
    result = result_def(DurationType)


@irdl_op_definition
class DivOp(DurationArithmetic):
    """A duration divided by a number.

    %d = timing.div %a, %divisor
    """

    name = "timing.div"
    left = operand_def(DurationType)
    right = operand_def(f64)
    result = result_def(DurationType)


@irdl_op_definition
class RatioOp(DurationArithmetic):
    """One duration divided by another.

    %x = timing.ratio %a, %b
    """

    name = "timing.ratio"
    left = operand_def(DurationType)
    right = operand_def(DurationType)
    result = result_def(f64)


@irdl_op_definition
class DelayOp(IRDLOperation):
    """Leave qubits alone for a time. It starts on all of them at once.

    timing.delay[%d] %a, %b
    timing.delay[%d] all
    """

    name = "timing.delay"
    duration = operand_def(DurationType)
    qubits = var_operand_def(QubitType)
    assembly_format = "`[` $duration `]` ($qubits^):(`all`)? attr-dict"


@irdl_op_definition
class WaitOp(IRDLOperation):
    """A delay of a number of samples that is known only at run time.

    timing.wait[%ticks] %a, %b
    """

    name = "timing.wait"
    ticks = operand_def(i32)
    qubits = var_operand_def(QubitType)
    assembly_format = "`[` $ticks `]` $qubits attr-dict"

    def verify_(self) -> None:
        require(self.qubits, "a wait needs at least one qubit")


@irdl_op_definition
class NopOp(IRDLOperation):
    """Count a qubit as used, so that a box around this starts and ends on it too.

    timing.nop %q
    """

    name = "timing.nop"
    qubit = operand_def(QubitType)
    assembly_format = "$qubit attr-dict"


@irdl_op_definition
class DurationOfOp(IRDLOperation):
    """How long a block would take if it stood here, compiled like the rest. It does not run.

    %d = timing.duration_of { qasm.gate x %q }
    """

    name = "timing.duration_of"
    result = result_def(DurationType)
    body = region_def("single_block")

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
class BoxLengthOp(IRDLOperation):
    """How long the box that holds this op lasts, for use after that box.

    %d = timing.box_length
    """

    name = "timing.box_length"
    result = result_def(DurationType)
    assembly_format = "attr-dict"

    @property
    def box(self) -> "BoxOp | None":
        owner = self.parent_op()
        while owner is not None and not isinstance(owner, BoxOp):
            owner = owner.parent_op()
        return owner

    def verify_(self) -> None:
        require(self.box, "timing.box_length must be in a box")


class Enclosure(IRDLOperation):
    """A block that always runs once, is timed on its own, and starts and ends on its qubits at once."""

    duration = opt_operand_def(DurationType)
    values = var_result_def()
    body = region_def("single_block")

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
    a box with `timing.deadline` is padded at run time, and a shot that overruns it is a fault.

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
class SyncOp(IRDLOperation):
    """Bring controllers back in step after a wait of unknown length; -1 is the global controller.

    timing.sync [-1, 0, 2]
    """

    name = "timing.sync"
    controllers = prop_def(ArrayAttr[IntAttr])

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


Timing = Dialect(
    "timing",
    [
        ConstantOp,
        StretchOp,
        AddOp,
        SubOp,
        MulOp,
        DivOp,
        RatioOp,
        DelayOp,
        WaitOp,
        NopOp,
        DurationOfOp,
        BoxLengthOp,
        BoxOp,
        ScopeOp,
        SyncOp,
    ],
    [DurationType, DurationAttr, SlotAttr],
)
