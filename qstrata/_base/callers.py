"""The places in a user's script, so that an error found while compiling points at the call that caused it."""

import linecache
import sys
from typing import NamedTuple

from qstrata._base.diagnostics import Error, Place

_NOT_CALLERS = ("qstrata", "contextlib")


class Caller(NamedTuple):
    file: str
    line: int

    @property
    def place(self) -> Place:
        text = linecache.getline(self.file, self.line).rstrip("\n")
        return Place(self.file, self.line, len(text) - len(text.lstrip()) + 1, text or None)


def caller() -> Caller:
    frame = sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_CALLERS:
        frame = frame.f_back
    return Caller(frame.f_code.co_filename, frame.f_lineno)


def misuse(message: str) -> Error:
    return Error(message, caller().place)


def whole_number(value: object, what: str, below: int = 1 << 32) -> int:
    if (
        isinstance(value, bool)
        or not hasattr(value, "__index__")
        or not 0 <= (number := int(value.__index__())) < below
    ):
        raise misuse(f"{what} is a whole number from 0 to {below - 1}, not {value!r}")
    return number
