"""The compensate-latencies pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation
from xdsl.passes import ModulePass

from qstrata.dialects import controller
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.target.embedding import target_of
from qstrata.target.frames import Frames


def _first_uses(block: Block) -> dict[str, Operation]:
    """The first instruction on each frame."""
    firsts: dict[str, Operation] = {}
    for op in ops_in(block):
        frame = op.properties.get("frame")
        if type(frame) is controller.FrameAttr:
            firsts.setdefault(frame.data, op)
    return firsts


@dataclass(frozen=True)
class CompensateLatencies(ModulePass):
    """Delay each channel that is faster than the slowest, so that signals meet at the qubits as scheduled.

    Expects streams. Each frame gets a `set_delay` at the start of its controller's program, unless it has
    one. The delay is the frame's own, so it holds across branches and loops.

        play(drive0, w0, 0.7)    ->    set_delay(drive0, 15); play(drive0, w0, 0.7)
    """

    name = "compensate-latencies"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        frames, target = Frames(op), target_of(op)
        programs = [program for program in ops_in(op.body.block) if isinstance(program, controller.ProgramOp)]
        if not programs:
            raise needs_pass(op, "this module has no streams", "lower-to-controllers")
        for program in programs if target.slowest_channel else ():
            block = program.body.block
            for frame, first in reversed(_first_uses(block).items()):
                ticks = target.slowest_channel - target.latency_of(frames.in_streams(frame, first).port)
                if ticks and not isinstance(first, controller.SetDelayOp):
                    delay = controller.SetDelayOp(controller.FrameAttr(frame), ticks)
                    delay.location = first.location
                    fast_ir.insert(delay, block, block.first_op)
