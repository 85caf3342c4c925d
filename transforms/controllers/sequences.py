"""A pulse sequence as timed instructions, made once and filled in for each call."""

from typing import NamedTuple

from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, pulse
from qstrata.dialects.arithmetic import wrap
from qstrata.dialects.fast_ir import operands_of, ops_in
from qstrata.dialects.instructions import WORD_BITS, Argument, mnemonic_of
from qstrata.dialects.locations import error_at
from qstrata.dialects.semantics import Value, arguments_of, constant_of, primitive_of, widths_of
from qstrata.dialects.timing import slot_of
from qstrata.transforms.controllers.resources import Resources
from qstrata.transforms.linking.frame_clocks import frequency_word, port_of, waveform_of


class Cue(NamedTuple):
    """An instruction of a sequence. Values of the sequence stand for what each call puts in their place."""

    controller: int
    time: int
    mnemonic: str
    arguments: tuple[Argument | SSAValue, ...]
    guards: tuple[tuple[SSAValue, bool], ...]
    """The conditions of the branches around it. It is jumped over, so time passes alike on both sides."""
    is_fixed: bool


def cues_of(sequence: pulse.SequenceOp, resources: Resources) -> list[Cue]:
    cues: list[Cue] = []
    distribution = resources.distribution
    target = distribution.target

    def argument(value: Value) -> Argument | SSAValue:
        known = constant_of(value)
        return value if known is None else known.value  # type: ignore[return-value]

    def instruction(op: Operation) -> tuple[int | None, str, tuple[Argument | SSAValue, ...]]:
        if (primitive := primitive_of(op)) is not None:
            result = op.results[0]
            mnemonic = mnemonic_of(primitive, widths_of(primitive, op.operands[0].type, result.type))
            return distribution.home_in_sequence(result), mnemonic, (result, *map(argument, arguments_of(op)))
        port = port_of(op.operands[0], target)
        slot = slot_of(op)
        assert slot is not None
        if isinstance(op, pulse.PlayOp):
            shape, gain = waveform_of(op, target)
            return port.controller, "play", (port.frame, resources.waveform(shape, op.location), gain)
        if isinstance(op, pulse.CaptureOp):
            return port.controller, "capture", (op.result, port.frame, slot.duration)
        value = argument(op.operands[1])
        if isinstance(op, pulse.SetFrequencyOp | pulse.ShiftFrequencyOp):
            value = wrap(frequency_word(op, target), WORD_BITS)
        return port.controller, op.name.removeprefix("pulse."), (port.frame, value)

    def collect(block: Block, origin: int, guards: tuple[tuple[SSAValue, bool], ...]) -> None:
        for op in ops_in(block):
            acts = primitive_of(op) or isinstance(
                op, pulse.PlayOp | pulse.CaptureOp | pulse.FrameUpdate | classical.IfOp
            )
            if not acts:
                continue
            if (slot := slot_of(op)) is None:
                raise error_at(op, "this op of a sequence has no time")
            if isinstance(op, classical.IfOp):
                for region, holds in ((op.then, True), (op.otherwise, False)):
                    collect(region.block, origin + slot.start, (*guards, (operands_of(op)[0], holds)))
                continue
            controller, mnemonic, arguments = instruction(op)
            if controller is None:
                raise error_at(op, "arithmetic in a sequence must depend on a capture")
            is_fixed = not guards and not any(isinstance(value, SSAValue) for value in arguments)
            cues.append(Cue(controller, origin + slot.start, mnemonic, arguments, guards, is_fixed))

    collect(sequence.body.block, 0, ())
    return cues
