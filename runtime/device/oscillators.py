"""The frames of the controllers: each has a carrier, and does one thing at a time."""

from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from qstrata.dialects.semantics.durations import exact
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.runtime.emulator.manifest import FrameEntry, Manifest


class TimingError(ExecutionError):
    """The streams are out of step. That is a fault of the streams, and not of the program's source."""


class Carrier(NamedTuple):
    """A frame's phase in turns, against its port's resonance, at a tick, and the hertz it has been moved by."""

    phase: float
    since: int = 0
    offset: int = 0


class Pulse(NamedTuple):
    frame: str
    entry: FrameEntry
    waveform: str
    gain: complex
    start: int
    end: int
    phase: float
    """In turns, at its start."""
    detuning: float
    """In turns a sample."""


class Oscillators:
    def __init__(self, manifest: Manifest) -> None:
        self.frames, self.dt = manifest.frames, manifest.dt
        self.carriers = {name: Carrier(entry.phase) for name, entry in self.frames.items()}
        self.busy_until: dict[str, int] = {}

    def copy(self) -> "Oscillators":
        other = object.__new__(Oscillators)
        other.__dict__ = self.__dict__ | {"carriers": dict(self.carriers), "busy_until": dict(self.busy_until)}
        return other

    def require_idle(self, frame: str, now: int) -> None:
        if self.busy_until.get(frame, now) > now:
            raise TimingError(f"overlap on frame {frame}: at tick {now} it is busy until tick {self.busy_until[frame]}")

    def _phase(self, frame: str, now: int) -> tuple[float, float]:
        """A frame's phase now, and its detuning in turns a sample."""
        entry, (phase, since, offset) = self.frames[frame], self.carriers[frame]
        detuning = (entry.frequency - entry.resonance + offset) * self.dt
        return (phase + detuning * (now - since)) % 1 if detuning else phase, detuning

    def _resonance_phase(self, frame: str, now: int) -> float:
        """Exactly, since a float would lose the fraction of a turn after some seconds."""
        return float(Fraction(self.frames[frame].resonance) * exact(self.dt) * now % 1)

    def phase_in_laboratory(self, frame: str, now: int) -> float:
        return (self._phase(frame, now)[0] + self._resonance_phase(frame, now)) % 1

    def change_phase(self, frame: str, now: int, turns: float, is_shift: bool) -> None:
        self.require_idle(frame, now)
        base = self._phase(frame, now)[0] if is_shift else -self._resonance_phase(frame, now)
        self.carriers[frame] = Carrier((base + turns) % 1, now, self.carriers[frame].offset)

    def change_frequency(self, frame: str, now: int, hertz: int, is_shift: bool) -> None:
        self.require_idle(frame, now)
        if not -(1 << 31) <= (offset := hertz + self.carriers[frame].offset * is_shift) < 1 << 31:
            raise ExecutionError(
                f"this would take a frame {offset:g} Hz from its first frequency, and it can move by 2.1 GHz"
            )
        self.carriers[frame] = Carrier(self._phase(frame, now)[0], now, offset)

    def pulse(self, frame: str, now: int, waveform: str, gain: complex, length: int) -> Pulse:
        self.require_idle(frame, now)
        entry, (phase, detuning) = self.frames[frame], self._phase(frame, now)
        if entry.direct is not None and abs(own := detuning + (entry.resonance - entry.direct[0]) * self.dt) < abs(
            detuning
        ):
            # It has been tuned back, nearer to the qubit of its port.
            phase, detuning = (phase + (own - detuning) * now) % 1, own
            entry = replace(
                entry, role="drive", qubits=entry.qubits[:1], resonance=entry.direct[0], rate=entry.direct[1]
            )
        return Pulse(frame, entry, waveform, gain, now, now + length, phase, detuning)
