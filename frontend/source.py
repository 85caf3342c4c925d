"""Source files, positions in them, and the options and errors of reading a program."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path

from xdsl.dialects.builtin import FileLineColLoc

from qstrata._base.diagnostics import Error, Place, warn
from qstrata.dialects.ir.locations import file_location, text_attr
from qstrata.dialects.semantics.limits import Limits

_MOST_ERRORS = 20
_CQASM = re.compile(r"(?:\s|#.*+|/\*[\s\S]*?\*/)*+version[ \t]+[0-9]", re.IGNORECASE)


class Source:
    """The text of one file. An included file knows its `includer`, and the offset `at` of the `include` there."""

    def __init__(
        self, name: str, text: str, folder: Path | None = None, includer: "Source | None" = None, at: int = 0
    ) -> None:
        self.name = name
        self.text = text
        self.folder = folder
        """The first folder searched for its includes. It is None for text that came from no file."""
        self.chain: list[Place] = [includer.place(at), *includer.chain] if includer else []
        """The includes that led here, the nearest first."""
        self._name_attr = text_attr(name)
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]

    @property
    def is_cqasm(self) -> bool:
        return _CQASM.match(self.text) is not None

    def location(self, offset: int) -> FileLineColLoc:
        line = bisect_right(self._line_starts, offset)
        return file_location(self._name_attr, line, offset - self._line_starts[line - 1] + 1)

    def place(self, offset: int) -> Place:
        return Place.at_offset(self.name, self.text, offset)

    def error(self, offset: int, message: str) -> Error:
        error = Error(message, self.place(offset))
        error.notes = [("included from here", place) for place in self.chain]
        return error


class StopReading(Exception):
    """Reading stops early, because any further error would be noise."""


@dataclass
class Reading:
    """The options that a program is read with, and the errors found so far in any of its files."""

    strict: bool = False
    u_phase: str | None = None
    include_paths: tuple[Path, ...] = ()
    limits: Limits = field(default_factory=Limits)
    errors: list[Error] = field(default_factory=list)
    gate_names: set[str] = field(default_factory=set)
    """The gates defined so far. With them the parser tells the gate call `length q;` from a declaration."""
    _warned: set[str] = field(default_factory=set)

    def report(self, error: Error, is_final: bool = False) -> None:
        """Record an error once. Stop reading if it is final, or if there are too many."""
        if all((error.place, error.message) != (known.place, known.message) for known in self.errors):
            self.errors.append(error)
        if is_final or len(self.errors) >= _MOST_ERRORS:
            raise StopReading

    def raise_errors(self) -> None:
        if self.errors:
            first = self.errors[0]
            first.others = self.errors[1:]
            raise first

    def warn_once(self, topic: str, source: Source, at: int, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            warn(message, source.place(at))

    def note_outside_cal(self, source: Source, at: int, what: str) -> None:
        """Note OpenPulse outside any `cal` block, as oqpy writes it by default. It is an error only when strict."""
        if self.strict:
            self.report(source.error(at, f"{what} belongs in a cal or a defcal block"))

    def draft(self, source: Source, at: int, spelling: str, modern: str) -> None:
        """Note a spelling of the drafts: an error when strict, and otherwise a warning the first time."""
        message = f"{spelling} is a draft spelling; write {modern}"
        if self.strict:
            self.report(source.error(at, message))
        else:
            self.warn_once(spelling, source, at, message)
