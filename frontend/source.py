"""A file of source text, and places in it."""

import re
from bisect import bisect_right
from pathlib import Path

from xdsl.dialects.builtin import FileLineColLoc

from qstrata.diagnostics import Error, Place, warn
from qstrata.dialects.locations import file_location, text_attr


class Source:
    def __init__(self, name: str, text: str, folder: Path | None = None) -> None:
        self.name = name
        self.text = text
        self.folder = folder
        """Where its includes are looked for; None for text that came from no file."""
        self._name_attr = text_attr(name)
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]

    def location(self, offset: int) -> FileLineColLoc:
        line = bisect_right(self._line_starts, offset)
        return file_location(self._name_attr, line, offset - self._line_starts[line - 1] + 1)

    def error(self, offset: int, message: str) -> Error:
        return Error(message, Place.at_offset(self.name, self.text, offset))

    def warn(self, offset: int, message: str) -> None:
        warn(message, Place.at_offset(self.name, self.text, offset))
