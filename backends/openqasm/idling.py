"""The idle time of a scheduled block, as delays, so that the text has the same timing."""

from collections.abc import Mapping

from xdsl.ir import Block, Operation, SSAValue

from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.timing import slot_of
from qstrata.target.frames import Frames


def _line_of(value: SSAValue) -> str | None:
    op = value.owner
    if isinstance(op, qasm.PhysicalOp):
        return f"${op.index.data}"
    return text_of(op.label) if isinstance(op, pulse.FrameOp) else None


class Idling:
    def __init__(self, writer: Writer, block: Block, frames: Frames | None, held: Mapping[str, list[int]]) -> None:
        """`held` has the qubits of each sequence, which may be more than its calls name."""
        self.writer, self.owner, self.frames, self.held = writer, block.parent_op(), frames, held
        self.clocks: dict[str, int] = {}

    def _followers(self, op: pulse.FrameUpdate) -> list[str]:
        """The frames of the same sequence whose clocks an update moves too."""
        routine = op.parent_op()
        while routine is not None and not isinstance(routine, pulse.SequenceOp):
            routine = routine.parent_op()
        if routine is None or self.frames is None:
            return []
        leader = self.frames.of(op.operands[0], op).name
        named = (inner for inner in routine.walk() if isinstance(inner, pulse.FrameOp))
        return [text_of(frame.label) for frame in named if self.frames.of(frame.result, op).leader == leader]

    def _lines_under(self, op: Operation) -> list[str]:
        """The qubits or the frames that an op acts on."""
        lines = list(filter(None, map(_line_of, operands_of(op))))
        if isinstance(op, pulse.CallOp):
            lines += (f"${qubit}" for qubit in self.held.get(op.callee.symbol, ()))
        elif isinstance(op, pulse.FrameUpdate):
            lines += self._followers(op)
        inside = (inner for block in blocks_of(op) for inner in ops_in(block) if not isinstance(inner, pulse.Routine))
        return list(dict.fromkeys([*lines, *(line for inner in inside for line in self._lines_under(inner))]))

    def _wait_until(self, time: int, lines: list[str]) -> None:
        for line in lines:
            if (gap := time - self.clocks.get(line, 0)) > 0:
                if line[0] == "$":
                    self.writer.say(f"delay[{gap}dt] {line};")
                else:
                    self.writer.say_pulse(f"delay[{gap}dt] {self.writer.frames[line]};")
                self.clocks[line] = time

    def before(self, op: Operation) -> None:
        # Frames that are read together must all have come to their times by the first reading.
        other = op.next_op if isinstance(op, pulse.FrameReading) else None
        while other is not None and (isinstance(other, pulse.FrameReading) or not self._lines_under(other)):
            if (slot := slot_of(other)) is not None and self._lines_under(other) != self._lines_under(op):
                self._wait_until(slot.start + slot.duration, self._lines_under(other))
            other = other.next_op
        if (slot := slot_of(op)) is not None and (lines := self._lines_under(op)):
            # A frame may be read ahead of the time that the reading is of.
            self._wait_until(slot.start + slot.duration * isinstance(op, pulse.FrameReading), lines)
            self.clocks.update(dict.fromkeys(lines, slot.start + slot.duration))

    def finish(self, terminator: Operation | None) -> None:
        owner = self.owner
        if isinstance(owner, pulse.SequenceOp):
            rest = owner.duration.data - max(self.clocks.values(), default=0)
            if rest or len(owner.qubits) > 1:
                self.writer.say(f"delay[{rest}dt] {', '.join(f'${qubit.data}' for qubit in owner.qubits)};")
        elif owner is not None and timing.DEADLINE not in owner.attributes and (whole := slot_of(owner)) is not None:
            end = slot_of(terminator) if terminator else None
            self._wait_until(whole.duration if end is None else end.start, self._lines_under(owner))
