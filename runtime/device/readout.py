"""The readout model: a capture receives its qubit's readout tones, with a sign that depends on the qubit's state."""

from typing import NamedTuple

import numpy as np

from qstrata.dialects.semantics.arithmetic import pack_complex
from qstrata.dialects.semantics.matrices import Matrix
from qstrata.runtime.device.oscillators import Pulse
from qstrata.runtime.emulator.manifest import NoiseEntry
from qstrata.runtime.simulation.deferred import Deferred, later
from qstrata.runtime.simulation.world import World

_LONGEST_ECHO = 1000
"""The longest gap from a tone to its capture, in ticks.

The specification's examples capture after the tone has ended.
"""


class Window(NamedTuple):
    """The time span of a capture, and the qubit state that it reads."""

    start: int
    end: int
    state: Deferred
    tones: Deferred | None
    """If the capture records a trace, this collects the tones received, each with its start in the window."""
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
    """Return the measured bit after readout error."""
    flips = [world.toss(key, chance) for key, chance in zip(("zero", "one"), noise.readout_error, strict=True)]
    world.tosses.clear()
    return later(lambda bit: bit ^ flips[bit], state) if any(flips) else state


def recording(
    world: World, window: Window, measured: Deferred, waveforms: dict[str, Matrix], spread: float
) -> Recording:
    """Return a capture's trace: the tones, signed by the measured bit, plus Gaussian noise."""
    length = window.end - window.start
    noise_samples = (
        world.generator().normal(0, spread, 2 * length).view(np.complex128) if spread else np.zeros(length, complex)
    )

    def trace(bit: int, tones: tuple[tuple[int, Pulse], ...]) -> Matrix:
        samples: Matrix = noise_samples.copy()
        for start, tone in tones or ():
            part = waveforms[tone.waveform][max(0, -start) : length - start]
            samples[max(0, start) :][: len(part)] += part * tone.gain * (1 if bit else -1)
        return samples

    assert window.tones is not None
    return Recording(later(trace, measured, window.tones))


class Readout:
    def __init__(self) -> None:
        self.tones: dict[int, tuple[Pulse, ...]] = {}
        """The latest tones on each qubit, unless the qubit has been driven since."""
        self.uncaptured: set[int] = set()
        self.windows: dict[int, tuple[Window, ...]] = {}

    def copy(self) -> "Readout":
        other = Readout()
        other.tones, other.uncaptured, other.windows = dict(self.tones), set(self.uncaptured), dict(self.windows)
        return other

    def _receive(self, world: World, qubit: int, window: Window, tone: Pulse, start: int) -> None:
        world.measure(qubit, window.state)
        self.uncaptured.discard(qubit)
        if window.tones is not None:
            (number,) = window.tones.unknowns
            world.known[number] = (*(() if window.echo else world.known[number] or ()), (start, tone))

    def play_tone(self, world: World, tone: Pulse) -> None:
        qubit = tone.entry.qubits[0]
        self.tones[qubit] = (*(other for other in self.tones.get(qubit, ()) if other.end > tone.start), tone)
        self.uncaptured.add(qubit)
        world.measure(qubit)
        windows = [window for window in self.windows.pop(qubit, ()) if window.end > tone.start]
        for window in windows:
            self._receive(world, qubit, window, tone, tone.start - window.start)
        if windows:
            self.windows[qubit] = tuple(window._replace(echo=False) for window in windows)

    def capture(self, world: World, qubit: int, window: Window) -> None:
        """Open a capture window.

        If no tone is playing but one has just ended uncaptured, the window receives that tone from its start, as an
        echo.
        """
        tones = self.tones.get(qubit, ()) if window.end > window.start else ()
        playing = [tone for tone in tones if tone.end > window.start]
        is_echo = not playing and qubit in self.uncaptured and any(t.end + _LONGEST_ECHO >= window.start for t in tones)
        for tone in tones if is_echo else playing:
            self._receive(world, qubit, window, tone, 0 if is_echo else tone.start - window.start)
        earlier = (other for other in self.windows.get(qubit, ()) if other.end > window.start)
        self.windows[qubit] = (*earlier, window._replace(echo=is_echo))
