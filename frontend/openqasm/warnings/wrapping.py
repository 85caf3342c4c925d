"""Arithmetic on narrow integers whose result is widened within the same expression, too late to keep its carry."""

from dataclasses import dataclass
from typing import NamedTuple

from qstrata.dialects.ir.values import Value
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.warnings.integer_ranges import DEFAULT_WIDTH, Range, unwrapped
from qstrata.frontend.source import Source

_RESULTS = {"+": "sum", "-": "difference", "*": "product", "<<": "shift", "**": "power"}
_KEEP_LOW_BITS = ("+", "-", "*", "<<", "&", "|", "^")
"""The low bits of their results depend only on the low bits of their operands."""


class NarrowOperation(NamedTuple):
    source: Source
    at: int
    operator: str
    type: SourceType
    operands: tuple[Value, Value]
    result: Value

    def can_wrap(self, left: Range, right: Range, distance_width: int) -> bool:
        width, is_signed = self.type.width, self.type.kind == "int"
        right = right.read_as(distance_width, False) if self.operator == "<<" else right.read_as(width, is_signed)
        exact = unwrapped(self.operator, left.read_as(width, is_signed), right, width)
        return not exact.is_within(Range.whole(width, is_signed))

    def message(self, wider: SourceType) -> str:
        return (
            f"this {_RESULTS[self.operator]} can wrap as {self.type} before it is widened to {wider}; cast an operand "
            f"first, as in 'int(a) {self.operator} b', or put it in '{self.type}(...)' if the wrap is meant"
        )


@dataclass
class NarrowResult:
    """The operations of one width that go into a value. They share one warning."""

    width: int
    operations: list[NarrowOperation]
    widened_to: SourceType | None = None


def can_be_narrow(operator: str, type_: SourceType) -> bool:
    return operator in _RESULTS and type_.kind in ("int", "uint") and type_.width < DEFAULT_WIDTH


def note_conversion(results: tuple[NarrowResult, ...], target: SourceType) -> None:
    """The last conversion counts: a value that is cut back to its first width has lost nothing by wrapping early."""
    if target.kind != "bool":
        for result in results:
            is_wider = target.kind in ("float", "complex") or target.width > result.width
            result.widened_to = target if is_wider else None


def carried_through(operator: str, results: tuple[NarrowResult, ...], constant: int | None) -> tuple[NarrowResult, ...]:
    """Return the operands' narrow results that a later widening still affects. `constant` is a known operand."""
    merged: dict[tuple[int, bool], NarrowResult] = {}
    for result in results:
        modulus = 1 << result.width
        is_masked = operator == "&" and constant is not None and 0 <= constant < modulus
        if is_masked or (operator == "%" and constant and modulus % constant == 0):
            result.widened_to = None
        elif operator in _KEEP_LOW_BITS or result.widened_to is None:
            first = merged.setdefault((result.width, result.widened_to is None), result)
            if first is not result:
                first.operations += result.operations
                result.operations = []
    return tuple(merged.values())
