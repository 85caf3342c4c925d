"""A scheduled block as instructions: in time order on each local controller, and in program order on
the global one, which does early only what others wait for.
"""

from collections.abc import Iterable
from operator import itemgetter

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, pulse, timing
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.rewriting import terminator_of
from qstrata.dialects.ir.values import can_fail, constant_of
from qstrata.dialects.semantics.instructions import WORD_BITS, Argument
from qstrata.dialects.timing import Slot, slot_of
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER, source_of
from qstrata.transforms.analysis.distribution import IN_ORDER, Distribution
from qstrata.transforms.codegen.controllers.constructs import ConstructWriter
from qstrata.transforms.codegen.controllers.resources import LABEL, Line, Resources, name_of
from qstrata.transforms.codegen.controllers.sequences import Cues, as_gain
from qstrata.transforms.codegen.controllers.values import Stream

Event = tuple[int, Line | Operation]
"""At a time: an instruction, or an op to prepare for, which is also run if it is a construct."""

_LONGEST_WAIT = (1 << WORD_BITS) - 1


def scheduled_slot(op: Operation) -> Slot:
    slot = slot_of(op)
    if slot is None:
        raise needs_pass(op, "this has no time", "schedule")
    return slot


def _sync_line(op: timing.SyncOp, controller: int, resources: Resources) -> Line:
    others = (name_of(other.data) for other in op.controllers if other.data != controller)
    return "sync", (resources.tag(op), *others), op.location


class BlockWriter:
    def __init__(self, distribution: Distribution) -> None:
        self.distribution = distribution
        self.resources = Resources(distribution)
        self.externs = {op.sym_name.data: op for op in ops_in(distribution.top) if type(op) is classical.ExternOp}
        self.constructs: dict[Operation, dict[int, list[Line]]] = {}
        self._cues = Cues(self.resources)

    def write(self, block: Block, controllers: Iterable[int], end: int, at: LocationAttr) -> dict[int, list[Line]]:
        ops = ops_in(block)
        events: dict[int, list[Event]] = {controller: [] for controller in controllers}
        for op in ops:
            if type(op) is pulse.CallOp:
                self._add_call(op, events)
            elif type(op) is timing.WaitOp:
                for member in self.distribution.footprint(op).controllers:
                    events[member].append((scheduled_slot(op).start, op))
            elif type(op) is timing.DurationOfOp or type(op) is timing.BoxLengthOp:
                raise needs_pass(op, "this length is not known yet", "resolve-durations")
            elif op in self.distribution.members:
                self._write_construct(op)
                for member in self.distribution.members[op]:
                    events[member].append((scheduled_slot(op).start, op))
            elif type(op) is timing.SyncOp:
                for number in (number.data for number in op.controllers if number.data != GLOBAL_CONTROLLER):
                    events[number].append((scheduled_slot(op).start, _sync_line(op, number, self.resources)))
        streams = {c: Stream(c, block, self.resources, self.constructs, self.externs) for c in events}
        for controller, stream in streams.items():
            if controller == GLOBAL_CONTROLLER:
                self._write_global(stream, ops)
            else:
                self._write_local(stream, events[controller], end, at)
            if block is not self.distribution.top:
                stream.obtain(stream.wanted_by(terminator_of(block)))
        return {controller: stream.lines for controller, stream in streams.items()}

    def _write_construct(self, op: Operation) -> None:
        controllers = [
            *self.distribution.members[op],
            *([GLOBAL_CONTROLLER] if op in self.distribution.followed else []),
        ]
        bodies = [
            self.write(block, controllers, scheduled_slot(terminator_of(block)).start, op.location)
            for block in blocks_of(op)
        ]
        self.constructs[op] = {
            c: ConstructWriter(op, c, self.resources).write([body[c] for body in bodies]) for c in controllers
        }

    def _add_call(self, call: pulse.CallOp, events: dict[int, list[Event]]) -> None:
        symbol, immediates = call.callee
        sequence, resources = self.distribution.sequences[symbol], self.resources
        (start, duration), location = scheduled_slot(call), call.location
        for controller in self.distribution.wants.get(call, ()):
            events[controller].append((start, call))
        given: dict[SSAValue, Argument | SSAValue] = {}
        if immediates:
            operands = iter(operands_of(call))
            arguments = sequence.body.block.args
            given = {
                name: next(operands) if immediate is None else immediate
                for name, immediate in zip(arguments, immediates, strict=True)
            }
        returned = list(map(source_of, sequence.returned)) if call.results else []
        for value, result in zip(returned, call.results, strict=True):
            if constant_of(value) is None:
                given.setdefault(value, result)
        if call in self.distribution.led:
            events = events | {GLOBAL_CONTROLLER: []}

        def fill(value: Argument | SSAValue, controller: int) -> Argument:
            if not isinstance(value, SSAValue):
                return value
            if value not in given:
                known = constant_of(value)
                given[value] = resources.temporary() if known is None else known.value
            actual = given[value]
            return resources.argument(actual, controller) if isinstance(actual, SSAValue) else actual

        for controller, time, mnemonic, parts, guards, is_fixed in self._cues.of(sequence):
            queue, time = events[controller], start + time
            if is_fixed:
                queue.append((time, (mnemonic, parts, location)))  # type: ignore[arg-type]
                continue
            skip = resources.label("skip") if guards else ""
            for condition, holds in guards:
                queue.append(
                    (time, ("branch_unless" if holds else "branch_if", (fill(condition, controller), skip), location))
                )
            filled = [fill(part, controller) for part in parts]
            queue.append((time, (mnemonic, tuple(map(as_gain, filled) if mnemonic == "play" else filled), location)))
            if guards:
                queue.append((time, (LABEL, (skip,), location)))
        if call in self.distribution.led:
            lines = [
                line for _, line in sorted(events[GLOBAL_CONTROLLER], key=itemgetter(0)) if isinstance(line, tuple)
            ]
            self.constructs[call] = {GLOBAL_CONTROLLER: lines}
        for result, source in zip(call.results, returned, strict=True):
            home, _ = self.distribution.footprint(call).homes[result.index]
            register, queue = resources.argument(result, home), events[home]
            if (origin := fill(source, home)) != register:
                queue.append((start + duration, ("move", (register, origin), location)))
            for holder in sorted(self.distribution.holders.get(result, {}).keys() - {home}):
                queue.append((start + duration, ("send", (register, name_of(holder), resources.tag(result)), location)))

    def _write_local(self, stream: Stream, events: list[Event], end: int, at: LocationAttr) -> None:
        lines, now = stream.lines, 0
        # The sort is stable, so what happens at one tick keeps its program order.
        events.sort(key=itemgetter(0))
        if events:
            at = first[2] if isinstance(first := events[0][1], tuple) else first.location
        for position, (time, action) in enumerate(events):
            if time > now:
                _wait(lines, time - now, at)
                now = time
            if isinstance(action, tuple):
                lines.append(action)
                at = action[2]
                if action[0] == "sync":
                    now += self.distribution.target.latencies.message
            elif action.regions:
                stream.obtain([action])
                now, at = now + scheduled_slot(action).duration, action.location
            else:
                stream.obtain(stream.wanted_by(action))
                if isinstance(action, timing.WaitOp):
                    self._write_wait(stream, action, events[position + 1 : position + 2])
        _wait(lines, end - now, at)

    def _write_wait(self, stream: Stream, op: timing.WaitOp, following: list[Event]) -> None:
        """The wait's own slot, and a sync right behind it, pass in any case, and are part of the delay."""
        ticks, (start, included) = stream.argument(op.ticks), scheduled_slot(op)
        for time, action in following:
            if time == start + included and isinstance(action, tuple) and action[0] == "sync":
                included += self.distribution.target.latencies.message
        if included:
            is_short, rest = self.resources.temporary(), self.resources.temporary()
            stream.emit(f"ult.{WORD_BITS}", op.location, is_short, ticks, included)
            stream.emit(f"sub.{WORD_BITS}", op.location, rest, ticks, included)
            stream.emit("select", op.location, ticks := self.resources.temporary(), is_short, 0, rest)
        stream.emit("wait", op.location, ticks)

    def _write_global(self, stream: Stream, ops: list[Operation]) -> None:
        distribution = self.distribution
        owed: list[Operation] = []
        for argument in stream.block.args:
            stream.relay(argument)
        for op in ops:
            if type(op) is pulse.CallOp:
                stream.obtain([op] if op in distribution.led else [])
                continue
            if isinstance(op, IN_ORDER) or op in distribution.led or op in distribution.calling:
                stream.obtain([op])
            elif isinstance(op, classical.OutputOp) or op in distribution.followed or can_fail(op):
                owed.append(op)
            elif isinstance(op, timing.SyncOp) and any(number.data == GLOBAL_CONTROLLER for number in op.controllers):
                # The sync must cover whatever the global controller would otherwise wait for just after it.
                following = op.next_op
                if following is not None and following in distribution.led:
                    stream.obtain(stream.wanted_by(following))
                elif (
                    following is stream.block.last_op and following is not None and stream.block is not distribution.top
                ):
                    stream.obtain([*owed, *stream.wanted_by(following)])
                stream.lines.append(_sync_line(op, GLOBAL_CONTROLLER, self.resources))
            for result in op.results:
                stream.relay(result)
        stream.obtain(owed)


def _wait(lines: list[Line], ticks: int, location: LocationAttr) -> None:
    while ticks > 0:
        lines.append(("wait", (min(ticks, _LONGEST_WAIT),), location))
        ticks -= _LONGEST_WAIT
