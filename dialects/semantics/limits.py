"""Limits on what a program may ask for. Past one comes a refusal, and not a hang or a full memory."""

from collections.abc import Mapping
from typing import NamedTuple

from qstrata._base.diagnostics import Error

DEFAULT_SHOTS = 1000
DEFAULT_TOLERANCE = 1e-12
"""The infidelity that one rewrite may cost."""


class Limits(NamedTuple):
    nesting: int = 500
    """Blocks and expressions inside each other."""
    size: int = 100_000
    """The qubits of a program, the bits of a register or a number, and the elements of an array."""
    includes: int = 64
    """Files that include each other."""
    expansion: int = 1_000_000
    """The operations that gates, subroutines, loops or run-time qubits may be copied into."""
    recursion: int = 64
    """Calls of a subroutine inside each other."""
    qubits: int = 26
    """Qubits that are entangled with each other in a run."""
    instructions: int = 5_000_000
    """What a shot may run, beyond the length of its program."""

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
        """The end of a message that says how to raise a limit."""
        return f"(--limit {name}={getattr(self, name)})"

    def too_large(self, what: str) -> str:
        return f"{what} expand to more than {self.expansion} operations {self.stated('expansion')}"

    def too_deep(self) -> str:
        return f"recursive calls are nested more than {self.recursion} deep {self.stated('recursion')}"

    def too_long(self) -> str:
        stated = self.stated("instructions")
        return f"a shot has run more than {self.instructions} instructions; does this loop end? {stated}"


# Beyond these, Python's own stack or the types of the IR would give way first.
_HIGHEST = {"nesting": 2000, "includes": 1000, "recursion": 1000, "size": 10_000_000, "qubits": 40}
