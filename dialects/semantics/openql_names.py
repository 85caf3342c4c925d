"""The meanings of gate names in OpenQL and cQASM, and the attributes that record those names in the IR."""

import math
import re
from functools import cache
from typing import NamedTuple

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Operation

from qstrata.dialects.semantics.gates import GATES, Step

INSTRUCTION = "qasm.instruction"
"""The attribute with the source name, or the platform's instruction, of a gate, a measurement or a reset.

It is empty on a basis change that belongs to the neighbouring op, as for `measx`. On a module, it marks that some ops
carry this attribute.
"""
WRITTEN_NAME = "openql.name"
"""The attribute with the source name of an opaque gate, if a gate with other operands already has that name."""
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
_ROTATION = re.compile(r"(m?)r?([xyz])(m?)([1-9][0-9]{0,2})")
_READOUT = re.compile(r"(prep|meas(?:ure)?)_?([xyz]?)(?:_keep)?")
_TO_Z = {"z": (), "x": ("h",), "y": ("sdg", "h")}


class Meaning(NamedTuple):
    """A gate of the table, a `measure` or a `reset`. If `params` lacks the gate's angle, the angle is an operand."""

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
        """Return the basis changes to apply before and after a measurement or a reset in the Z basis."""
        before = list(_TO_Z[self.basis])
        after = [GATES[name].inverse or "" for name in reversed(before)]
        return (before if self.gate == "measure" else []), after

    def step(self, angles: tuple[float, ...], qubits: tuple[int, ...]) -> Step:
        return Step(self.gate, angles if self.takes_angle else self.params, qubits)


@cache
def meaning_of(name: str) -> Meaning | None:
    if name in _PLAIN:
        return Meaning(_PLAIN[name])
    if match := _READOUT.fullmatch(name):
        return Meaning("reset" if match[1] == "prep" else "measure", (), match[2] or "z")
    rotation = _ROTATION.fullmatch(name)
    if rotation is None:
        return None
    # The `m` of a negative angle stands before or after the axis, as in `mx90` and `xm90`.
    minus_before, axis, minus_after, degrees = rotation.groups()
    if minus_before and minus_after:
        return None
    if degrees == "180":
        return Meaning(axis)
    sign = -1 if minus_before or minus_after else 1
    return Meaning(f"r{axis}", (sign * math.pi * (int(degrees) / 180),))


def instruction_of(op: Operation) -> str | None:
    name = op.attributes.get(INSTRUCTION)
    return name.data if isinstance(name, StringAttr) else None
