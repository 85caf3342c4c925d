"""Waveform templates and their samples."""

import math
from collections.abc import Callable
from typing import NamedTuple

LONGEST_WAVEFORM = 1_000_000
"""In samples."""


class Template(NamedTuple):
    """The envelope of a template at unit amplitude.

    `arguments` has a letter for each argument after the amplitude, `d` for a duration and `f` for a
    float; the first is the length. `envelope` takes the time from the middle, then the other arguments.
    """

    arguments: str
    envelope: Callable[..., complex]


def _gaussian(time: float, sigma: float) -> float:
    return math.exp(-0.5 * (time / sigma) ** 2)


TEMPLATES = {
    "constant": Template("d", lambda _: 1.0),
    "gaussian": Template("dd", _gaussian),
    "gaussian_square": Template("ddd", lambda t, flat, sigma: _gaussian(max(0.0, abs(t) - flat / 2), sigma)),
    "drag": Template("ddf", lambda t, sigma, beta: _gaussian(t, sigma) * complex(1, -beta * t / sigma**2)),
}


class Shape(NamedTuple):
    """A template with its arguments, at unit amplitude. Durations are in samples."""

    template: str
    length: int
    arguments: tuple[float, ...] = ()

    def problem(self) -> str | None:
        template = TEMPLATES.get(self.template)
        if template is None:
            return f"there is no waveform template '{self.template}'"
        if len(self.arguments) != len(template.arguments) - 1:
            return f"'{self.template}' takes {len(template.arguments)} arguments after its amplitude"
        if not 1 <= self.length <= LONGEST_WAVEFORM:
            return f"a waveform lasts from 1 to {LONGEST_WAVEFORM} samples"
        if not all(map(math.isfinite, self.arguments)):
            return "the arguments of a waveform must be finite"
        durations = self.arguments[: template.arguments.count("d") - 1]
        if durations and durations[-1] <= 0:
            return f"the sigma of '{self.template}' must be positive"
        if len(durations) == 2 and not 0 <= durations[0] <= self.length:
            return "the flat part of a waveform must fit in its length"
        return None

    def samples(self) -> list[complex]:
        """The envelope at the middle of each sample."""
        envelope = TEMPLATES[self.template].envelope
        first = 0.5 - self.length / 2
        return [complex(envelope(first + index, *self.arguments)) for index in range(self.length)]
