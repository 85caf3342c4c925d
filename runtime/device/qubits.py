"""The qubits under the pulses that reach them. A pulse is applied once it is known what else overlaps it."""

import math

import numpy as np

from qstrata.dialects.arithmetic import above_full_scale
from qstrata.dialects.faults import Fault
from qstrata.runtime.device.decay import Decay
from qstrata.runtime.device.oscillators import Pulse, TimingFault
from qstrata.runtime.device.readout import Readout, Window
from qstrata.runtime.device.responses import Responses
from qstrata.runtime.loader import Image
from qstrata.runtime.shots import World

_FULL_SCALE = 1 + 2e-9
"""A gain in a register is rounded."""
_MOST_QUBITS_TOGETHER = 6


def _overlap(pulse: Pulse, other: Pulse, qubit: int) -> TimingFault:
    return TimingFault(
        f"overlap on qubit {qubit}: {pulse.frame} plays at tick {pulse.start}, and {other.frame} until tick {other.end}"
    )


class Device:
    def __init__(self, image: Image) -> None:
        self.responses = Responses(image.waveforms, image.manifest.dt)
        self.decay, self.readout = Decay(image.manifest), Readout()
        self.playing: dict[int, tuple[Pulse, ...]] = {}
        """On each qubit: the pulses that have not been applied to their ends."""
        self.evolved: dict[int, int] = {}
        """The tick up to which they have."""

    def copy(self) -> "Device":
        other = object.__new__(Device)
        other.responses, other.decay, other.readout = self.responses, self.decay.copy(), self.readout.copy()
        other.playing, other.evolved = dict(self.playing), dict(self.evolved)
        return other

    def _linked(self, qubit: int) -> tuple[list[Pulse], list[int]]:
        """The pulses that share qubits, directly or not, with those on one."""
        pulses: dict[str, Pulse] = {}
        qubits = [qubit]
        for reached in qubits:
            for pulse in self.playing[reached]:
                pulses[pulse.frame] = pulse
                qubits += (other for other in pulse.entry.qubits if other not in qubits)
        return list(pulses.values()), qubits

    def _advance(self, world: World, qubit: int, now: int) -> None:
        """Each step is whole, so this can be taken again after it has had to ask for an outcome."""
        while self.playing.get(qubit) and (since := self.evolved[qubit]) < now:
            pulses, qubits = self._linked(qubit)
            until = min(now, *[pulse.end for pulse in pulses])
            if self.decay.rates:
                until = int(min(until, since + self.decay.longest_step(qubits)))
                for other in qubits:
                    self.decay.age(world, other, (since + until) / 2)
            self._evolve(world, pulses, qubits, since, until)
            for other in qubits:
                self.evolved[other] = until
                self.playing[other] = tuple([pulse for pulse in self.playing[other] if pulse.end > until])

    def _evolve(self, world: World, pulses: list[Pulse], qubits: list[int], since: int, until: int) -> None:
        state, responses = world.state, self.responses
        if all(pulse.entry.role == "flux" for pulse in pulses):
            for pulse in pulses:
                state.phase_on_ones(pulse.entry.qubits, responses.flux(pulse, since, until))
            return
        for qubit in qubits:
            world.release(qubit)
        if len(qubits) > _MOST_QUBITS_TOGETHER:
            raise Fault(
                f"pulses overlap across {len(qubits)} qubits, and at most {_MOST_QUBITS_TOGETHER} can be emulated"
            )
        if len(pulses) > 1:
            state.apply(responses.together(pulses, qubits, since, until), qubits)
        elif pulses[0].entry.role == "drive":
            state.rotate(qubits[0], responses.drive(pulses[0], since, until))
        else:
            (control, target), steps = pulses[0].entry.qubits, responses.cross(pulses[0], since, until)
            state.rotate(target, steps.before)
            state.rotate(control, (1, 0, 0, steps.on_control))
            state.phase_on_ones((control, target), steps.on_both)
            state.rotate(target, steps.after)

    def _check_scale(self, pulse: Pulse, others: list[Pulse]) -> None:
        """Of a pulse together with the others on its port."""
        responses = self.responses
        peak = sum(abs(part.gain) * responses.peaks[part.waveform] for part in (pulse, *others))
        if others and peak > _FULL_SCALE:
            ticks = np.arange(pulse.start, pulse.end) + 0.5
            total = np.zeros(len(ticks), complex)
            for part in (pulse, *others):
                times = ticks[ticks < part.end]
                beat = (part.entry.resonance - pulse.entry.resonance) * responses.dt * times
                total[: len(times)] += responses.signal(part, times) * np.exp(1j * math.tau * beat)
            peak = float(np.abs(total).max())
        if peak > _FULL_SCALE:
            raise Fault(above_full_scale(peak) + f"; it is the sum of the frames on {pulse.entry.port}" * bool(others))

    def play(self, world: World, pulse: Pulse) -> None:
        qubits, now, is_tone = pulse.entry.qubits, pulse.start, pulse.entry.role == "readout"
        others: list[Pulse] = []
        for qubit in qubits:
            self._advance(world, qubit, now)
            driving, sounding = (
                self.playing.get(qubit, ()),
                [t for t in self.readout.tones.get(qubit, ()) if t.end > now],
            )
            if clashes := driving if is_tone else sounding:
                raise _overlap(pulse, clashes[0], qubit)
            others += (
                other for other in (*driving, *sounding) if other.entry.port == pulse.entry.port and other not in others
            )
        self._check_scale(pulse, others)
        if not is_tone:
            for qubit in qubits:
                self.playing[qubit], self.evolved[qubit] = (*self.playing.get(qubit, ()), pulse), now
                self.readout.tones.pop(qubit, None)
        elif pulse.gain and self.responses.peaks[pulse.waveform]:
            self.decay.age(world, qubits[0], now)
            self.readout.sound(world, pulse)

    def capture(self, world: World, qubit: int, window: Window) -> None:
        self.readout.listen(world, qubit, window)
