"""The pulses of a sequence that reach one qubit at the same time."""

from collections.abc import Iterator

from xdsl.ir import Block

from qstrata.dialects import pulse
from qstrata.dialects.fast_ir import ops_under
from qstrata.dialects.locations import error_at
from qstrata.dialects.timing import slot_of
from qstrata.target.frames import Frame, Frames
from qstrata.transforms.linking.dataflow import guards_of, start_of


def overlaps(body: Block, frames: Frames) -> Iterator[tuple[pulse.PlayOp, Frame, Frame, int]]:
    """Each is the later play, its frame, the frame of the earlier, and a qubit. The body has been timed."""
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
