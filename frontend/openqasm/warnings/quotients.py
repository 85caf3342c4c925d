"""Integer quotients, and the angles, amplitudes and durations that they may become.

Both are recorded while a program is read. `value_flow` then finds which quotients are inexact and where they flow.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.arithmetic import PRIMITIVES
from qstrata.frontend.source import Reading, Source

T = TypeVar("T")
_NEED_AN_INTEGER = frozenset("srem urem and or xor rotl popcount set_bit index floor".split())
_FIRST_ARGUMENT_ONLY = frozenset("shl shr sar get_element get_float".split())


class Quotient(NamedTuple):
    source: Source
    at: int
    message: str


class Truncated(Constant):
    """A constant computed from inexact quotients. It carries them itself, since it has no op to trace them by."""

    quotients: frozenset[Quotient]


def quotient_carriers(primitive: str, arguments: Sequence[T]) -> Sequence[T]:
    """Return the arguments whose lost fractions show in the result. None do in an index, a test or a remainder."""
    if primitive in _NEED_AN_INTEGER or PRIMITIVES[primitive].result == "b":
        return ()
    if primitive in ("set_element", "set_float"):
        return arguments[:2]
    return arguments[:1] if primitive in _FIRST_ARGUMENT_ONLY else arguments


@dataclass
class Quotients:
    reading: Reading
    divisions: dict[SSAValue, Quotient] = field(default_factory=dict)
    """The divisions of run-time values, by their results."""
    inherited: dict[SSAValue, frozenset[Quotient]] = field(default_factory=dict)
    """The inexact quotients of constants that went into each run-time value."""
    rounded: set[SSAValue] = field(default_factory=set)
    """The values that the program casts to an integer."""
    uses: dict[SSAValue, str] = field(default_factory=dict)
    """What each run-time value becomes, such as "an angle"."""
    integer_parameters: dict[tuple[str, int], list[SSAValue]] = field(default_factory=dict)
    """The arguments of calibrations that are integers, by gate and position."""
    passed: list[tuple[Value, SSAValue]] = field(default_factory=list)
    """Each value passed for one of those arguments, with the argument."""
    has_constants: bool = False

    def marked(self, value: Value, quotients: frozenset[Quotient]) -> Value:
        self.has_constants = True
        if isinstance(value, Constant):
            value = Truncated(*value)
            value.quotients = quotients
        else:
            self.inherited[value] = self.inherited.get(value, frozenset()) | quotients
        return value

    def derived(self, value: Value, parts: Iterable[Value]) -> Value:
        """Return `value`, marked with the inexact quotients of the constants among its `parts`."""
        found = [part.quotients for part in parts if isinstance(part, Truncated)]
        return self.marked(value, frozenset[Quotient]().union(*found)) if found else value

    def mark_as_rounded(self, value: Value) -> Value:
        if isinstance(value, Constant):
            return Constant(*value)
        self.rounded.add(value)
        return value

    def use(self, value: Value, role: str) -> Value:
        """Record that a value becomes a real quantity, such as "an angle". Warn now if it is a truncated constant."""
        if isinstance(value, Truncated):
            self.warn(value.quotients, role)
        elif not isinstance(value, Constant):
            self.uses.setdefault(value, role)
        return value

    def use_as_parameter(self, value: Value, gate: str, position: int) -> None:
        """Record the parameter of a gate. If a calibration takes it as an integer, the use in that body decides."""
        if arguments := self.integer_parameters.get((gate, position)):
            self.passed += [(value, argument) for argument in arguments]
        else:
            self.use(value, "the parameter of a gate")

    def warn(self, quotients: Iterable[Quotient], role: str) -> None:
        for source, at, message in sorted(quotients, key=lambda found: (found.source.name, found.at, found.message)):
            text = f"{message}, or put it in 'int(...)' if {role} is meant to be rounded"
            self.reading.warn_once(f"{source.name}:{at}", source, at, text)


class TracingBuilder(Builder):
    """A builder that keeps track of inexact quotients as it folds constants and makes ops of them."""

    def __init__(
        self, quotients: Quotients, block: Block, location: LocationAttr, before: Operation | None = None
    ) -> None:
        super().__init__(block, location, before)
        self.quotients = quotients

    def nested(self, argument_types: Sequence[Attribute] = ()) -> Builder:
        inner = TracingBuilder(self.quotients, Block(arg_types=argument_types), self.location)
        inner.attributes = self.attributes
        return inner

    def materialize(self, value: Value) -> SSAValue:
        materialized = Builder.materialize(self, value)
        if isinstance(value, Truncated):
            self.quotients.marked(materialized, value.quotients)
        return materialized

    def compute(self, primitive: str, *arguments: Value, result: Attribute | None = None) -> Value:
        value = Builder.compute(self, primitive, *arguments, result=result)
        return (
            self.quotients.derived(value, quotient_carriers(primitive, arguments))
            if self.quotients.has_constants
            else value
        )
