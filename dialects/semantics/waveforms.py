"""Waveform templates and their samples."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

LONGEST_WAVEFORM = 1_000_000
"""The maximum length of a waveform, in samples."""
SAMPLES = "samples"
"""The template name of an explicit waveform, whose arguments are the real and imaginary parts of its samples."""


class Template(NamedTuple):
    """The envelope of a template at unit amplitude.

    `arguments` has a letter for each argument after the amplitude, `d` for a duration and `f` for a
    float; the first is the length. `envelope` takes the time, then the other arguments. The time counts from
    the middle, or for one that `oscillates` from the start; its first float is then a frequency.
    """

    arguments: str
    envelope: Callable[..., complex]
    oscillates: bool = False


def _gaussian(time: float, sigma: float) -> float:
    return math.exp(-0.5 * (time / sigma) * (time / sigma))


def _sech(time: float, sigma: float) -> float:
    decay = math.exp(-abs(time / sigma))
    return 2 * decay / (1 + decay * decay)


TEMPLATES = {
    "constant": Template("d", lambda _: 1.0),
    "gaussian": Template("dd", _gaussian),
    "gaussian_square": Template("ddd", lambda t, flat, sigma: _gaussian(max(0.0, abs(t) - flat / 2), sigma)),
    "drag": Template("ddf", lambda t, sigma, beta: _gaussian(t, sigma) * complex(1, -beta * t / sigma / sigma)),
    "sech": Template("dd", _sech),
    "sine": Template("dff", lambda t, frequency, phase: math.sin(math.tau * frequency * t + phase), True),
}


class Shape(NamedTuple):
    """A template with its arguments, at unit amplitude.

    Durations are in samples, and frequencies in turns per sample.
    """

    template: str
    length: int
    arguments: tuple[float, ...] = ()

    @staticmethod
    def of_samples(samples: Sequence[complex]) -> "Shape":
        return Shape(SAMPLES, len(samples), tuple([part for sample in samples for part in (sample.real, sample.imag)]))

    @property
    def peak(self) -> float:
        return 1.0 if self.template == "constant" else _peak(self)

    def problem(self) -> str | None:
        kinds = TEMPLATES[self.template].arguments if self.template in TEMPLATES else "d"
        if self.template == SAMPLES:
            if len(self.arguments) != 2 * self.length:
                return "a list of samples has two numbers for each"
        elif self.template not in TEMPLATES:
            return f"there is no waveform template '{self.template}'"
        elif len(self.arguments) != len(kinds) - 1:
            return f"'{self.template}' takes {len(kinds)} arguments after its amplitude"
        if not 1 <= self.length <= LONGEST_WAVEFORM:
            return f"a waveform lasts from 1 to {LONGEST_WAVEFORM} samples"
        if not all(map(math.isfinite, self.arguments)):
            return "the arguments of a waveform must be finite"
        durations = self.arguments[: kinds.count("d") - 1]
        if durations and durations[-1] <= 0:
            return f"the sigma of '{self.template}' must be positive"
        if len(durations) == 2 and not 0 <= durations[0] <= self.length:
            return "the flat part of a waveform must fit in its length"
        return None

    def samples(self) -> list[complex]:
        """The envelope at the middle of each sample."""
        if self.template == SAMPLES:
            return list(map(complex, self.arguments[::2], self.arguments[1::2]))
        _, envelope, oscillates = TEMPLATES[self.template]
        first = 0.5 if oscillates else 0.5 - self.length / 2
        return [complex(envelope(first + index, *self.arguments)) for index in range(self.length)]


@lru_cache(256)
def _peak(shape: Shape) -> float:
    return max(map(abs, shape.samples()), default=0.0)
