"""The idle time of a scheduled block, written as delays so that the printed program has the same timing."""

from collections.abc import Mapping

from xdsl.ir import Block, Operation, SSAValue

from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.timing import slot_of
from qstrata.target.frames import Frames


def _wire_of(value: SSAValue) -> str | None:
    op = value.owner
    if isinstance(op, qasm.PhysicalOp):
        return f"${op.index.data}"
    return text_of(op.label) if isinstance(op, pulse.FrameOp) else None


class Idling:
    def __init__(
        self, writer: Writer, block: Block, frames: Frames | None, sequence_qubits: Mapping[str, list[int]]
    ) -> None:
        """`sequence_qubits` has the qubits that each sequence occupies, which may be more than its calls name."""
        self.writer, self.owner, self.frames, self.sequence_qubits = writer, block.parent_op(), frames, sequence_qubits
        self.clocks: dict[str, int] = {}

    def _followers(self, op: pulse.FrameUpdate) -> list[str]:
        """Return the frames in the same sequence that follow the updated frame, and whose clocks therefore move too."""
        routine = op.parent_op()
        while routine is not None and not isinstance(routine, pulse.SequenceOp):
            routine = routine.parent_op()
        if routine is None or self.frames is None:
            return []
        leader = self.frames.of(op.operands[0], op).name
        named = (inner for inner in routine.walk() if isinstance(inner, pulse.FrameOp))
        return [text_of(frame.label) for frame in named if self.frames.of(frame.result, op).leader == leader]

    def _wires_of(self, op: Operation) -> list[str]:
        """The qubits or the frames that an op acts on."""
        wires = list(filter(None, map(_wire_of, operands_of(op))))
        if isinstance(op, pulse.CallOp):
            wires += (f"${qubit}" for qubit in self.sequence_qubits.get(op.callee.symbol, ()))
        elif isinstance(op, pulse.FrameUpdate):
            wires += self._followers(op)
        inside = (inner for block in blocks_of(op) for inner in ops_in(block) if not isinstance(inner, pulse.Routine))
        return list(dict.fromkeys([*wires, *(wire for inner in inside for wire in self._wires_of(inner))]))

    def _wait_until(self, time: int, wires: list[str]) -> None:
        for wire in wires:
            if (gap := time - self.clocks.get(wire, 0)) > 0:
                if wire[0] == "$":
                    self.writer.say(f"delay[{gap}dt] {wire};")
                else:
                    self.writer.say_pulse(f"delay[{gap}dt] {self.writer.frames[wire]};")
                self.clocks[wire] = time

    def before(self, op: Operation) -> None:
        # Frames that are read together must all reach their scheduled times before the first is read.
        other = op.next_op if isinstance(op, pulse.FrameReading) else None
        while other is not None and (isinstance(other, pulse.FrameReading) or not self._wires_of(other)):
            if (slot := slot_of(other)) is not None and self._wires_of(other) != self._wires_of(op):
                self._wait_until(slot.start + slot.duration, self._wires_of(other))
            other = other.next_op
        if (slot := slot_of(op)) is not None and (wires := self._wires_of(op)):
            # A reading may be issued before the time that it refers to.
            self._wait_until(slot.start + slot.duration * isinstance(op, pulse.FrameReading), wires)
            self.clocks.update(dict.fromkeys(wires, slot.start + slot.duration))

    def finish(self, terminator: Operation | None) -> None:
        owner = self.owner
        if isinstance(owner, pulse.SequenceOp):
            rest = owner.duration.data - max(self.clocks.values(), default=0)
            if rest or len(owner.qubits) > 1:
                self.writer.say(f"delay[{rest}dt] {', '.join(f'${qubit.data}' for qubit in owner.qubits)};")
        elif owner is not None and timing.DEADLINE not in owner.attributes and (whole := slot_of(owner)) is not None:
            end = slot_of(terminator) if terminator else None
            self._wait_until(whole.duration if end is None else end.start, self._wires_of(owner))
