"""What devices of one kind have in common, whatever their size and couplings."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from qstrata.dialects.semantics.instructions import LOCAL_REGISTERS


class PortKind(NamedTuple):
    """A port that every qubit has, or every coupling. Its names end in the numbers of its qubits."""

    port_prefix: str
    frame_prefix: str
    qubits: int
    frequency: Callable[[int], float]
    """The resonance, and so the frame's first frequency, given the qubit that owns the port."""
    rate: float = 0.0
    """How fast the port acts at full scale, in hertz."""
    crosstalk: float = 0.0
    """Of a cross-resonance port: the part of the drive that ignores the control, over the part that does not."""


class Latencies(NamedTuple):
    """Delays of the control electronics, in samples."""

    readout: int = 0
    """From the end of a capture until its own controller can use the bit."""
    message: int = 0
    """From one controller to any other."""
    extern: int = 0
    """How long an extern call takes in the emulator. The compiler does not count on it."""


class Memory(NamedTuple):
    """What one local controller can hold."""

    instructions: int = 1 << 24
    samples: int = 1 << 26
    registers: int = LOCAL_REGISTERS
    cells: int = 1 << 20


class Family(NamedTuple):
    name: str
    dt: float
    basis: tuple[str, ...]
    ports: Mapping[str, PortKind]
    """By role."""
    latencies: Latencies
    calibrations: tuple[Path, ...]
    directed: tuple[str, ...] = ()
    """The gates that go only from the first qubit of a coupling to the second."""
