"""What devices of one kind have in common, whatever their size and couplings."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple


class PortKind(NamedTuple):
    """A port that every qubit has, or every coupling. Its names end in the numbers of its qubits."""

    port_prefix: str
    frame_prefix: str
    qubits: int
    frequency: Callable[[int], float]
    """The resonance, and so the frame's first frequency, given the port's first qubit."""
    rate: float = 0.0
    """How fast the port acts at full scale, in hertz."""


class Latencies(NamedTuple):
    """Delays of the control electronics, in samples."""

    readout: int = 0
    """From the end of a capture until its own controller can use the bit."""
    message: int = 0
    """From one controller to any other."""
    extern: int = 0
    """How long an extern call takes in the emulator. The compiler does not count on it."""


class Family(NamedTuple):
    name: str
    dt: float
    basis: tuple[str, ...]
    ports: Mapping[str, PortKind]
    """By role."""
    latencies: Latencies
    calibrations: Path
