"""The oscillators of the controllers' frames. Each frame has a carrier and does one thing at a time."""

from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from qstrata.dialects.semantics.arithmetic import frequency_out_of_range
from qstrata.dialects.semantics.durations import exact
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.runtime.emulator.manifest import FrameEntry, Manifest


class TimingError(ExecutionError):
    """The streams are out of step. The error is located in the streams, not in the program's source."""


class Carrier(NamedTuple):
    """The state of a frame's oscillator.

    `phase` is in turns, relative to the port's resonance, at the tick `since`. `offset` is the distance from the
    frame's initial frequency, in hertz.
    """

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
    """The phase at the start of the pulse, in turns."""
    detuning: float
    """The detuning from the resonance, in turns per sample."""


class Oscillators:
    def __init__(self, manifest: Manifest) -> None:
        self.frames, self.dt = manifest.frames, manifest.dt
        self.carriers = {name: Carrier(entry.phase) for name, entry in self.frames.items()}
        self.busy_until: dict[str, int] = {}

    def copy(self) -> "Oscillators":
        other = object.__new__(Oscillators)
        vars(other).update(vars(self))
        other.carriers, other.busy_until = dict(self.carriers), dict(self.busy_until)
        return other

    def require_idle(self, frame: str, now: int) -> None:
        if self.busy_until.get(frame, now) > now:
            raise TimingError(f"overlap on frame {frame}: at tick {now} it is busy until tick {self.busy_until[frame]}")

    def _phase(self, frame: str, now: int) -> tuple[float, float]:
        """Return a frame's current phase in turns, and its detuning in turns per sample."""
        entry, (phase, since, offset) = self.frames[frame], self.carriers[frame]
        detuning = (entry.frequency - entry.resonance + offset) * self.dt
        return (phase + detuning * (now - since)) % 1 if detuning else phase, detuning

    def _resonance_phase(self, frame: str, now: int) -> float:
        """Compute with fractions, since a float would lose the fraction of a turn after a few seconds."""
        return float(Fraction(self.frames[frame].resonance) * exact(self.dt) * now % 1)

    def phase_in_laboratory(self, frame: str, now: int) -> float:
        return (self._phase(frame, now)[0] + self._resonance_phase(frame, now)) % 1

    def change_phase(self, frame: str, now: int, turns: float, is_shift: bool) -> None:
        self.require_idle(frame, now)
        base = self._phase(frame, now)[0] if is_shift else -self._resonance_phase(frame, now)
        self.carriers[frame] = Carrier((base + turns) % 1, now, self.carriers[frame].offset)

    def change_frequency(self, frame: str, now: int, hertz: int, is_shift: bool) -> None:
        self.require_idle(frame, now)
        offset = hertz + self.carriers[frame].offset if is_shift else hertz
        if not -(1 << 31) <= offset < 1 << 31:
            raise ExecutionError(frequency_out_of_range(offset))
        self.carriers[frame] = Carrier(self._phase(frame, now)[0], now, offset)

    def pulse(self, frame: str, now: int, waveform: str, gain: complex, length: int) -> Pulse:
        self.require_idle(frame, now)
        entry, (phase, detuning) = self.frames[frame], self._phase(frame, now)
        if entry.direct is not None:
            resonance, rate = entry.direct
            direct_detuning = detuning + (entry.resonance - resonance) * self.dt
            if abs(direct_detuning) < abs(detuning):
                # This cross-resonance frame has been tuned nearer to its port's own qubit, so it drives that qubit.
                phase = (phase + (direct_detuning - detuning) * now) % 1
                detuning = direct_detuning
                entry = replace(entry, role="drive", qubits=entry.qubits[:1], resonance=resonance, rate=rate)
        return Pulse(frame, entry, waveform, gain, now, now + length, phase, detuning)
