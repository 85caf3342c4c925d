"""The JSON files of an executable: format 1."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

Unsigned = Annotated[int, Meta(ge=0, lt=1 << 32)]
Finite = Annotated[float, Meta(gt=-1e30, lt=1e30)]
Probability = Annotated[float, Meta(ge=0, le=1)]
Citation = tuple[Unsigned, Unsigned, Unsigned]
"""The number of a file in the source map, a line and a column."""


class FrameEntry(Struct, frozen=True):
    port: str
    role: Literal["drive", "flux", "cross", "readout", "acquire"]
    qubits: Annotated[tuple[Unsigned, ...], Meta(min_length=1, max_length=2)]
    controller: str
    frequency: Finite
    resonance: Finite
    rate: Finite
    latency: Unsigned = 0
    phase: Finite = 0.0
    """The phase at the start of a shot, in turns."""
    crosstalk: Finite = 0.0
    direct: tuple[Finite, Finite] | None = None
    """For a cross-resonance frame on a drive port, the resonance and the rate of that port's own qubit."""


class NoiseEntry(Struct):
    t1: Annotated[float, Meta(gt=0)] | None = None
    t2: Annotated[float, Meta(gt=0)] | None = None
    readout_error: tuple[Probability, Probability] = (0.0, 0.0)
    iq: Annotated[float, Meta(ge=0, lt=1e30)] = 0.0


class LatencyEntries(Struct):
    readout: Unsigned
    message: Unsigned
    extern: Unsigned
    channel: Unsigned = 0


class TableEntry(Struct):
    name: str
    types: list[str]
    source: Citation | None = None


class Manifest(Struct):
    dt: Annotated[float, Meta(gt=0, le=1)]
    latencies: LatencyEntries
    controllers: list[Annotated[str, Meta(pattern=r"^(global|local[0-9]{1,9})\Z")]]
    frames: dict[str, FrameEntry]
    inputs: list[TableEntry]
    outputs: list[TableEntry]
    externs: list[TableEntry]
    faults: list[TableEntry]
    overlaps: frozenset[Unsigned] = frozenset()
    noise: dict[int, NoiseEntry] = field(default_factory=dict)


class WaveformEntry(Struct):
    real: Annotated[list[Finite], Meta(min_length=1)]
    imag: list[Finite]


class SourceFile(Struct):
    name: str
    lines: dict[str, str]


class SourceMap(Struct):
    files: list[SourceFile]
    places: list[Citation]
    streams: dict[str, list[int]]
    """For each instruction, its index in `places`, or -1."""
