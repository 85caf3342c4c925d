"""What a capture hears: the readout tones of its qubit, with a sign that tells the state."""

from typing import NamedTuple

import numpy as np

from qstrata.dialects.semantics.arithmetic import pack_complex
from qstrata.dialects.semantics.matrices import Matrix
from qstrata.runtime.device.oscillators import Pulse
from qstrata.runtime.emulator.manifest import NoiseEntry
from qstrata.runtime.simulation.deferred import Deferred, later
from qstrata.runtime.simulation.world import World

_LONGEST_ECHO = 1000
"""In ticks. The specification's examples start to listen when the tone has ended."""


class Window(NamedTuple):
    start: int
    end: int
    state: Deferred
    tones: Deferred | None
    """For a trace: where the tones that it has heard are noted, each with its start in the window."""
    echo: bool = False


class Recording:
    """A trace in a register, which only `integrate` and `samples_of` can read."""

    def __init__(self, samples: Deferred) -> None:
        self.samples = samples

    def integrated(self, kernel: Matrix) -> Deferred:
        return later(
            lambda trace: pack_complex(complex(np.vdot(kernel[: len(trace)], trace[: len(kernel)])), 128), self.samples
        )

    def as_array(self) -> Deferred:
        return later(lambda trace: int.from_bytes(trace.astype("<c16").tobytes(), "little"), self.samples)


def misread(world: World, state: Deferred, noise: NoiseEntry) -> Deferred:
    """The state as it is heard."""
    flips = [world.toss(key, chance) for key, chance in zip(("zero", "one"), noise.readout_error, strict=True)]
    world.tosses.clear()
    return later(lambda bit: bit ^ flips[bit], state) if any(flips) else state


def recording(world: World, window: Window, heard: Deferred, waveforms: dict[str, Matrix], spread: float) -> Recording:
    length = window.end - window.start
    hiss = world.generator().normal(0, spread, 2 * length).view(np.complex128) if spread else np.zeros(length, complex)

    def trace(bit: int, tones: tuple[tuple[int, Pulse], ...]) -> Matrix:
        samples: Matrix = hiss.copy()
        for start, tone in tones or ():
            part = waveforms[tone.waveform][max(0, -start) : length - start]
            samples[max(0, start) :][: len(part)] += part * tone.gain * (1 if bit else -1)
        return samples

    assert window.tones is not None
    return Recording(later(trace, heard, window.tones))


class Readout:
    def __init__(self) -> None:
        self.tones: dict[int, tuple[Pulse, ...]] = {}
        """On each qubit: the latest, if nothing has driven it since."""
        self.unheard: set[int] = set()
        self.windows: dict[int, tuple[Window, ...]] = {}

    def copy(self) -> "Readout":
        other = Readout()
        other.tones, other.unheard, other.windows = dict(self.tones), set(self.unheard), dict(self.windows)
        return other

    def _hear(self, world: World, qubit: int, window: Window, tone: Pulse, start: int) -> None:
        world.measure(qubit, window.state)
        self.unheard.discard(qubit)
        if window.tones is not None:
            (number,) = window.tones.unknowns
            world.known[number] = (*(() if window.echo else world.known[number] or ()), (start, tone))

    def sound(self, world: World, tone: Pulse) -> None:
        qubit = tone.entry.qubits[0]
        self.tones[qubit] = (*(other for other in self.tones.get(qubit, ()) if other.end > tone.start), tone)
        self.unheard.add(qubit)
        world.measure(qubit)
        windows = [window for window in self.windows.pop(qubit, ()) if window.end > tone.start]
        for window in windows:
            self._hear(world, qubit, window, tone, tone.start - window.start)
        if windows:
            self.windows[qubit] = tuple(window._replace(echo=False) for window in windows)

    def listen(self, world: World, qubit: int, window: Window) -> None:
        """With no tone in its window, a capture hears from its start one that has just ended unheard."""
        tones = self.tones.get(qubit, ()) if window.end > window.start else ()
        sounding = [tone for tone in tones if tone.end > window.start]
        is_echo = not sounding and qubit in self.unheard and any(t.end + _LONGEST_ECHO >= window.start for t in tones)
        for tone in tones if is_echo else sounding:
            self._hear(world, qubit, window, tone, 0 if is_echo else tone.start - window.start)
        earlier = (other for other in self.windows.get(qubit, ()) if other.end > window.start)
        self.windows[qubit] = (*earlier, window._replace(echo=is_echo))
