"""The type of durations, and the attributes that carry times."""

from typing import ClassVar, NamedTuple

from xdsl.ir import Data, Operation, ParametrizedAttribute, TypeAttribute
from xdsl.irdl import (
    irdl_attr_definition,
)
from xdsl.parser import AttrParser
from xdsl.printer import Printer

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.attributes import Json, KeyedAttr, entries_of, is_finite
from qstrata.dialects.ir.fast_ir import wrap_data
from qstrata.dialects.ir.syntax import require
from qstrata.dialects.semantics.durations import Duration


@irdl_attr_definition
class DurationType(ParametrizedAttribute, TypeAttribute):
    """A length of time, which may be negative or depend on stretches."""

    name = "timing.duration"


DURATION = DurationType()


def parse_duration(parser: AttrParser) -> Duration:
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
            return parse_duration(parser)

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
    iterations has the least duration that it can have.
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


def require_policy(policy: str) -> None:
    if policy not in POLICIES:
        raise Error(f"qstrata does not support the schedule {policy!r}; it has {', '.join(POLICIES)}")


def slot_of(op: Operation) -> Slot | None:
    attribute = op.attributes.get(SLOT)
    return attribute.data if isinstance(attribute, SlotAttr) else None


def set_slot(op: Operation, start: int, duration: int) -> None:
    op.attributes[SLOT] = wrap_data(SlotAttr, Slot(start, duration))


@irdl_attr_definition
class StretchesAttr(KeyedAttr[tuple[tuple[str, float], ...]]):
    """On the module, the value in samples of the first copy of each stretch:
    `timing.stretches = #timing.stretches<g = 100>`.
    """

    name = "timing.stretches"
    KEY: ClassVar[str] = "timing.stretches"

    @classmethod
    def from_json(cls, value: Json) -> tuple[tuple[str, float], ...]:
        entries = entries_of(value)
        require(all(is_finite(n) and n >= 0 for n in entries.values()), "each value is a number that is not negative")
        return tuple(entries.items())

    def to_json(self) -> Json:
        return dict(self.data)
