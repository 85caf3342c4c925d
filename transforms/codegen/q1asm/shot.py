"""Running all the streams through one shot at compile time, with the measurements left unknown.

A sequencer has no floats, no messages and no global controller. What those would compute from constants and counters
is worked out here; what depends on a measurement stays an expression, for a condition or for the host.
"""

from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any, NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.dialects import controller
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.semantics.arithmetic import PRIMITIVES, wrap
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import FORMS, GLOBAL, WORD_BITS, split_mnemonic
from qstrata.target.frames import Frames
from qstrata.target.qblox.limits import STEPS_A_HERTZ
from qstrata.target.qblox.wiring import Wiring
from qstrata.transforms.codegen.q1asm.frames import PHASE_STEP, Capture, FrameLog
from qstrata.transforms.codegen.q1asm.paths import JUMPS, Walker
from qstrata.transforms.codegen.q1asm.unknowns import BIT, IQ, Unknown, compute

_REFUSALS = {
    "input": "a sequencer has no floats or inputs at run time; make this a constant, or give it to qstrata.qblox.run",
    **dict.fromkeys(("extern", "fetch"), "a cluster cannot call an extern during a shot"),
    "samples_of": "a cluster does not keep the samples of each shot's trace; integrate it",
    **dict.fromkeys(("call", "return"), "calls between streams cannot be lowered to Q1ASM"),
}


class Check(NamedTuple):
    """A run-time error that only the host can find.

    Where the guard is 1, computing the value may fail. With a message, the value must also not be 0.
    """

    guard: Any
    value: Any
    message: str | None
    op: Operation


class _Blocked(Exception):
    """A controller must wait for another."""


class Shot:
    def __init__(self, module: ModuleOp, wiring: Wiring) -> None:
        ops, self.frames, self.wiring = ops_in(module.body.block), Frames(module), wiring
        self.latencies, self.limits = self.frames.target.latencies, limits_of(module)
        self.walkers = {op.sym_name.data: Walker(op) for op in ops if isinstance(op, controller.ProgramOp)}
        self.tables = {
            table: [op for op in ops if isinstance(op, controller.DeclareOp) and op.table.data == table]
            for table in controller.TABLES
        }
        self.logs: dict[str, FrameLog] = {}
        self.captures: list[Capture] = []
        self.outputs: list[Any] = [0] * len(self.tables["output"])
        self.checks: list[Check] = []
        self._mail: dict[tuple[Any, ...], deque[tuple[Any, int]]] = defaultdict(deque)
        self._meetings: dict[Any, list[Walker]] = {}
        self._released: set[Walker] = set()
        self._budget = self.limits.instructions + sum(len(walker.code) for walker in self.walkers.values())
        self._run()
        self.length = max(walker.path.now for walker in self.walkers.values()) + self.frames.target.slowest_channel

    def _run(self) -> None:
        running = list(self.walkers.values())
        while running:
            budget = self._budget
            running = [walker for walker in running if not self._reaches_halt(walker)]
            if running and budget == self._budget and not self._released:
                raise error_at(running[0].moment().op, f"deadlock: {running[0].name} would wait forever")

    def _reaches_halt(self, walker: Walker) -> bool:
        actions: dict[str, Callable[..., None]] = {}
        try:
            while (instruction := walker.code[pc := walker.path.pc])[0] != "halt":
                mnemonic, arguments = instruction
                if mnemonic not in actions:
                    actions[mnemonic] = self._action(mnemonic)
                actions[mnemonic](walker, mnemonic, *arguments)
                walker.step()
                self._budget -= 1
                if self._budget < 0:
                    raise ExecutionError(self.limits.too_long())
        except _Blocked:
            return False
        except ExecutionError as error:
            raise error_at(walker.ops[pc], str(error)) from None
        if walker.path.forks:
            raise error_at(walker.ops[pc], "a sequencer cannot halt on one side of a branch on a measurement")
        return True

    def _action(self, mnemonic: str) -> Callable[..., None]:
        if mnemonic in _REFUSALS:
            raise ExecutionError(_REFUSALS[mnemonic])
        if mnemonic in JUMPS:
            return lambda walker, _, *arguments: walker.jump(mnemonic, arguments)
        if mnemonic not in FORMS:
            return self._compute
        action: Callable[..., None] = self._on_frame if "F" in FORMS[mnemonic].kinds else getattr(self, f"_{mnemonic}")
        return action

    def _compute(self, walker: Walker, mnemonic: str, register: str, *arguments: Any) -> None:
        values, path = [walker.read(argument) for argument in arguments], walker.path
        try:
            value = compute(mnemonic, *values)
        except ExecutionError:
            if not path.forks:
                raise
            value = Unknown(mnemonic, tuple(values))
        if type(value) is Unknown and PRIMITIVES[split_mnemonic(mnemonic)[0]].can_fail:
            self.checks.append(Check(path.guard, value, None, walker.moment().op))
        path.cells[register] = value

    def _log(self, name: str, op: Operation) -> FrameLog:
        if name not in self.logs:
            frame = self.frames.in_streams(name, op)
            if frame.port.name not in self.wiring.ports:
                raise ExecutionError(
                    f"the port {frame.port.name} is not among those that the target wires to its cluster"
                )
            self.logs[name] = FrameLog(frame, self.wiring.ports[frame.port.name].oscillator)
        return self.logs[name]

    def _on_frame(self, walker: Walker, mnemonic: str, *arguments: Any) -> None:
        moment, cells, at = walker.moment(), walker.path.cells, FORMS[mnemonic].kinds.index("F")
        log, (*given,) = self._log(arguments[at], moment.op), arguments[at + 1 :]
        if mnemonic == "play":
            # A number in a register is fixed point, and one in the instruction is real.
            log.add(moment, (given[0], tuple(walker.read(p) if type(p) is str else float(p) for p in given[1:])))
        elif mnemonic in ("capture", "record"):
            capture = log.capture(moment, Capture(len(self.captures), given[0], moment.guard), mnemonic)
            self.captures += [capture] * (capture.number == len(self.captures))
            ready = moment.tick + given[0] + self.frames.target.readout_latency
            cells[arguments[0]] = Unknown(BIT if mnemonic == "capture" else IQ, (capture.number,), ready)
        elif mnemonic == "set_delay":
            log.delay = given[0]
        elif mnemonic == "get_phase":
            cells[arguments[0]] = wrap(
                (log.phase_at(moment.tick + given[0]) + PHASE_STEP // 2) // PHASE_STEP, WORD_BITS
            )
        elif mnemonic == "get_frequency":
            cells[arguments[0]] = wrap((log.steps - log.first_steps) // STEPS_A_HERTZ, WORD_BITS)
        else:
            change = log.change_phase if mnemonic.endswith("phase") else log.change_frequency
            change(moment, walker.read(given[0]), mnemonic.startswith("shift"))

    def _set_once(self, value: Any, key: str, setting: Any) -> Unknown:
        while type(value) is Unknown and value.mnemonic == "select":
            value = next((side for side in value.arguments[1:] if type(side) is Unknown), None)
        if type(value) is not Unknown or value.mnemonic != IQ:
            raise ExecutionError("this instruction needs a recorded trace, and its operand is not one")
        if getattr(capture := self.captures[value.arguments[0]], key) not in (None, setting):
            raise ExecutionError(f"a cluster applies one {key} to an acquisition, and this is a second")
        setattr(capture, key, setting)
        found: Unknown = value
        return found

    def _integrate(self, walker: Walker, _: str, register: str, trace: str, kernel: str) -> None:
        walker.path.cells[register] = self._set_once(walker.read(trace), "kernel", kernel)

    def _threshold(self, walker: Walker, _: str, register: str, iq: str, level: Any) -> None:
        if type(level) is not float:
            raise ExecutionError("on a cluster, the level of a threshold must be an immediate")
        value = self._set_once(walker.read(iq), "level", level)
        walker.path.cells[register] = Unknown(BIT, value.arguments, value.ready)

    def _wait(self, walker: Walker, _: str, ticks: Any) -> None:
        if type(ticks := walker.read(ticks)) is Unknown:
            raise ExecutionError("on a cluster, the length of a delay cannot depend on a measurement")
        walker.path.now += ticks

    def _clock(self, walker: Walker, _: str, register: str) -> None:
        walker.path.cells[register] = walker.path.now

    def _wait_until(self, walker: Walker, _: str, start: Any, ticks: int) -> None:
        if type(start := walker.read(start)) is Unknown:
            raise ExecutionError("on a cluster, the start of a wait cannot depend on a measurement")
        if (taken := walker.path.now - start) > ticks:
            raise ExecutionError(f"this box lasts {ticks} dt, and what it holds takes {taken} dt")
        walker.path.now += ticks - taken

    def _send(self, walker: Walker, _: str, argument: Any, receiver: str, tag: int) -> None:
        value = walker.read(argument)
        if receiver != GLOBAL and type(value) not in (int, Unknown):
            raise ExecutionError("a local controller holds only integers, and this sends it another kind of value")
        leaves = max(walker.path.now, value.ready if type(value) is Unknown else 0)
        self._mail[walker.name, receiver, tag].append((value, leaves + self.latencies.message))

    def _recv(self, walker: Walker, _: str, register: str, sender: str, tag: int) -> None:
        if not (messages := self._mail[sender, walker.name, tag]):
            raise _Blocked
        walker.path.cells[register], arrival = messages.popleft()
        if not walker.is_local:
            walker.path.now = max(walker.path.now, arrival)

    def _sync(self, walker: Walker, _: str, tag: int, *others: str) -> None:
        if walker not in self._released:
            present = self._meetings.setdefault(tag, [])
            present += [walker] * (walker not in present)
            if len(present) <= len(others):
                raise _Blocked
            time = max(member.path.now for member in present) + self.latencies.message
            for member in self._meetings.pop(tag):
                member.path.now = time
                self._released.add(member)
        self._released.remove(walker)

    def _load(self, walker: Walker, _: str, register: str, cell: int) -> None:
        walker.path.cells[register] = walker.path.cells.get(cell, 0)

    def _store(self, walker: Walker, _: str, argument: Any, cell: int) -> None:
        walker.path.cells[cell] = walker.read(argument)

    def _output(self, walker: Walker, _: str, argument: Any, entry: int) -> None:
        self.outputs[entry] = compute("select", walker.path.guard, walker.read(argument), self.outputs[entry])

    def _assert(self, walker: Walker, _: str, argument: Any, entry: int) -> None:
        value, message = walker.read(argument), text_of(self.tables["fault"][entry].label)
        if not value and not walker.path.forks:
            raise ExecutionError(message)
        if not value or type(value) is Unknown:
            self.checks.append(Check(walker.path.guard, value, message, walker.moment().op))
