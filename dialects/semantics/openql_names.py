"""What the names of gates mean in OpenQL and in cQASM, and how the IR remembers them."""

import math
import re
from functools import cache
from typing import NamedTuple

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Operation

from qstrata.dialects.semantics.gates import GATES, Step

INSTRUCTION = "qasm.instruction"
"""On a gate, a measurement or a reset: the name that it was written under, or the platform's instruction for it.

It is empty on a change of basis that is part of the op beside it, as for `measx`. On a module, it says that there
are such.
"""
WRITTEN_NAME = "openql.name"
"""On an opaque gate whose name was taken by one with other operands."""
KEEP = "openql.keep"
SUBCIRCUIT, DISPLAY, ERROR_MODEL = "cqasm.subcircuit", "cqasm.display", "cqasm.error_model"
BITS = "b"
"""The variable that measurements write to."""

_PLAIN = {
    **{name: name for name in "x y z h s t rx ry rz cz swap".split()},
    "i": "id",
    "identity": "id",
    "hadamard": "h",
    "pauli_x": "x",
    "pauli_y": "y",
    "pauli_z": "z",
    "phase": "s",
    "sdag": "sdg",
    "phasedag": "sdg",
    "tdag": "tdg",
    "cnot": "cx",
    "cx": "cx",
    "cphase": "cz",
    "cr": "cp",
    "toffoli": "ccx",
}
_TURN = re.compile(r"(m?)r?([xyz])(m?)([1-9][0-9]{0,2})")
_READOUT = re.compile(r"(prep|meas(?:ure)?)_?([xyz]?)(?:_keep)?")
_TO_Z = {"z": (), "x": ("h",), "y": ("sdg", "h")}


class Meaning(NamedTuple):
    """A gate of the table, a `measure` or a `reset`. A gate that lacks its parameter takes it as an operand."""

    gate: str
    params: tuple[float, ...] = ()
    basis: str = "z"

    @property
    def qubits(self) -> int:
        return GATES[self.gate].qubits if self.gate in GATES else 1

    @property
    def takes_angle(self) -> bool:
        return self.gate in GATES and GATES[self.gate].params > len(self.params)

    def around(self) -> tuple[list[str], list[str]]:
        """The gates before and after a measurement or a reset in the Z basis."""
        before = list(_TO_Z[self.basis])
        return before if self.gate == "measure" else [], [GATES[name].inverse or "" for name in reversed(before)]

    def step(self, angles: tuple[float, ...], qubits: tuple[int, ...]) -> Step:
        return Step(self.gate, angles if self.takes_angle else self.params, qubits)


@cache
def meaning_of(name: str) -> Meaning | None:
    if name in _PLAIN:
        return Meaning(_PLAIN[name])
    if match := _READOUT.fullmatch(name):
        return Meaning("reset" if match[1] == "prep" else "measure", (), match[2] or "z")
    if (match := _TURN.fullmatch(name)) and not (match[1] and match[3]):
        sign = -1 if match[1] or match[3] else 1
        return (
            Meaning(match[2])
            if match[4] == "180"
            else Meaning(f"r{match[2]}", (sign * math.pi * (int(match[4]) / 180),))
        )
    return None


def instruction_of(op: Operation) -> str | None:
    name = op.attributes.get(INSTRUCTION)
    return name.data if isinstance(name, StringAttr) else None
