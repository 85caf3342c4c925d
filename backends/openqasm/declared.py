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
    """The ops that the declarations already cover, and that need no statement."""
    gates: dict[str, str] = field(default_factory=dict)
    """The names of the gates that the program defines."""
    table_gates: dict[str, str] = field(default_factory=dict)
    routines: dict[str, tuple[str, list[SourceType], SourceType | None]] = field(default_factory=dict)
    borrowed: dict[str, dict[str, SourceType]] = field(default_factory=dict)
    """The hoisted arrays that each subroutine receives as extra arguments."""
    registers: dict[tuple[SSAValue, ...], str] = field(default_factory=dict)
    results: dict[str, Term] = field(default_factory=dict)
    measured_into: dict[Operation, str] = field(default_factory=dict)
    bits_left: dict[Operation, list[Update]] = field(default_factory=dict)
    """For each output that measurements write directly, the bits that still need an assignment."""
    measurements: set[str] = field(default_factory=set)
    """The sequences that are written as calibrations of `measure`."""
    sequence_qubits: dict[str, list[int]] = field(default_factory=dict)
    """The physical qubits that each sequence occupies."""
    inline: dict[str, pulse.Routine] = field(default_factory=dict)
    """The calibrations and sequences that a `defcal` cannot express, which are inlined at each call."""
