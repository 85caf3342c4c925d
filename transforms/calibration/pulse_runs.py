"""The boundaries between runs of pulse statements, where frames lose the separate clocks that OpenPulse gives them."""

from collections.abc import Sequence

from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import warn
from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate, annotations_of
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import place_of, text_of
from qstrata.dialects.ir.traits import PulseStatement, has_trait
from qstrata.dialects.ir.values import constant_of, is_pure
from qstrata.target.frames import Frames
from qstrata.transforms.analysis.dataflow import is_same
from qstrata.transforms.analysis.ports import qubits_behind
from qstrata.transforms.analysis.wires import numbers_of, qubit_operands, wire_of, wires_of

_SIGNALS = (pulse.PlayOp, pulse.CaptureOp, pulse.RecordOp)
_REMEDY = "put both in one defcal to start them together, or a barrier between them"


def _is_run_time_delay(op: Operation) -> bool:
    return type(op) is pulse.DelayOp and constant_of(op.duration) is None


def _ends_run(op: Operation) -> bool:
    return not has_trait(op, PulseStatement) and not is_pure(op) and wires_of(op) != []


def _hoist(value: SSAValue, user: Operation, later: set[Operation]) -> bool:
    """Move a value's definition in front of `user`, if it needs only pure ops among the `later` ones."""
    if not isinstance(op := value.owner, Operation) or op not in later or user.parent is None:
        return True
    if not is_pure(op) or not all(_hoist(operand, user, later) for operand in operands_of(op)):
        return False
    fast_ir.move([op], user.parent, user)
    later.remove(op)
    return True


class PulseRuns:
    def __init__(self, frames: Frames, shares_qubits: bool) -> None:
        """`shares_qubits` means that every run occupies the same qubits, as in a program with virtual qubits."""
        self.frames, self.shares_qubits = frames, shares_qubits

    def _identity(self, value: SSAValue) -> object:
        """Return the name of a frame, or a key for how it is written if it has no name yet."""
        op = value.owner
        if value.type not in pulse.TYPES or not isinstance(op, Operation):
            known = wire_of(value) if value.type == qasm.QUBIT else constant_of(value)
            return value if known is None else known
        if isinstance(op, pulse.FrameOp):
            return self.frames.of(value, op).name
        if isinstance(op, pulse.FrameOfOp):
            return self._identity(op.port)
        if isinstance(op, pulse.NamedPortOp):
            return self.frames.port(text_of(op.label), op).frame
        if isinstance(op, pulse.PortOp) and (numbers := numbers_of(op.qubits)) is not None:
            if (port := self.frames.target.port_for(text_of(op.role), tuple(numbers))) is not None:
                return port.frame
        return op.name, *op.properties.values(), *map(self._identity, operands_of(op))

    def _frames_of(self, op: Operation) -> set[object]:
        return {self._identity(value) for value in operands_of(op) if value.type == pulse.FRAME}

    def _share_a_qubit(self, ops: Sequence[Operation], op: Operation) -> bool:
        def wires(user: Operation) -> set[object]:
            qubits = (qubit for value in operands_of(user) for qubit in qubits_behind(value, self.frames))
            return {qubit if isinstance(qubit, int) else wire_of(qubit) for qubit in qubits}

        return self.shares_qubits or any(wires(other) & wires(op) for other in ops)

    def join_delays(self, block: Block) -> None:
        """Join equal delays of run-time length on different frames, so they run together and not in turn."""
        delays: list[Operation] = []
        later: set[Operation] = set()
        used: set[object] = set()
        has_gone_on = False
        for op in ops_in(block):
            later.add(op)
            if not _is_run_time_delay(op):
                if delays and has_trait(op, PulseStatement):
                    used, has_gone_on = used | self._frames_of(op), True
                elif delays and _ends_run(op):
                    delays = []
                continue
            frames = self._frames_of(op)
            is_beside = delays and used.isdisjoint(frames) and is_same(delays[0].operands[0], op.operands[0])
            if not (is_beside and all(_hoist(frame, delays[0], later) for frame in op.operands[1:])):
                delays, later, used, has_gone_on = [op], set(), frames, False
                continue
            used |= frames
            # Consecutive delays on separate qubits already run together, and need not hold each other back.
            partners = [delay for delay in delays if self._share_a_qubit([delay], op)] or delays[:has_gone_on]
            if not partners:
                delays.append(op)
                continue
            partners[-1].operands = [*partners[-1].operands, *op.operands[1:]]
            annotate(partners[-1], annotations_of(op))
            fast_ir.erase(op)

    def warn_of_early_frames(self, block: Block) -> None:
        """Warn of ops that wait for a delay of run-time length although their own frames are free earlier."""
        waited: set[object] = set()
        delays: list[Operation] = []
        for op in ops_in(block):
            if not has_trait(op, PulseStatement):
                if waited and _ends_run(op):
                    waited, delays = set(), []
                continue
            frames, is_delay = self._frames_of(op), _is_run_time_delay(op)
            is_delayed = self._share_a_qubit(delays, op) if is_delay else isinstance(op, (*_SIGNALS, pulse.DelayOp))
            if waited and frames - waited and is_delayed:
                warn("this waits for the delay of run-time length before it, which is on other frames", place_of(op))
                waited |= frames
            elif is_delay and not (delays and is_same(delays[0].operands[0], op.operands[0])):
                waited, delays = frames, [op]
            elif is_delay or (type(op) is pulse.BarrierOp and not waited.isdisjoint(frames)):
                waited |= frames
                delays += [op] * is_delay

    def _frames_of_train(self, op: Operation) -> set[object]:
        """Return the frames that a loop plays or captures on, unless a gate or a barrier ties it to other frames."""
        if not isinstance(op, classical.ForOp | classical.WhileOp):
            return set()
        ops = [inner for block in blocks_of(op) for inner in ops_under(block) if not is_pure(inner)]
        if any(isinstance(inner, pulse.BarrierOp | qasm.BarrierOp) or qubit_operands(inner) for inner in ops):
            return set()
        return {frame for inner in ops if isinstance(inner, _SIGNALS) for frame in self._frames_of(inner)}

    def warn_of_split_trains(self, block: Block) -> None:
        """Warn where a loop of pulses cannot overlap a tone on another frame, since it stays a loop."""
        busy: set[object] = set()
        looped: set[object] = set()
        for op in ops_in(block):
            if train := self._frames_of_train(op):
                if (busy | looped) - train:
                    warn(f"this loop is timed apart from the pulses on other frames before it; {_REMEDY}", place_of(op))
                busy, looped = set(), train
            elif isinstance(op, _SIGNALS):
                if looped and not self._frames_of(op) <= looped:
                    warn(f"this is timed apart from the loop on other frames before it; {_REMEDY}", place_of(op))
                    looped = set()
                busy |= self._frames_of(op)
            elif type(op) is pulse.BarrierOp or ((busy or looped) and _ends_run(op)):
                busy, looped = set(), set()
