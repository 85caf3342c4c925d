"""The events of a sequencer's frames as the real-time instructions that they need, at the times that they want."""

import cmath
import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby
from typing import Any

from xdsl.ir import Operation

from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.arithmetic import FULL_GAIN, signed, wrap
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.dialects.semantics.waveforms import Shape
from qstrata.transforms.codegen.q1asm.frames import TURN, Capture, Event, FrameLog, Iterations, advance
from qstrata.transforms.codegen.q1asm.unknowns import ALWAYS, NEVER, Table, Tables, combined, exclude

PLAY, UPDATE, ACQUIRE, RESET = "play", "upd_param", "acquire", "latch_rst"
COUNT = "set_latch_en"
_LEAST_FLAT = 64
"""So long a run of equal samples is played as an offset, which takes no memory."""
_EDGE = 8
"""It still starts and ends in a waveform, so that its neighbours meet it as they would any pulse."""
_OVER_FULL_SCALE = 1 + 1e-8


@dataclass(frozen=True, eq=False)
class Wave:
    """The largest sample has a magnitude of 1."""

    samples: tuple[complex, ...]

    @cached_property
    def is_real(self) -> bool:
        return not any(sample.imag for sample in self.samples)

    @cached_property
    def in_parts(self) -> "tuple[Wave, complex, int, Wave] | None":
        """A head, a level with its length, and a tail."""
        start = at = length = 0
        for _, equal in groupby(self.samples):
            if (size := len(list(equal))) > length:
                start, length = at, size
            at += size
        if length < _LEAST_FLAT:
            return None
        first, end = max(_EDGE, start), min(len(self.samples) - _EDGE, start + length)
        return Wave(self.samples[:first]), self.samples[start], end - first, Wave(self.samples[end:])


def normalized(samples: Sequence[complex]) -> tuple[Wave, float]:
    peak = max(map(abs, samples)) or 1.0
    return Wave(tuple([sample / peak for sample in samples])), peak


@dataclass(slots=True)
class Action:
    kind: str
    time: int
    op: Operation
    iterations: Iterations
    condition: Table = ALWAYS
    end: int = 0
    """Of what it plays or acquires."""
    wave: Wave | None = None
    padding: int = 0
    """The zeros in front of the waveform, when it must start early."""
    gain: float = 0.0
    level: complex | None = None
    steps: int | None = None
    phase: int | None = None
    """What the carrier must have at its time, but for shifts under conditions."""
    shift: int = 0
    """A shift under a condition, in steps of a 32-bit phase."""
    capture: Capture | None = None
    counts: bool = False
    """For a `COUNT`: whether triggers are counted from here on."""

    @property
    def can_move(self) -> bool:
        return self.kind != ACQUIRE and not self.level


def _gain(*parts: Any) -> complex:
    return complex(*(part if type(part) is float else signed(part, WORD_BITS) / FULL_GAIN for part in parts))


def _cases(table: Table) -> Iterator[tuple[Any, Table]]:
    """Each value but zero, with when it is taken."""
    for value in dict.fromkeys(filter(None, table.values)):
        yield value, combined(value.__eq__, table)


def _shifts(table: Table) -> list[tuple[int, Table]]:
    """A sum with a term for each bit needs one condition a bit, and not one for each value."""
    base, count = table.values[0], len(table.captures)
    terms = [table.values[1 << at] - base for at in range(count)]
    sums = (base + sum(term for at, term in enumerate(terms) if outcome >> at & 1) for outcome in range(1 << count))
    # Each value was rounded by itself.
    if count < 2 or any(
        abs(signed(wrap(a - b, WORD_BITS), WORD_BITS)) > count for a, b in zip(sums, table.values, strict=True)
    ):
        return list(_cases(table))
    by_bit = (Table((capture,), (False, True)) for capture in table.captures)
    return [*[(base, ALWAYS)] * bool(base), *zip(terms, by_bit, strict=True)]


class Actions:
    def __init__(self, shapes: Mapping[str, Shape], captures: Sequence[Capture]) -> None:
        self.tables, self.captures = Tables(), captures
        self.wave_named = cache(lambda name: normalized(shapes[name].samples()))

    def _happens(self, event: Event) -> bool:
        return any(self.tables.of(event.moment.guard).values)

    def _simplified(self, condition: Table) -> Table:
        """A capture that is skipped reads 0, so a 1 from it already says that its own condition was true."""
        for capture in reversed(condition.captures):
            if (guard := self.tables.of(self.captures[capture].guard)).captures:
                bit = Table((capture,), (False, True))
                possible = combined(lambda holds, is_set: holds or not is_set, guard, bit)
                for other in (bit, combined(operator.not_, bit)):
                    if combined(lambda can, a, b: can and a != b, possible, condition, other) == NEVER:
                        return other
        return condition

    def _guarded(self, event: Event, function: Any, *values: Any) -> Table:
        """It is 0 where the event does not happen."""
        tables = [self.tables.of(value) for value in (event.moment.guard, *values)]
        if not any(table.captures for table in tables):
            return Table((), (function(*(table.values[0] for table in tables[1:])) if tables[0].values[0] else 0,))
        return combined(lambda holds, *values: function(*values) if holds else 0, *tables)

    def _plays(self, event: Event, name: str, parts: tuple[Any, ...]) -> Iterator[list[Action]]:
        (wave, peak), gains = self.wave_named(name), self._guarded(event, _gain, *parts)
        # A gain of zero is played too if it is certain, so that the iterations of a sweep are alike.
        is_certain = not gains.captures and not self.tables.of(event.moment.guard).captures
        for gain, condition in [(gains.values[0], ALWAYS)] if is_certain and self._happens(event) else _cases(gains):
            condition = self._simplified(condition)
            if abs(gain) * peak > _OVER_FULL_SCALE:
                raise ExecutionError(f"this pulse reaches {abs(gain) * peak:.6g}, and full scale is 1")
            size, turns = (abs(gain), cmath.phase(gain) / math.tau) if gain.imag else (gain.real, 0)
            first = Action(PLAY, event.time, event.moment.op, event.moment.iterations, condition, wave=wave, level=0j)
            first.end, first.gain = event.time + len(wave.samples), size * peak
            first.steps, first.phase = event.steps, event.phase + round(turns * TURN)
            if condition != ALWAYS or wave.in_parts is None:
                yield [first]
                continue
            head, level, length, tail = wave.in_parts
            flat, last = event.time + len(head.samples), event.time + len(head.samples) + length
            phase = first.phase + advance(event.steps, last - event.time)
            middle = Action(UPDATE, flat, first.op, first.iterations, end=last, level=level * first.gain)
            yield [replace(first, wave=head, end=flat), middle, replace(first, wave=tail, time=last, phase=phase)]

    def of(self, log: FrameLog) -> list[Action]:
        """A shift under a condition goes with the next pulse, if that has the same. Those at the end are not heard."""
        actions: list[Action] = []
        pending: dict[Table, Action] = {}

        def settle(first: Action) -> None:
            for condition in list(pending):
                if condition == first.condition:
                    first.shift = pending.pop(condition).shift
                elif not exclude(condition, first.condition):
                    actions.append(pending.pop(condition))

        for event in sorted(log.events, key=lambda event: event.time):
            _, _, iterations, op = event.moment
            try:
                if isinstance(what := event.what, Capture):
                    if not self._happens(event):
                        continue
                    condition = self._simplified(combined(bool, self.tables.of(event.moment.guard)))
                    action = Action(
                        ACQUIRE, event.time, op, iterations, condition, event.time + what.length, capture=what
                    )
                    action.steps, action.phase = event.steps, event.phase
                    settle(action)
                    actions.append(action)
                elif isinstance(what, tuple):
                    for group in self._plays(event, *what):
                        settle(group[0])
                        actions += group
                else:
                    for shift, condition in _shifts(self._guarded(event, int, what)):
                        condition = self._simplified(condition)
                        shift += pending[condition].shift if condition in pending else 0
                        pending[condition] = Action(UPDATE, event.time, op, iterations, condition, shift=shift)
            except ExecutionError as error:
                raise error_at(op, str(error)) from None
        return sorted(actions, key=lambda action: (action.time, action.kind != UPDATE))
