"""The results of a run on an instrument, from the bins of its acquisitions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from msgspec import Struct

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.semantics.arithmetic import function_of, pack_complex
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import FORMS, form_of, parse_argument, split_mnemonic
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.runtime.host.values import Declared

Bins = Mapping[str, Sequence[tuple[int, complex]]]
"""The bit and the IQ value of each acquisition of one shot, by sequencer."""


class CheckEntry(Struct):
    guard: str
    value: str
    message: str | None
    place: tuple[str, int, int, str | None] | None


class OutputEntry(Struct):
    name: str
    type: str
    value: str


class ResultEntries(Struct):
    steps: list[str]
    checks: list[CheckEntry]
    outputs: list[OutputEntry]


class Evaluator:
    """Computes a shot's outputs from its bins.

    Both sides of every branch are evaluated, so a run-time error is carried as a value until a check finds that its
    branch was taken.
    """

    def __init__(self, entries: ResultEntries, bins_a_shot: Mapping[str, int]) -> None:
        """Raise `ValueError` if the entries are damaged."""
        self.entries, self.bins_a_shot = entries, bins_a_shot
        self.steps: list[Callable[[list[Any], Bins], Any]] = []
        for text in entries.steps:
            self.steps.append(self._step(*text.split(" ")))
        self.checks = [(self._reader(check.guard), self._reader(check.value), check) for check in entries.checks]
        self.values = [self._reader(output.value) for output in entries.outputs]
        self.outputs = [Declared(output.name, [SourceType.parse(output.type)], None) for output in entries.outputs]
        if any(None in output.types for output in self.outputs):
            raise ValueError("an output has no type of the source language")

    def _reader(self, operand: str) -> Callable[[list[Any]], Any]:
        if not isinstance(argument := parse_argument(operand), str):
            return lambda _: argument
        if not 0 <= (number := int(operand.removeprefix("v"))) < len(self.steps):
            raise ValueError(f"there is no {operand}")
        return lambda values: values[number]

    def _step(self, mnemonic: str, *operands: str) -> Callable[[list[Any], Bins], Any]:
        if mnemonic in ("bit", "iq"):
            name, at, scale = operands[0], int(operands[1]), float(operands[-1])
            if not 0 <= at < self.bins_a_shot.get(name, 0):
                raise ValueError(f"{name} has no bin {at}")
            return lambda _, bins: (
                bins[name][at][0] if mnemonic == "bit" else pack_complex(bins[name][at][1] * scale, 128)
            )
        if mnemonic in FORMS or (form := form_of(mnemonic)) is None or len(form.kinds) != 1 + len(operands):
            raise ValueError(f"'{mnemonic}' is not arithmetic with these arguments")
        function, readers = function_of(*split_mnemonic(mnemonic)), list(map(self._reader, operands))

        def step(values: list[Any], _: Bins) -> Any:
            arguments = [read(values) for read in readers]
            # An error in the side that a `select` does not choose has no effect.
            needed = arguments[:1] if mnemonic == "select" else arguments
            errors = (argument for argument in needed if isinstance(argument, ExecutionError))
            try:
                return next(errors, None) or function(*arguments)
            except ExecutionError as error:
                return error

        return step

    def rows(self, shots: Iterator[Bins]) -> Iterator[tuple[tuple[Any, ...], int]]:
        for bins in shots:
            values: list[Any] = []
            for step in self.steps:
                values.append(step(values, bins))
            for guard, read, check in self.checks:
                value = read(values)
                has_failed = isinstance(value, ExecutionError) or (check.message is not None and not value)
                if guard(values) == 1 and has_failed:
                    raise Error(check.message or str(value), check.place and Place(*check.place))
            yield tuple(read(values) for read in self.values), 1
