"""The model of the device: the samples that are played become the evolution of the qubits.

Each qubit is seen in the frame that turns at its own resonance. Nothing here knows of gates.
"""

import cmath
import math
from itertools import groupby
from typing import NamedTuple

from qstrata.dialects.faults import Fault
from qstrata.dialects.gates import Matrix2, multiply2
from qstrata.runtime.deferred import Deferred
from qstrata.runtime.loader import Image
from qstrata.runtime.shots import World

_FULL_SCALE = 1 + 1e-12


class TimingFault(Fault):
    """The streams are out of step. That is a fault of the streams, and not of the program's source."""


class Carrier(NamedTuple):
    """A frame's phase in turns, against its port's resonance, at a tick, and the hertz it has been moved by."""

    phase: float = 0.0
    since: int = 0
    offset: int = 0


class Responses:
    """What each waveform does on each kind of port, worked out once for all shots."""

    def __init__(self, image: Image) -> None:
        self.waveforms = image.waveforms
        self.peaks = {name: max(map(abs, samples)) for name, samples in image.waveforms.items()}
        self._rotations: dict[tuple[str, float, float], Matrix2] = {}
        self._areas: dict[tuple[str, float], complex] = {}

    def rotation(self, waveform: str, strength: float, detuning: float) -> Matrix2:
        """The unitary of a drive at phase zero. Both rates are in turns a sample; each sample is exact."""
        key = waveform, strength, detuning
        if key not in self._rotations:
            total: Matrix2 = (1, 0, 0, 1)
            for sample, run in groupby(self.waveforms[waveform]):
                drive = strength * sample
                rate = math.hypot(abs(drive), detuning)
                half = math.pi * rate * len(list(run))
                cos, sin = math.cos(half), -1j * math.sin(half) / rate if rate else 0j
                total = multiply2(
                    (cos - sin * detuning, sin * drive.conjugate(), sin * drive, cos + sin * detuning), total
                )
            lag = cmath.exp(1j * math.pi * detuning * len(self.waveforms[waveform]))
            self._rotations[key] = multiply2((1 / lag, 0, 0, lag), total)
        return self._rotations[key]

    def area(self, waveform: str, detuning: float) -> complex:
        if (waveform, detuning) not in self._areas:
            samples = enumerate(self.waveforms[waveform])
            self._areas[waveform, detuning] = sum(
                s * cmath.exp(1j * math.tau * detuning * (n + 0.5)) for n, s in samples
            )
        return self._areas[waveform, detuning]


class Device:
    def __init__(self, image: Image, responses: Responses) -> None:
        self.frames, self.dt, self.responses = image.manifest.frames, image.manifest.dt, responses
        self.carriers: dict[str, Carrier] = {}
        self.busy_until: dict[str, int] = {}
        self.acting: dict[int, tuple[int, str]] = {}
        """For each qubit: when the latest pulse on it ends, and its frame."""
        self.tones: dict[int, int] = {}
        self.listening: dict[int, tuple[int, Deferred]] = {}

    def copy(self) -> "Device":
        other = object.__new__(Device)
        other.frames, other.dt, other.responses = self.frames, self.dt, self.responses
        other.carriers, other.busy_until, other.acting = dict(self.carriers), dict(self.busy_until), dict(self.acting)
        other.tones, other.listening = dict(self.tones), dict(self.listening)
        return other

    def require_idle(self, frame: str, now: int) -> None:
        if self.busy_until.get(frame, now) > now:
            raise TimingFault(f"overlap on frame {frame}: at tick {now} it is busy until tick {self.busy_until[frame]}")

    def _carrier(self, frame: str, now: int) -> tuple[Carrier, float]:
        """A frame's carrier now, and its detuning in turns a sample."""
        self.require_idle(frame, now)
        entry, carrier = self.frames[frame], self.carriers.get(frame) or Carrier()
        detuning = (entry.frequency - entry.resonance + carrier.offset) * self.dt
        if detuning:
            carrier = Carrier((carrier.phase + detuning * (now - carrier.since)) % 1, now, carrier.offset)
        return carrier, detuning

    def change_phase(self, world: World, frame: str, now: int, turns: float, is_shift: bool) -> None:
        carrier, _ = self._carrier(frame, now)
        base = carrier.phase if is_shift else -self.frames[frame].resonance * self.dt * now
        self.carriers[frame] = Carrier((base + turns) % 1, now, carrier.offset)

    def change_frequency(self, world: World, frame: str, now: int, hertz: int, is_shift: bool) -> None:
        carrier, _ = self._carrier(frame, now)
        self.carriers[frame] = Carrier(carrier.phase, now, hertz + carrier.offset * is_shift)

    def play(self, world: World, frame: str, now: int, waveform: str, gain: float) -> None:
        entry, responses = self.frames[frame], self.responses
        carrier, detuning = self._carrier(frame, now)
        if (peak := abs(gain) * responses.peaks[waveform]) > _FULL_SCALE:
            raise Fault(f"a sample of magnitude {peak:.6g} is above full scale, which is 1")
        for qubit in entry.qubits:
            until, other = self.acting.get(qubit, (now, ""))
            if until > now:
                raise TimingFault(
                    f"overlap on qubit {qubit}: {frame} plays at tick {now}, and {other} until tick {until}"
                )
        end, qubit = now + len(responses.waveforms[waveform]), entry.qubits[0]
        turn = cmath.exp(1j * math.tau * carrier.phase)
        if entry.role == "drive":
            world.release(qubit)
            a, b, c, d = responses.rotation(waveform, gain * entry.rate * self.dt, detuning)
            world.state.rotate(qubit, (a, b / turn, c * turn, d))
        elif entry.role == "flux":
            turns = gain * entry.rate * self.dt * (turn * responses.area(waveform, detuning)).real
            world.state.phase_on_ones(entry.qubits, cmath.exp(-1j * math.tau * turns))
        elif peak:
            until, reading = self.listening.get(qubit, (now, None))
            world.measure(qubit, reading if until > now else None)
            self.tones[qubit] = end
        self.busy_until[frame] = end
        for qubit in entry.qubits:
            self.acting[qubit] = end, frame

    def capture(self, world: World, frame: str, now: int, ticks: int, reading: Deferred) -> None:
        """The reading is the state of the qubit if a readout tone falls in the window, and 0 if none does."""
        self.require_idle(frame, now)
        qubit = self.frames[frame].qubits[0]
        self.busy_until[frame] = now + ticks
        self.listening[qubit] = now + ticks, reading
        if ticks and self.tones.get(qubit, now) > now:
            world.measure(qubit, reading)
