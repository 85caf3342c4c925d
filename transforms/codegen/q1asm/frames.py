"""What the streams do on one frame in a shot, with its carrier followed exactly."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from xdsl.ir import Operation

from qstrata.dialects.semantics.arithmetic import signed
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.target.frames import Frame
from qstrata.target.qblox.limits import STEPS_A_HERTZ
from qstrata.transforms.codegen.q1asm.unknowns import Unknown, compute

PHASE_STEP = STEPS_A_HERTZ * 10**9
TURN = PHASE_STEP << WORD_BITS
"""In these units, one step of a 32-bit phase and what a frequency step adds in a nanosecond are both integers."""

Iterations = tuple[tuple[int, int], ...]
"""The loops around an instruction, the outermost first, each with the number of its iteration."""


def advance(steps: int, nanoseconds: int) -> int:
    """The phase that a frequency adds."""
    return steps * nanoseconds << WORD_BITS


class Moment(NamedTuple):
    tick: int
    guard: Any
    """1, or what must be 1 for the instruction to run."""
    iterations: Iterations
    op: Operation


@dataclass
class Capture:
    number: int
    length: int
    guard: Any
    kernel: str | None = None
    level: float | None = None


class Event(NamedTuple):
    moment: Moment
    time: int
    """At the connector."""
    steps: int
    phase: int
    """Both are of the carrier against the local oscillator, without the shifts that depend on a measurement."""
    what: tuple[str, tuple[Any, ...]] | Capture | Unknown | int
    """A waveform with the parts of its gain; a capture; or such a shift."""


class FrameLog:
    def __init__(self, frame: Frame, oscillator: float) -> None:
        self.frame, self.oscillator = frame, round(oscillator * STEPS_A_HERTZ)
        self.first_steps = self.steps = round(frame.frequency * STEPS_A_HERTZ) - self.oscillator
        self.origin = round(frame.phase / math.tau * TURN)
        """The phase that the carrier would have had at tick 0."""
        self.events: list[Event] = []
        self.delay, self._is_phase_known = 0, True
        self._conditional: dict[tuple[Any, ...], tuple[int, Capture]] = {}
        """The captures under a condition, by what they do and when, with the numbers of their events."""

    def add(self, moment: Moment, what: Any) -> None:
        phase = (self.origin + advance(self.steps, moment.tick)) % TURN
        self.events.append(Event(moment, moment.tick + self.delay, self.steps, phase, what))

    def capture(self, moment: Moment, capture: Capture, mnemonic: str) -> Capture:
        """Two that the sides of a branch make at one time are one acquisition, and this gives the first."""
        key = mnemonic, moment.tick, self.delay, capture.length, self.steps, self.origin
        if key not in self._conditional:
            self.add(moment, capture)
            if type(moment.guard) is Unknown:
                self._conditional[key] = len(self.events) - 1, capture
            return capture
        at, first = self._conditional[key]
        first.guard = compute("or.1", first.guard, moment.guard)
        self.events[at] = self.events[at]._replace(moment=self.events[at].moment._replace(guard=first.guard))
        return first

    def phase_at(self, tick: int) -> int:
        if not self._is_phase_known:
            raise ExecutionError("a sequencer cannot read or set a phase that a measurement has shifted")
        return (self.origin + advance(self.steps + self.oscillator, tick)) % TURN

    def change_phase(self, moment: Moment, value: Any, is_shift: bool) -> None:
        if type(value) is Unknown and not is_shift:
            raise ExecutionError("a sequencer can shift a phase by a measured value, and cannot set it to one")
        start = 0 if is_shift else self.phase_at(moment.tick)
        if type(value) is Unknown or type(moment.guard) is Unknown:
            self.add(moment, value if is_shift else value - (start + PHASE_STEP // 2) // PHASE_STEP)
            self._is_phase_known = False
        else:
            self.origin = (self.origin + value * PHASE_STEP - start) % TURN

    def change_frequency(self, moment: Moment, value: Any, is_shift: bool) -> None:
        if type(value) is Unknown or type(moment.guard) is Unknown:
            raise ExecutionError("on a cluster, a change of frequency cannot depend on a measurement")
        steps = signed(value, WORD_BITS) * STEPS_A_HERTZ + (self.steps if is_shift else self.first_steps)
        self.origin, self.steps = (self.origin + advance(self.steps - steps, moment.tick)) % TURN, steps
