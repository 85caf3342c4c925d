"""The types of the source language, as variables, inputs, outputs and externs name them."""

import math
import re
from typing import NamedTuple

DEFAULT_WIDTHS = {"int": 64, "uint": 64, "float": 64, "complex": 64, "angle": 32, "duration": 64, "bit": 1, "bool": 1}

_NUMBER = "(?:0|[1-9][0-9]{0,7})"
_SCALAR = re.compile(r"(bool|duration)|(bit|u?int|float|angle)(?:\[([1-9][0-9]{0,7})\])?")
_COMPLEX = re.compile(r"complex(?:\[float\[(16|32|64)\]\])?")
_FIXED = re.compile(rf"fixed\[({_NUMBER}), ({_NUMBER})\]")
_ARRAY = re.compile(rf"(mutable )?array\[((?!array|mutable).+?)((?:, {_NUMBER})+)\]")


class SourceType(NamedTuple):
    """A type of the source language.

    `size` is None if the source gives none, so `bit` and `bit[1]` differ. For a complex type, it is the size of one
    part.
    """

    kind: str
    size: int | None = None
    fraction: int = 0
    """The bits of a `fixed` that are below its point."""
    element: "SourceType | None" = None
    shape: tuple[int, ...] = ()
    is_mutable: bool = False
    """Whether an array argument is `mutable`."""
    whole: int = 0
    """The `n` of the drafts' `complex[int[n]]`. Such a value is stored and reported as two whole-valued floats."""

    @property
    def width(self) -> int:
        """The number of bits in a value of this type."""
        if self.element is not None:
            return self.element.width * max(1, self.elements)
        return (self.size or DEFAULT_WIDTHS[self.kind]) * (2 if self.kind == "complex" else 1)

    @property
    def elements(self) -> int:
        return math.prod(self.shape)

    @property
    def is_register(self) -> bool:
        return self.kind == "bit" and self.size is not None

    @property
    def part(self) -> "SourceType":
        """The type of the real and the imaginary part of a complex."""
        return SourceType("float", self.size)

    def holds_like(self, other: "SourceType") -> bool:
        """Whether two types differ at most in spelling, as `int` and `int[64]` do."""
        if self.element is not None and other.element is not None:
            return self.shape == other.shape and self.element.holds_like(other.element)
        return (self.kind, self.width, self.fraction) == (other.kind, other.width, other.fraction)

    def __str__(self) -> str:
        if self.element is not None:
            return f"{'mutable ' * self.is_mutable}array[{self.element}, {', '.join(map(str, self.shape))}]"
        if self.kind == "fixed":
            return f"fixed[{self.width - 1 - self.fraction}, {self.fraction}]"
        size = self.part if self.kind == "complex" else self.size
        return self.kind if self.size is None else f"{self.kind}[{size}]"

    @staticmethod
    def parse(text: str) -> "SourceType | None":
        if match := _ARRAY.fullmatch(text):
            element, shape = SourceType.parse(match[2]), tuple(map(int, match[3].split(",")[1:]))
            return element and SourceType("array", element=element, shape=shape, is_mutable=bool(match[1]))
        if match := _FIXED.fullmatch(text):
            return SourceType("fixed", 1 + int(match[1]) + int(match[2]), int(match[2]))
        if match := _COMPLEX.fullmatch(text):
            return SourceType("complex", int(match[1]) if match[1] else None)
        match = _SCALAR.fullmatch(text)
        if match is None or (match[2] == "float" and match[3] not in (None, "16", "32", "64")):
            return None
        return SourceType(match[1] or match[2], int(match[3]) if match[3] else None)
