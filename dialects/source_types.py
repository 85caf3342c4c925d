"""The types of the source language, as inputs, outputs and externs name them."""

import re
from typing import NamedTuple

DEFAULT_WIDTHS = {"int": 64, "uint": 64, "float": 64, "angle": 32, "duration": 64, "bit": 1, "bool": 1}
_SPELLING = re.compile(r"(bool|duration)|(bit|u?int|float|angle)(?:\[([1-9][0-9]{0,7})\])?")


class SourceType(NamedTuple):
    """A scalar type. `size` is None where the source gives none; `bit` and `bit[1]` differ."""

    kind: str
    size: int | None = None

    @property
    def width(self) -> int:
        return self.size or DEFAULT_WIDTHS[self.kind]

    @property
    def is_register(self) -> bool:
        return self.kind == "bit" and self.size is not None

    def __str__(self) -> str:
        return self.kind if self.size is None else f"{self.kind}[{self.size}]"

    @staticmethod
    def parse(text: str) -> "SourceType | None":
        match = _SPELLING.fullmatch(text)
        if match is None or (match[2] == "float" and match[3] not in (None, "16", "32", "64")):
            return None
        return SourceType(match[1] or match[2], int(match[3]) if match[3] else None)
