"""Finding the pulses and captures of a sequence that overlap on one qubit."""

from collections.abc import Iterable, Iterator

from xdsl.ir import Block, Operation

from qstrata._base.diagnostics import warn
from qstrata.dialects import pulse
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import error_at, place_of
from qstrata.dialects.timing import slot_of
from qstrata.target.frames import Frame, Frames
from qstrata.transforms.analysis.dataflow import guards_of, start_of


def overlaps(body: Block, frames: Frames) -> Iterator[tuple[pulse.PlayOp, Frame, Frame, int]]:
    """For each overlap in a timed body, yield the later play, its frame, the earlier play's frame, and the qubit."""
    plays = [op for op in ops_under(body) if type(op) is pulse.PlayOp]
    sounding: list[tuple[int, pulse.PlayOp, Frame]] = []
    for op in sorted(plays, key=start_of) if len(plays) > 1 else ():
        start, frame, slot = start_of(op), frames.of(op.frame, op), slot_of(op)
        assert slot is not None
        sounding = [entry for entry in sounding if entry[0] > start]
        for _, earlier, other in sounding:
            if not any((condition, not holds) in guards_of(earlier) for condition, holds in guards_of(op)):
                yield from ((op, frame, other, qubit) for qubit in frame.aim.qubits if qubit in other.aim.qubits)
        sounding.append((start + slot.duration, op, frame))


def refuse_drive_in_readout(body: Block, frames: Frames) -> None:
    for op, frame, other, qubit in overlaps(body, frames):
        if (frame.aim.role == "readout") != (other.aim.role == "readout"):
            message = f"${qubit} is read out while it is driven: {frame.name} overlaps {other.name}"
            raise error_at(op, f"{message}; put a barrier between them")


def warn_of_silent_captures(bodies: Iterable[Block], frames: Frames) -> None:
    """Warn of captures with no readout tone, in their own sequence or in one that has no capture of its own."""
    silent: list[tuple[int, Operation]] = []
    unheard: set[int] = set()
    for body in bodies:
        ops = [op for op in ops_under(body) if isinstance(op, pulse.PlayOp | pulse.CaptureOp | pulse.RecordOp)]
        aims = [(op, frames.of(op.operands[0], op).aim) for op in ops]
        tones = {aim.qubits[0] for _, aim in aims if aim.role == "readout"}
        captures = {aim.qubits[0]: op for op, aim in aims if aim.role == "acquire"}
        unheard |= tones - captures.keys()
        silent += (pair for pair in captures.items() if pair[0] not in tones)
    for qubit, op in silent:
        if qubit not in unheard:
            warn(f"this capture hears nothing, since no tone is played for it on measure_ch(${qubit})", place_of(op))
