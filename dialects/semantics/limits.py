"""Limits on the size of a program and its run. Exceeding one is an error, instead of a hang or exhausted memory."""

from collections.abc import Mapping
from typing import NamedTuple

from qstrata._base.diagnostics import Error

DEFAULT_SHOTS = 1000
DEFAULT_TOLERANCE = 1e-12
"""The infidelity that one rewrite may cost."""


class Limits(NamedTuple):
    nesting: int = 500
    """The depth of nested blocks and expressions."""
    size: int = 100_000
    """The qubits of a program, the bits of a register or a number, and the elements of an array."""
    includes: int = 64
    """The depth of nested includes."""
    expansion: int = 1_000_000
    """The number of operations that gates, subroutines, loops or run-time qubits may expand to."""
    recursion: int = 64
    """The depth of recursive calls."""
    qubits: int = 26
    """The number of qubits that may be entangled with each other in a run."""
    instructions: int = 5_000_000
    """The number of instructions that a shot may run, beyond the length of its program."""

    @staticmethod
    def of(given: Mapping[str, int] | None) -> "Limits":
        for name, value in (given or {}).items():
            if name not in Limits._fields:
                raise Error(f"there is no limit '{name}'; the limits are {', '.join(Limits._fields)}")
            if type(value) is not int or not 1 <= value <= _HIGHEST.get(name, 1 << 62):
                raise Error(
                    f"the limit '{name}' is a whole number from 1 to {_HIGHEST.get(name, '2**62')}, not {value!r}"
                )
        return Limits(**(given or {}))

    def stated(self, name: str) -> str:
        """Return the suffix of a message that tells the user which option raises a limit."""
        return f"(--limit {name}={getattr(self, name)})"

    def too_large(self, what: str) -> str:
        return f"{what} expand to more than {self.expansion} operations {self.stated('expansion')}"

    def too_deep(self) -> str:
        return f"recursive calls are nested more than {self.recursion} deep {self.stated('recursion')}"

    def too_long(self) -> str:
        stated = self.stated("instructions")
        return f"a shot has run more than {self.instructions} instructions; does this loop end? {stated}"


# Above these values, Python's stack or the types of the IR would overflow before the limit is reached.
_HIGHEST = {"nesting": 2000, "includes": 1000, "recursion": 1000, "size": 10_000_000, "qubits": 40}
