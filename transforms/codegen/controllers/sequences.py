"""A pulse sequence as timed instructions, made once and filled in for each call."""

from typing import NamedTuple

from xdsl.dialects.builtin import f64
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import pulse
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import Value, arguments_of, constant_of, primitive_of, widths_of
from qstrata.dialects.semantics.arithmetic import FULL_GAIN, signed
from qstrata.dialects.semantics.instructions import WORD_BITS, Argument, mnemonic_of
from qstrata.dialects.timing import slot_of
from qstrata.transforms.analysis.dataflow import all_read, guards_of, instructions_of, source_of, start_of
from qstrata.transforms.calibration.carriers import constant_hertz
from qstrata.transforms.calibration.envelopes import Envelopes, known
from qstrata.transforms.codegen.controllers.resources import Resources, name_of

Part = Argument | SSAValue


class Cue(NamedTuple):
    """An instruction of a sequence. Each call substitutes its own operands for the values of the sequence."""

    controller: int
    time: int
    mnemonic: str
    arguments: tuple[Part, ...]
    guards: tuple[tuple[SSAValue, bool], ...]
    """The conditions of the branches around it. It is jumped over, so time passes alike on both sides."""
    is_fixed: bool


def _part(value: Value) -> Part:
    if (constant := constant_of(value)) is not None:
        immediate: Argument = constant.value
        return immediate
    assert isinstance(value, SSAValue)
    return source_of(value)


def as_gain(argument: Argument) -> Argument:
    """A register holds a gain in fixed point, and an instruction holds it as a real number."""
    return signed(argument, WORD_BITS) / FULL_GAIN if isinstance(argument, int) else argument


class Cues:
    def __init__(self, resources: Resources) -> None:
        self.resources, distribution = resources, resources.distribution
        self.frames, self.flow, self.envelopes = distribution.frames, distribution.flow, Envelopes(distribution.target)
        self._made: dict[pulse.SequenceOp, list[Cue]] = {}
        self.followers: dict[str, dict[str, None]] = {}
        """Only the frames that the program uses follow their leaders."""
        for sequence in distribution.sequences.values():
            for op in sequence.body.walk():
                if type(op) is pulse.FrameOp and (frame := self.frames.of(op.result, op)).leader is not None:
                    self.followers.setdefault(frame.leader, {})[frame.name] = None

    def of(self, sequence: pulse.SequenceOp) -> list[Cue]:
        if sequence not in self._made:
            self._made[sequence] = self._make(sequence)
        return self._made[sequence]

    def _make(self, sequence: pulse.SequenceOp) -> list[Cue]:
        cues, flow, sent = list[Cue](), self.flow, set[tuple[SSAValue, int]]()
        for op in instructions_of(sequence.body.block):
            controller, time, guards = flow.controller_of(op), start_of(op), tuple(guards_of(op))
            for value in all_read(op):
                if (home := flow.home_of(value)) not in (None, controller) and (value, controller) not in sent:
                    assert home is not None and isinstance(value.owner, Operation)
                    sent.add((value, controller))
                    tag, arrival = self.resources.tag(value), flow.arrival(value, controller)
                    cues.append(Cue(home, start_of(value.owner), "send", (value, name_of(controller), tag), (), False))
                    cues.append(Cue(controller, arrival, "recv", (value, name_of(home), tag), (), False))
            if guards and op.results:
                cues.append(Cue(controller, time, "move", (op.results[0], 0), (), False))
            for mnemonic, parts in self._instructions(op):
                is_fixed = not guards and not any(isinstance(part, SSAValue) for part in parts)
                cues.append(Cue(controller, time, mnemonic, parts, guards, is_fixed))
        return cues

    def _instructions(self, op: Operation) -> list[tuple[str, tuple[Part, ...]]]:
        if (primitive := primitive_of(op)) is not None:
            mnemonic = mnemonic_of(primitive, widths_of(primitive, op.operands[0].type, op.results[0].type))
            return [(mnemonic, (op.results[0], *map(_part, arguments_of(op))))]
        mnemonic = op.name.removeprefix("pulse.")
        if isinstance(op, pulse.Processing):
            return [(mnemonic, (op.results[0], _part(op.operands[0]), *self._settings(op)))]
        frame, slot = self.frames.of(op.operands[0], op).name, slot_of(op)
        assert slot is not None
        if isinstance(op, pulse.PlayOp):
            return [(mnemonic, (frame, *self._played(op)))]
        if not isinstance(op, pulse.FrameUpdate):
            return [(mnemonic, (op.results[0], frame, *[slot.duration] * (type(op) is not pulse.GetFrequencyOp)))]
        value: Value = op.operands[1]
        if isinstance(op, pulse.FrequencyUpdate) and value.type == f64:
            value = constant_hertz(op, known(op, op.value, "in a sequence, a frequency that is a float"), self.frames)
        return [(mnemonic, (name, _part(value))) for name in (frame, *self.followers.get(frame, ()))]

    def _settings(self, op: pulse.Processing) -> list[Part]:
        if isinstance(op, pulse.IntegrateOp):
            return [self.resources.waveform(self.envelopes.kernel_of(op), op.location)]
        return [known(op, op.level, "the level of a threshold")] if isinstance(op, pulse.ThresholdOp) else []

    def _played(self, op: pulse.PlayOp) -> list[Part]:
        shape, gain, factors, _ = self.envelopes.played_by(op)
        if not shape.length or (factors and (gain != 1 or not isinstance(op.waveform.owner, pulse.GainOp))):
            raise error_at(op, "in a sequence, a waveform is a constant that is not empty, with perhaps a pulse.gain")
        parts = [part if isinstance(part, SSAValue) else as_gain(part) for part in map(_part, factors)]
        return [self.resources.waveform(shape, op.location), *(parts or [gain.real, gain.imag][: 1 + bool(gain.imag)])]
