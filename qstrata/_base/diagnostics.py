"""The one kind of diagnostic: a message and its place in a file."""

import warnings
from typing import NamedTuple

from xdsl.utils.exceptions import DiagnosticException

_LONGEST_EXCERPT = 160


class Place(NamedTuple):
    """A position in a file. Lines and columns count from 1; 0 means the file as a whole."""

    file: str
    line: int = 0
    column: int = 0
    text: str | None = None

    @staticmethod
    def at_offset(file: str, content: str, offset: int) -> "Place":
        start = content.rfind("\n", 0, offset) + 1
        end = content.find("\n", offset)
        text = content[start : end if end >= 0 else len(content)]
        return Place(file, content.count("\n", 0, start) + 1, offset - start + 1, text)


def printable(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal or a reader of lines would act on."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else " " for char in text)


def render(severity: str, message: str, place: Place | None) -> str:
    """`file:line:column: severity: message`, then the line and a caret."""
    message = printable(message)
    if place is None:
        return f"qstrata: {severity}: {message}"
    if not place.line:
        return f"{printable(place.file)}: {severity}: {message}"
    head = f"{printable(place.file)}:{place.line}:{place.column}: {severity}: {message}"
    if place.text is None:
        return head
    skipped = max(0, place.column - _LONGEST_EXCERPT // 2) if len(place.text) > _LONGEST_EXCERPT else 0
    excerpt = printable(place.text[skipped : skipped + _LONGEST_EXCERPT])
    return f"{head}\n{excerpt}\n{' ' * (place.column - 1 - skipped)}^"


class Error(DiagnosticException):
    """An error in a program, a target, an executable or an input, at compile or run time."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place
        self.notes: list[tuple[str, Place]] = []
        self.others: list[Error] = []
        """Further errors that the same run found."""

    def __str__(self) -> str:
        notes = (render("note", message, place._replace(text=None)) for message, place in self.notes)
        return "\n".join([render("error", self.message, self.place), *notes, *map(str, self.others)])


class SourceWarning(UserWarning):
    """Something in a program that compiles, but may not mean what its author thinks."""


def warn(message: str, place: Place | None) -> None:
    warnings.warn(SourceWarning(render("warning", message, place)), stacklevel=2)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
