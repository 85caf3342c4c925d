"""The evolution of the qubits under the pulses that reach them.

A whole pulse is applied when it starts, unless pulses may overlap or qubits decay. In that case the pulse stays
pending until something else needs its qubits, and is then applied in steps.
"""

import math
from collections.abc import Sequence

import numpy as np

from qstrata.dialects.semantics.arithmetic import above_full_scale
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.runtime.device.decay import Decay
from qstrata.runtime.device.oscillators import Pulse, TimingError
from qstrata.runtime.device.readout import Readout, Window
from qstrata.runtime.device.responses import Responses
from qstrata.runtime.emulator.loader import Image
from qstrata.runtime.simulation.world import World

_FULL_SCALE = 1 + 2e-9
"""Slightly above 1, because a gain in a register is rounded."""
_MOST_QUBITS_TOGETHER = 6


def _overlap_error(pulse: Pulse, other: Pulse, qubit: int) -> TimingError:
    return TimingError(
        f"overlap on qubit {qubit}: {pulse.frame} plays at tick {pulse.start}, and {other.frame} until tick {other.end}"
    )


class Device:
    def __init__(self, image: Image) -> None:
        self.responses = Responses(image.waveforms, image.manifest.dt)
        self.decay, self.readout = Decay(image.manifest), Readout()
        self.may_overlap = image.manifest.overlaps
        self.is_stepwise = bool(self.may_overlap or self.decay.rates)
        self.latest: dict[int, Pulse] = {}
        """The pulse that ends last on each qubit."""
        self.playing: dict[int, tuple[Pulse, ...]] = {}
        """The pulses on each qubit that have not yet been applied in full."""
        self.evolved: dict[int, int] = {}
        """The tick up to which each qubit's pulses have been applied."""

    def copy(self) -> "Device":
        other = object.__new__(Device)
        vars(other).update(vars(self))
        other.decay, other.readout = self.decay.copy(), self.readout.copy()
        other.latest, other.playing, other.evolved = dict(self.latest), dict(self.playing), dict(self.evolved)
        return other

    def _linked(self, qubit: int) -> tuple[list[Pulse], list[int]]:
        """Return the pending pulses that are connected to a qubit through shared qubits, and all of their qubits."""
        pulses: dict[str, Pulse] = {}
        qubits = [qubit]
        for reached in qubits:
            for pulse in self.playing[reached]:
                pulses[pulse.frame] = pulse
                qubits += (other for other in pulse.entry.qubits if other not in qubits)
        return list(pulses.values()), qubits

    def _advance(self, world: World, qubit: int, now: int) -> None:
        """Apply a qubit's pending pulses up to `now`.

        Each step is atomic, so the call can be retried after it has raised to ask for an outcome.
        """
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

    def _evolve(self, world: World, pulses: list[Pulse], qubits: Sequence[int], since: int, until: int) -> None:
        state, responses = world.state, self.responses
        if all(pulse.entry.role == "flux" for pulse in pulses):
            for pulse in pulses:
                state.phase_on_ones(pulse.entry.qubits, responses.flux(pulse, since, until))
            return
        for qubit in qubits:
            world.release(qubit)
        if len(qubits) > _MOST_QUBITS_TOGETHER:
            raise ExecutionError(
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
        """Check that the sum of a pulse and the others on its port stays within full scale."""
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
            cause = f"; it is the sum of the frames on {pulse.entry.port}" if others else ""
            raise ExecutionError(above_full_scale(peak) + cause)

    def _sharing_its_port(self, pulse: Pulse) -> list[Pulse]:
        """Return the pulses on the same port that overlap this one. An unintended overlap is a timing error."""
        others: dict[str, Pulse] = {}
        for qubit in pulse.entry.qubits:
            if (latest := self.latest.get(qubit)) is not None and latest.end > pulse.start:
                if qubit not in self.may_overlap or (latest.entry.role == "readout") != (pulse.entry.role == "readout"):
                    raise _overlap_error(pulse, latest, qubit)
                for other in (*self.playing.get(qubit, ()), *self.readout.tones.get(qubit, ())):
                    if other.end > pulse.start and other.entry.port == pulse.entry.port:
                        others[other.frame] = other
        return list(others.values())

    def play(self, world: World, pulse: Pulse) -> None:
        qubits, now = pulse.entry.qubits, pulse.start
        self._check_scale(pulse, self._sharing_its_port(pulse))
        if self.is_stepwise:
            for qubit in qubits:
                self._advance(world, qubit, now)
        if pulse.entry.role == "readout":
            if pulse.gain and self.responses.peaks[pulse.waveform]:
                self.decay.age(world, qubits[0], now)
                self.readout.play_tone(world, pulse)
        else:
            if not self.is_stepwise:
                self._evolve(world, [pulse], qubits, now, pulse.end)
            for qubit in qubits:
                self.readout.tones.pop(qubit, None)
                if self.is_stepwise:
                    self.playing[qubit], self.evolved[qubit] = (*self.playing.get(qubit, ()), pulse), now
        for qubit in qubits:
            if self.latest.setdefault(qubit, pulse).end < pulse.end:
                self.latest[qubit] = pulse

    def capture(self, world: World, qubit: int, window: Window) -> None:
        self.readout.capture(world, qubit, window)
