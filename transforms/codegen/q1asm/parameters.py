"""Placed actions as steps: their waveforms and weights in memory, and what each sets."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.semantics.arithmetic import wrap
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.target.qblox import limits
from qstrata.target.qblox.wiring import LEAD, Connection
from qstrata.transforms.codegen.q1asm import steps as names
from qstrata.transforms.codegen.q1asm.actions import ACQUIRE, COUNT, Action, Wave
from qstrata.transforms.codegen.q1asm.frames import PHASE_STEP, Iterations, advance
from qstrata.transforms.codegen.q1asm.steps import Number, Operand, Step
from qstrata.transforms.codegen.q1asm.triggers import Masks
from qstrata.transforms.codegen.q1asm.unknowns import ALWAYS, exclude

_HALF_A_STEP = 1 << 15
_PHASE_SLACK = 1 << 16
"""For a whole shot, in steps of a 32-bit phase. Its effect is about one step of the converter at full scale."""


class Memory:
    def __init__(self, what: str, most_samples: int, most_entries: int) -> None:
        self.what, self.room, self.most_samples, self.most_entries = what, most_samples, most_samples, most_entries
        self.entries: dict[tuple[float, ...], int] = {}

    def index_of(self, samples: tuple[float, ...], user: Action) -> int:
        if samples not in self.entries:
            self.room -= len(samples)
            if self.room < 0 or len(self.entries) == self.most_entries:
                holds = f"{self.most_entries} {self.what} with {self.most_samples} samples in all"
                raise error_at(user.op, f"a sequencer holds {holds}, and this does not fit")
            self.entries[samples] = len(self.entries)
        return self.entries[samples]

    def to_json(self) -> dict[str, Any]:
        return {f"w{index}": {"data": samples, "index": index} for samples, index in self.entries.items()}


class Readout:
    """A sequencer has one length of integration and one threshold. Any other window is a weight."""

    def __init__(self, port: Connection, kernel_named: Callable[[str], tuple[Wave, float]]) -> None:
        self.port, self.kernel_named = port, kernel_named
        self.weights = Memory("weights", limits.WEIGHT_SAMPLES, limits.WEIGHTS)
        self.length: int | None = None
        self.threshold: float | None = None
        self.scales: list[float] = []
        """For each bin of a shot, what its IQ value is multiplied by."""
        self._open: list[Action] = []
        """The acquisitions that the next must keep clear of, unless only one of the two can happen."""

    def _require(self, holds: bool, action: Action, message: str) -> None:
        if not holds:
            raise error_at(action.op, message)

    def instruction(self, action: Action, is_compared: bool) -> tuple[str, tuple[int, ...]]:
        capture = action.capture
        assert capture is not None
        near = [last for last in self._open if action.time < max(last.end, last.time + limits.ACQUISITION_SPACING)]
        is_free, self._open = all(exclude(last.condition, action.condition) for last in near), [*near, action]
        spacing = f"{limits.ACQUISITION_SPACING} ns apart, and must not overlap"
        self._require(is_free, action, f"the acquisitions of a sequencer start at least {spacing}")
        self._require(capture.length >= limits.SHORTEST, action, f"an acquisition lasts at least {limits.SHORTEST} ns")
        wave, scale = (None, 1.0) if capture.kernel is None else self.kernel_named(capture.kernel)
        self._require(
            wave is None or wave.is_real, action, 'a kernel for a cluster is real; set the port\'s "rotation"'
        )
        self.scales.append(scale)
        if is_compared:
            level = self.port.threshold * capture.length if capture.level is None else capture.level / scale
            is_same = self.threshold in (None, level)
            self._require(is_same, action, "a sequencer has one threshold, and this acquisition needs a second")
            self._require(abs(level) <= limits.LONGEST_INTEGRATION, action, "this threshold is too large for a cluster")
            self.threshold = level
        weights = None if wave is None else [sample.real for sample in wave.samples[: capture.length]]
        is_flat = weights is None or weights == [1.0] * capture.length
        if is_flat and self.length in (None, capture.length) and not capture.length % limits.CYCLE:
            self._require(capture.length <= limits.LONGEST_INTEGRATION, action, "an acquisition lasts 16 ms at most")
            self.length = capture.length
            return ACQUIRE, ()
        weights = weights or [1.0] * min(capture.length, limits.WEIGHT_SAMPLES + 1)
        index = self.weights.index_of((*weights, *[0.0] * (capture.length - len(weights))), action)
        return "acquire_weighted", (index, index)


def _amplitude(value: float) -> Number:
    return Number(round(max(-1, min(1, value)) * limits.FULL_SCALE * (1 << 16)), _HALF_A_STEP)


class Parameters:
    """Phases are shifts from the last pulse. Under a condition, which may skip a shift, they are an offset."""

    def __init__(self, steps: int, is_modulated: bool, masks: Masks, readout: Readout | None) -> None:
        self.is_modulated, self.masks, self.readout = is_modulated, masks, readout
        self.waveforms = Memory("waveforms", limits.WAVEFORM_SAMPLES, limits.WAVEFORMS)
        self._indices: dict[tuple[Wave, int], tuple[int, int]] = {}
        self._steps, self._origin = steps, advance(steps, LEAD)

    def _waves(self, action: Action, wave: Wave) -> tuple[int, int]:
        if (key := (wave, action.padding)) not in self._indices:
            zeros = (0.0,) * action.padding
            real, imaginary = (zeros + tuple([getattr(s, part) for s in wave.samples]) for part in ("real", "imag"))
            first = self.waveforms.index_of(real, action)
            self._indices[key] = first, first if wave.is_real else self.waveforms.index_of(imaginary, action)
        return self._indices[key]

    def _carrier(self, action: Action, slack: float) -> dict[str, Operand]:
        operands: dict[str, Operand] = {}
        if action.steps is not None:
            if abs(hertz := action.steps / limits.STEPS_A_HERTZ) > limits.HIGHEST_MODULATION:
                raise error_at(action.op, f"this is {hertz / 1e6:g} MHz from its oscillator, and can be 500 at most")
            self._origin += advance(self._steps - action.steps, action.time)
            self._steps, operands[names.FREQUENCY] = action.steps, Number(action.steps)
        offset, shift = 0, action.shift
        if action.phase is not None:
            offset = (action.phase - self._origin - advance(self._steps, action.time) + PHASE_STEP // 2) // PHASE_STEP
            if action.condition == ALWAYS:
                self._origin += offset * PHASE_STEP
                offset, shift = 0, shift + offset
            operands[names.PHASE] = Number(wrap(offset, WORD_BITS), _PHASE_SLACK / 4)
        operands[names.SHIFT] = Number(wrap(shift, WORD_BITS), slack)
        if self.is_modulated:
            return operands
        if (
            any(bounds[0] for bounds in map(names.bounds_of, operands.values()))
            or not (action.wave or Wave(())).is_real
        ):
            raise error_at(action.op, "this port is one output with no carrier, so it has no phase or frequency")
        return {}

    def steps(self, actions: Sequence[Action], end: int, compared: set[int]) -> Iterator[tuple[Iterations, Step]]:
        slack = _PHASE_SLACK / max(1, len(actions))
        for action, (start, until) in zip(actions, pairwise([*(a.time for a in actions), end]), strict=True):
            mnemonic, fixed = action.kind, (int(action.counts),) * (action.kind == COUNT)
            operands = self._carrier(action, slack) | {names.DURATION: Number(until - start)}
            if action.level is not None:
                operands |= {names.LEVEL: _amplitude(action.level.real), names.LEVEL_Q: _amplitude(action.level.imag)}
            if action.wave is not None:
                fixed, gain_q = self._waves(action, action.wave), 0 if action.wave.is_real else action.gain
                operands |= {names.GAIN: _amplitude(action.gain), names.GAIN_Q: _amplitude(gain_q)}
            elif action.capture is not None and self.readout is not None:
                mnemonic, fixed = self.readout.instruction(action, action.capture.number in compared)
            yield action.iterations, Step(mnemonic, fixed, self.masks.of(action), operands, action.op)
