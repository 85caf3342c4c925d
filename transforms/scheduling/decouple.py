"""The decouple pass."""

import math
import re
from bisect import bisect_left, insort
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error, warn
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, place_of
from qstrata.dialects.ir.traits import ActsOnQubits, has_trait
from qstrata.dialects.timing import set_slot, slot_of
from qstrata.target.embedding import target_of
from qstrata.target.resources import Claim
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.wires import wire_of
from qstrata.transforms.calibration.calls import Linker
from qstrata.transforms.scheduling.scheduler import Scheduler

_QUARTER_TURNS = [qasm.GateCall("rz", (angle,)) for angle in (-math.pi / 2, math.pi / 2)]
_Interval = tuple[int, int]


class _Idle(NamedTuple):
    """The time since a qubit's last op, and the delays in it."""

    start: int
    delays: list[timing.DelayOp]


def _pulses(sequence: str) -> list[tuple[str, float]]:
    """Return each pulse's axis, and the position of its centre as a fraction of the idle time."""
    if sequence in ("xx", "xy4"):
        axes = "xx" if sequence == "xx" else "xyxy"
        return [(axis, (at + 0.5) / len(axes)) for at, axis in enumerate(axes)]
    match = re.fullmatch(r"uhrig(?::([1-9][0-9]?))?", sequence)
    if match is None or (count := int(match[1] or 4)) % 2:
        raise Error(f"a decoupling sequence is xx, xy4, uhrig or uhrig:N with N even, and not {sequence!r}")
    return [("x", math.sin(math.pi * at / (2 * count + 2)) ** 2) for at in range(1, count + 1)]


class _Decoupler:
    def __init__(self, module: ModuleOp, pulses: list[tuple[str, float]], fills_delays: bool) -> None:
        self.scheduler, self.pulses, self.top = Scheduler(module, "alap"), pulses, module.body.block
        self.distribution, self.target = self.scheduler.distribution, self.scheduler.target
        self.linker = Linker(module) if self.target.family else None
        self.booked: set[tuple[Claim, _Interval]] = set()
        self.warned: set[int] = set()
        self.fills_delays, self.has_filled = fills_delays, False
        self.empty_delays: list[Operation] = []
        """The delays that were left empty although they had room for the pulses."""
        self.closed: list[Operation] = []
        """The boxes and the delays of run-time length, which are never filled."""
        self.margin = max(self.target.buffers.values(), default=0)
        self.qubits: dict[int, SSAValue] = {
            op.index.data: op.result for op in reversed(ops_in(self.top)) if isinstance(op, qasm.PhysicalOp)
        }

    def _occupied_by(self, op: Operation) -> tuple[int, ...]:
        if has_trait(op, ActsOnQubits) and not isinstance(op, timing.WaitOp):
            return self.distribution.footprint(op).qubits
        if isinstance(op, timing.SyncOp):
            controllers = [number.data for number in op.controllers if number.data != GLOBAL_CONTROLLER]
        else:
            controllers = list(self.distribution.members.get(op) or self.distribution.footprint(op).controllers)
        return tuple(qubit for controller in controllers for qubit in self.target.qubits_of(controller))

    def _gates(self, axis: str, qubit: int, builder: Builder) -> list[tuple[Operation, int]]:
        """Build one pulse, and return its ops and durations. Without a Y gate, Y is X between two frame changes."""
        calls = [qasm.GateCall(axis)]
        is_calibrated = self.linker and self.linker.specializer.bodies.calibrations.user_serves(axis, (), (qubit,))
        if axis == "y" and not is_calibrated and not self.target.has_gate("y", (qubit,)):
            calls = [_QUARTER_TURNS[0], qasm.GateCall("x"), _QUARTER_TURNS[1]]
        gates: list[tuple[Operation, int]] = []
        for call in calls:
            gate: Operation = builder.plain_gate(call, [self.qubits[qubit]])
            if self.linker is not None:
                self.linker.link(gate)
                assert isinstance(gate, pulse.CallOp)
                self.distribution.sequences[gate.callee.symbol] = self.linker.specializer.sequences[gate.callee.symbol]
            if (footprint := self.distribution.footprint(gate)).qubits != (qubit,):
                raise error_at(gate, f"'{call.name}' holds other qubits than ${qubit}, so it cannot decouple")
            gates.append((gate, footprint.duration))
        return gates

    def _insert_pulses(self, qubit: int, gap: _Interval, before: Operation) -> list[tuple[Operation, int, int]]:
        """Insert the pulses, and return each with its start and end. Return none if the gap is too short."""
        assert before.parent is not None
        builder = Builder(before.parent, before.location, before)
        placed: list[tuple[Operation, int, int]] = []
        spans = [(gap[0], gap[0])]
        for axis, centre in self.pulses:
            gates = self._gates(axis, qubit, builder)
            time = start = round(gap[0] + centre * (gap[1] - gap[0]) - sum(length for _, length in gates) / 2)
            for gate, length in gates:
                placed.append((gate, time, time := time + length))
            spans.append((start, time))
        if all(start - end >= self.margin for (_, end), (start, _) in pairwise([*spans, (gap[1], gap[1])])):
            return placed
        _remove(placed)
        return []

    def _fill(self, qubit: int, gap: _Interval, before: Operation, busy: dict[int, list[_Interval]] | None) -> bool:
        placed, electronics = self._insert_pulses(qubit, gap, before), self.scheduler.electronics
        claimed = [(c, (start, end)) for gate, start, end in placed if electronics for c in electronics.claims(gate)]
        fresh = [(claim, span) for claim, span in claimed if not (claim.in_step and (claim, span) in self.booked)]
        if claimed and (busy is None or any(_overlaps(busy.get(c.resource, []), span) for c, span in fresh)):
            if qubit not in self.warned:
                name = self.target.resources[claimed[0][0].resource].name
                warn(f"${qubit} is not decoupled before this, since '{name}' may be in use", place_of(before))
            self.warned.add(qubit)
            _remove(placed)
            return False
        for gate, start, end in placed:
            set_slot(gate, start, end - start)
        if busy is not None:
            self.booked.update(fresh)
            for claim, span in fresh:
                insort(busy.setdefault(claim.resource, []), span)
        self.has_filled |= bool(placed)
        return bool(placed)

    def _fill_around_delays(
        self, qubit: int, idle: _Idle, before: Operation, end: int, busy: dict[int, list[_Interval]] | None
    ) -> None:
        """Fill the idle time in front of an op, as one gap or else only between its delays."""
        if self.fills_delays or not idle.delays:
            if self._fill(qubit, (idle.start, end), before, busy):
                for delay in idle.delays:
                    _release(delay, qubit)
            return
        start, filled = idle.start, False
        for op in (*idle.delays, before):
            slot = slot_of(op)
            assert slot is not None
            filled |= slot.start > start and self._fill(qubit, (start, slot.start), op, busy)
            start = slot.start + slot.duration
        if not filled and (placed := self._insert_pulses(qubit, (idle.start, end), before)):
            _remove(placed)
            self.empty_delays.append(idle.delays[0])

    def _busy(self, block: Block, ops: list[Operation]) -> dict[int, list[_Interval]] | None:
        """Return when each resource is in use, or None if the nominal times of this block cannot tell."""
        if (
            (electronics := self.scheduler.electronics) is None
            or block is not self.top
            or any(map(self.scheduler.drifts, ops))
        ):
            return None
        busy: dict[int, list[_Interval]] = {}
        for start, length, op in sorted(
            ((*slot, op) for op in ops if (slot := slot_of(op))), key=lambda entry: entry[0]
        ):
            for claim in electronics.claims(op):
                spans = busy.setdefault(claim.resource, [])
                since, until = spans.pop() if spans and spans[-1][1] > start else (start, start)
                spans.append((since, max(until, start + length)))
        return busy

    def run(self, block: Block) -> None:
        ops, owner = [op for op in ops_in(block) if slot_of(op) is not None], block.parent_op()
        assert owner is not None
        # Before its first op and after its last, a qubit has no state to protect.
        idle = {} if block is self.top else {qubit: _Idle(0, []) for qubit in self._occupied_by(owner)}
        busy = self._busy(block, ops)
        for op in ops:
            slot = slot_of(op)
            assert slot is not None
            is_end = op is block.last_op and block is not self.top
            for qubit in list(idle) if is_end else self._occupied_by(op):
                if isinstance(op, timing.DelayOp):
                    if qubit in idle:
                        idle[qubit].delays.append(op)
                    continue
                if qubit in idle and slot.start > idle[qubit].start and qubit in self.qubits:
                    self._fill_around_delays(qubit, idle[qubit], op, slot.start, busy)
                if qubit in idle or not isinstance(op, qasm.BarrierOp | timing.SyncOp):
                    idle[qubit] = _Idle(slot.start + slot.duration, [])
            if isinstance(op, timing.BoxOp | timing.WaitOp):
                self.closed.append(op)
            else:
                for inner in blocks_of(op):
                    self.run(inner)

    def warn_of_idle_time_left(self) -> None:
        # Beside stretches, delays are the program's own echo.
        delays = [op for op in self.empty_delays if not (self.has_filled and type(op.parent_op()) is timing.ScopeOp)]
        if delays:
            message = "decoupling leaves this delay empty, and others like it; --decouple-delays fills them too"
            warn(message, place_of(delays[0]))
        elif self.closed and not self.has_filled and not self.warned:
            message = "decoupling added no pulse: it does not fill a box, or a delay that is known only at run time"
            warn(message, place_of(self.closed[0]))


def _remove(placed: list[tuple[Operation, int, int]]) -> None:
    for gate, _, _ in placed:
        fast_ir.erase(gate)


def _release(delay: timing.DelayOp, qubit: int) -> None:
    """Remove a qubit from a delay, since the pulses now fill that time."""
    if others := [other for other in delay.qubits if wire_of(other) != qubit]:
        delay.operands = [delay.duration, *others]
    else:
        fast_ir.erase(delay)


def _overlaps(spans: list[_Interval], span: _Interval) -> bool:
    at = bisect_left(spans, (span[1],))
    return at > 0 and spans[at - 1][1] > span[0]


@dataclass(frozen=True)
class Decouple(ModulePass):
    """Insert dynamical decoupling: fill a qubit's idle time with refocusing pulses that multiply to the identity.

    Expects a schedule, with the calibrations kept. `sequence` is `xx`, `xy4`, `uhrig` (4 pulses) or `uhrig:N`; the last
    two are spaced as in Uhrig (2007). No op moves. The wait for feedback and the padding of a branch count as idle
    time, and with `delays` so does a fixed delay. The inside of a box does not. A gap stays empty if it is too short.
    It also stays empty, with a warning, if the pulses might compete for a resource.

        (idle from 0 to 400)    ->    x {at 88 for 24}; x {at 288 for 24}
    """

    name = "decouple"
    sequence: str = "xx"
    delays: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        pulses = _pulses(self.sequence)
        if slot_of(op) is None:
            raise needs_pass(op, "this module has no times", "schedule")
        if target_of(op).family and not Calibrations(op).ops:
            raise error_at(op, "this module has no calibrations left; run link-calibrations{keep=true}")
        decoupler = _Decoupler(op, pulses, self.delays)
        decoupler.run(op.body.block)
        decoupler.warn_of_idle_time_left()
