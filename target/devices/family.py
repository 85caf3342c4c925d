"""What the devices of one family have in common, whatever their size and coupling map."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from qstrata.dialects.semantics.instructions import LOCAL_REGISTERS


class PortKind(NamedTuple):
    """A kind of port that exists on every qubit or on every coupling. Its names end in the numbers of its qubits."""

    port_prefix: str
    frame_prefix: str
    qubits: int
    frequency: Callable[[int], float]
    """Maps the qubit that owns the port to the resonance, which is also the frame's initial frequency."""
    rate: float = 0.0
    """How fast the port acts at full scale, in hertz."""
    crosstalk: float = 0.0
    """For a cross-resonance port, the ratio of the unconditional drive to the drive that depends on the control."""


class Latencies(NamedTuple):
    """Delays of the control electronics, in samples."""

    readout: int = 0
    """The delay from the end of a capture until the same controller can use the bit."""
    message: int = 0
    """The delay of a message from one controller to any other."""
    extern: int = 0
    """How long an extern call takes in the emulator. The compiler does not rely on this value."""


class Memory(NamedTuple):
    """The capacity of one local controller."""

    instructions: int = 1 << 24
    samples: int = 1 << 26
    registers: int = LOCAL_REGISTERS
    cells: int = 1 << 20


class Family(NamedTuple):
    name: str
    dt: float
    basis: tuple[str, ...]
    ports: Mapping[str, PortKind]
    """The kinds of port, by role."""
    latencies: Latencies
    calibrations: tuple[Path, ...]
    directed: tuple[str, ...] = ()
    """The basis gates that act only from the first qubit of a coupling to the second."""
