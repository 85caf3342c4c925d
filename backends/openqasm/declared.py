"""What the heading of an OpenQASM 3 program has declared, for its statements to use."""

from dataclasses import dataclass, field

from xdsl.ir import Operation, SSAValue

from qstrata.backends.openqasm.nesting import Update
from qstrata.backends.openqasm.terms import Term
from qstrata.dialects import pulse
from qstrata.dialects.semantics.source_types import SourceType


@dataclass
class Declared:
    ops: set[Operation] = field(default_factory=set)
    """Those that need no statement."""
    gates: dict[str, str] = field(default_factory=dict)
    """The names of the gates that the program defines."""
    table_gates: dict[str, str] = field(default_factory=dict)
    routines: dict[str, tuple[str, list[SourceType], SourceType | None]] = field(default_factory=dict)
    borrowed: dict[str, dict[str, SourceType]] = field(default_factory=dict)
    """The arrays that each subroutine is handed to work in."""
    registers: dict[tuple[SSAValue, ...], str] = field(default_factory=dict)
    results: dict[str, Term] = field(default_factory=dict)
    measured_into: dict[Operation, str] = field(default_factory=dict)
    bits_left: dict[Operation, list[Update]] = field(default_factory=dict)
    """For an output that measurements write in place, the bits that they do not."""
    measurements: set[str] = field(default_factory=set)
    """The sequences that are written as calibrations of `measure`."""
    held: dict[str, list[int]] = field(default_factory=dict)
    """The qubits that each sequence holds."""
    inline: dict[str, pulse.Routine] = field(default_factory=dict)
    """The calibrations and sequences that no defcal can say, which are written out at each call."""
