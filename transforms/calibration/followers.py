"""Dropping the shifts that a calibration repeats on frames which already follow another frame."""

from itertools import groupby

from xdsl.ir import Block, Operation

from qstrata.dialects import pulse
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.traits import PulseStatement, has_trait
from qstrata.target.frames import Frames
from qstrata.transforms.analysis.dataflow import is_same


def _drop_among(updates: list[Operation], frames: Frames) -> None:
    shifts = [
        (op, frames.of(op.operands[0], op))
        for op in updates
        if isinstance(op, pulse.ShiftPhaseOp | pulse.ShiftFrequencyOp)
    ]
    repeats: dict[Operation, None] = {}
    for led, leader in shifts if any(frame.leader for _, frame in shifts) else ():
        served = set()
        for op, frame in shifts:
            is_alike = frame.leader == leader.name and type(op) is type(led)
            if is_alike and frame not in served and op not in repeats and is_same(op.operands[1], led.operands[1]):
                served.add(frame)
                repeats[op] = None
    for repeat in repeats:
        fast_ir.erase(repeat)


def drop_repeated_shifts(block: Block, frames: Frames) -> None:
    """A virtual Z is often written as equal shifts of a drive frame and its cross frames. Count it only once."""
    ops = [op for op in ops_in(block) if op.regions or has_trait(op, PulseStatement)]
    for is_update, run in groupby(ops, lambda op: isinstance(op, pulse.FrameUpdate)):
        if is_update:
            _drop_among(list(run), frames)
    for inner in (inner for op in ops if op.regions for inner in blocks_of(op)):
        drop_repeated_shifts(inner, frames)
