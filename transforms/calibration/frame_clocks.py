"""Timing the body of a sequence by the clocks of its frames, and checking it against the target."""

from collections.abc import Iterable

from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import warn
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, place_of
from qstrata.dialects.ir.traits import OnFrame, has_trait
from qstrata.dialects.ir.values import is_constant_op, is_pure
from qstrata.target.frames import Frame, Frames
from qstrata.transforms.analysis.dataflow import (
    Dataflow,
    all_read,
    guards_of,
    instructions_of,
    is_instruction,
    source_of,
    start_of,
)
from qstrata.transforms.analysis.wires import physical_qubits, qubit_operands
from qstrata.transforms.calibration.envelopes import Envelopes, whole_samples

_REFUSALS: dict[type[Operation], str] = {
    classical.CallOp: "an extern cannot be called in a branch of a calibration",
    classical.AssertOp: "a branch of a calibration cannot make this check at run time",
    timing.BoxOp: "a calibration cannot hold a box",
    timing.StretchOp: "a calibration has a fixed duration, so it cannot hold a stretch",
}


class FrameClocks:
    """Gives each op of a body its time slot. Delays and barriers only move the clocks, and are then removed."""

    def __init__(self, frames: Frames, body: Block, qubits: tuple[int, ...]) -> None:
        self.frames, self.target, self.body = frames, frames.target, body
        self.flow, self.envelopes = Dataflow(frames), Envelopes(frames.target)
        self.qubits = dict.fromkeys(qubits)
        """The qubits that the sequence occupies."""
        self.used = list(dict.fromkeys(frame for op in ops_under(body) for frame in self._frames_of(op)))
        self.clocks: dict[Frame | int, int] = {}
        """The clock of each frame and qubit. No frame of a qubit can act before the qubit's clock."""
        self.changed: dict[Frame, int] = {}
        """When the phase or the frequency of each frame was last changed."""
        self.readings = [op for op in ops_under(body) if isinstance(op, pulse.FrameReading)]
        self.lead = max(map(self._travel_time, self.readings), default=0)
        """How far ahead a frame is read, so that the value reaches any other controller in time."""
        self.waiting: list[tuple[Operation, int]] = []
        """The barriers that a run-time delay follows, each with the earliest of its clocks."""

    def run(self) -> int:
        """Time the body, and return its duration."""
        self._time_block(self.body, 0)
        duration = max([*self.clocks.values(), *map(start_of, instructions_of(self.body))], default=0)
        for barrier, clock in self.waiting:
            if clock < duration:
                message = f"this delay starts {duration - clock} dt late, when all the pulses before it have ended"
                warn(message, place_of(barrier))
            fast_ir.erase(barrier)
        return duration

    def _frames_of(self, op: Operation) -> list[Frame]:
        return [self.frames.of(value, op) for value in operands_of(op) if value.type == pulse.FRAME]

    def _clock(self, frame: Frame) -> int:
        qubits = frame.aim.qubits
        self.qubits.update(dict.fromkeys(qubits))
        return max(self.clocks.get(frame, 0), *(self.clocks.get(qubit, 0) for qubit in qubits))

    def _clock_of_qubits(self, qubits: Iterable[int]) -> int:
        self.qubits.update(wanted := dict.fromkeys(qubits))
        times = (
            time
            for key, time in self.clocks.items()
            if any(qubit in wanted for qubit in ([key] if isinstance(key, int) else key.aim.qubits))
        )
        return max(times, default=0)

    def _arrival(self, values: Iterable[SSAValue], controller: int) -> int:
        return max((self.flow.arrival(value, controller) for value in values), default=0)

    def _time_block(self, block: Block, origin: int) -> None:
        for op in ops_in(block):
            if isinstance(op, pulse.FrameReading):
                self._time_reading(op, origin)
            elif has_trait(op, OnFrame):
                self._time_on_frame(op, origin)
            elif isinstance(op, pulse.DelayOp | pulse.BarrierOp | timing.DelayOp | qasm.BarrierOp):
                self._pass_time(op)
            elif isinstance(op, classical.IfOp):
                self._time_branch(op, origin)
            elif isinstance(op, pulse.Processing) and isinstance(maker := source_of(op.operands[0]).owner, Operation):
                guarded = self._arrival((condition for condition, _ in guards_of(op)), self.flow.controller_of(op))
                timing.set_slot(op, max(origin, guarded, start_of(maker)) - origin, 0)
            elif is_instruction(op):
                timing.set_slot(op, max(origin, self._arrival(all_read(op), self.flow.controller_of(op))) - origin, 0)
            elif not (is_constant_op(op) or is_pure(op) or op is block.last_op):
                raise error_at(op, _REFUSALS.get(type(op), f"a controller cannot run {op.name} in a calibration"))

    def _time_on_frame(self, op: Operation, origin: int) -> None:
        (frame,), length = self._frames_of(op), 0
        moved, port = [frame], frame.port
        if isinstance(op, pulse.FrameUpdate):
            moved += (other for other in self.used if other.leader == frame.name)
        elif (port.role == "acquire") == isinstance(op, pulse.PlayOp):
            raise error_at(op, f"port {port.name} cannot {'play' if port.role == 'acquire' else 'capture'}")
        start = max(origin, self._arrival(all_read(op), port.controller), *map(self._clock, moved))
        if isinstance(op, pulse.PlayOp):
            length = self.envelopes.played_by(op).shape.length
        elif isinstance(op, pulse.CaptureOp | pulse.RecordOp):
            length = self.envelopes.window_of(op)
        else:
            self.changed.update(dict.fromkeys(moved, start))
        self.clocks.update(dict.fromkeys(moved, start + length))
        timing.set_slot(op, start - origin, length)

    def _users(self, reading: Operation) -> dict[Operation, int]:
        """Map each instruction that depends on a reading to the number of messages between them."""
        hops: dict[Operation, int] = {reading: 0}
        for op in instructions_of(self.body):
            sources = [value.owner for value in all_read(op) if isinstance(value.owner, Operation)]
            here = self.flow.controller_of(op)
            if counts := [hops[s] + (self.flow.controller_of(s) != here) for s in sources if s in hops]:
                hops[op] = max(counts)
        return hops

    def _travel_time(self, reading: Operation) -> int:
        return max(self._users(reading).values()) * self.target.latencies.message

    def _time_reading(self, op: pulse.FrameReading, origin: int) -> None:
        """Read a frame early enough for the value to travel. If the frame changes later than that, all frames wait."""
        (frame,), read = self._frames_of(op), [self._frames_of(reading)[0] for reading in self.readings]
        if late := max(0, *(self.changed.get(other, 0) + self.lead - self._clock(other) for other in read)):
            earlier = self.readings[: self.readings.index(op)]
            if any(timing.slot_of(user) is None for reading in earlier for user in self._users(reading)):
                raise error_at(op, "a phase or a frequency read before this is still on its way; read them together")
            self.clocks.update({key: time + late for key, time in self.clocks.items()})
            self.clocks.update({f: max(late, self.clocks.get(f, 0)) for f in self.used})
        if self.lead and op.parent is not self.body:
            raise error_at(op, "a frame that is read for another controller must be read outside any branch")
        start = max(origin, self._arrival(all_read(op), frame.port.controller), self._clock(frame) - self.lead)
        timing.set_slot(op, start - origin, self.lead)

    def _pass_time(self, op: Operation) -> None:
        is_delay, frames = isinstance(op, pulse.DelayOp | timing.DelayOp), self._frames_of(op)
        length = whole_samples(op, op.operands[0], self.target) if is_delay else 0
        if is_delay and (twice := [frame.name for at, frame in enumerate(frames) if frame in frames[:at]]):
            raise error_at(op, f"frame {twice[0]} is used twice at once")
        if not frames:
            qubits = physical_qubits(op) if qubit_operands(op) else tuple(self.qubits)
            self.clocks.update(dict.fromkeys(qubits, self._clock_of_qubits(qubits) + length))
        if pulse.BEFORE_WAIT in op.attributes:
            self.waiting.append((op, min(map(self._clock, frames))))
            return
        latest = max(map(self._clock, frames), default=0)
        self.clocks.update({frame: self._clock(frame) + length if is_delay else latest for frame in frames})
        fast_ir.erase(op)

    def _time_branch(self, op: classical.IfOp, origin: int) -> None:
        inside = [inner for block in blocks_of(op) for inner in ops_under(block)]
        frames = list(dict.fromkeys(frame for inner in inside for frame in self._frames_of(inner)))
        changed = {self._frames_of(inner)[0].name for inner in inside if isinstance(inner, pulse.FrameUpdate)}
        frames += (frame for frame in self.used if frame.leader in changed)
        timed = (inner for inner in inside if isinstance(inner, timing.DelayOp | qasm.BarrierOp))
        qubits = [
            qubit for inner in timed for qubit in (physical_qubits(inner) if qubit_operands(inner) else self.qubits)
        ]
        # Wait first for what either arm reads from outside, so that the wait lengthens neither arm.
        arrivals = [self.flow.arrival(op.condition, frame.port.controller) for frame in frames]
        for inner in filter(is_instruction, inside):
            earlier = (value for value in all_read(inner) if not op.is_ancestor(value.owner))
            arrivals.append(self._arrival(earlier, self.flow.controller_of(inner)))
        tests = [inner.condition for inner in inside if isinstance(inner, classical.IfOp)]
        arrivals += (self.flow.ready(test) for test in tests if not op.is_ancestor(test.owner))
        start = max(
            origin, self.flow.ready(op.condition), self._clock_of_qubits(qubits), *arrivals, *map(self._clock, frames)
        )
        timing.set_slot(op, start - origin, 0)
        occupied: list[Frame | int] = [*frames, *qubits]
        before, ends = self.clocks | dict.fromkeys(occupied, start), []
        for block in blocks_of(op):
            self.clocks = dict(before)
            self._time_block(block, start)
            ends.append(max([start, *(self.clocks[key] for key in occupied)]))
        if ends[0] != ends[1]:
            lengths = " and ".join(f"{end - start} dt" for end in ends)
            raise error_at(op, f"the branches of a calibration must have the same duration, and these take {lengths}")
        self.clocks = before | dict.fromkeys(occupied, ends[0])
        timing.set_slot(op, start - origin, ends[0] - start)
