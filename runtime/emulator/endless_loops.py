"""Endless loops in the emulator: a state that repeats, or a loop whose ways out can no longer be taken."""

from functools import partial
from typing import Any, Protocol

from qstrata._base.diagnostics import Error
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import FORMS
from qstrata.runtime.device.oscillators import Oscillators
from qstrata.runtime.device.qubits import Device
from qstrata.runtime.emulator.channels import Channels
from qstrata.runtime.emulator.controller import Controller, Route
from qstrata.runtime.emulator.loader import Decoded, Image
from qstrata.runtime.simulation.deferred import Deferred
from qstrata.runtime.simulation.recurrence import (
    DIGITS,
    ENDLESS,
    OUTSIDE,
    QUBITS,
    Watch,
    Watcher,
    comparable,
    state_of_qubits,
)
from qstrata.runtime.simulation.world import World

Loop = tuple[int, int, int]
"""A controller, and where a jump back leads to and from."""
Known = dict[Any, Any]
"""The cells of a controller whose values are certain."""

_JUMPS = ("jump", "branch_if", "branch_unless")
_FROM_OUTSIDE = ("extern", "fetch", "clock", "get_phase")


class EmulatorState(Protocol):
    """The part of the emulator that the search for endless loops reads."""

    image: Image
    world: World
    device: Device
    channels: Channels
    oscillators: Oscillators
    controllers: list[Controller]
    agenda: list[tuple[int, int]]
    mail: dict[Route, tuple[list[tuple[Any, int]], int]]
    executed: int


def _registers(instruction: Decoded) -> tuple[list[Any], list[Any]]:
    """The cells that an instruction reads, and those that it writes."""
    mnemonic, arguments, _, _ = instruction
    if mnemonic in ("load", "store"):
        source, result = arguments[::-1] if mnemonic == "load" else arguments
        return [source] * (mnemonic == "load" or type(source) is str), [result]
    kinds = "D" + "a" * (len(arguments) - 1) if mnemonic == "compute" else FORMS[mnemonic].kinds_of(len(arguments))
    named = [(kind, name) for kind, name in zip(kinds, arguments, strict=True) if type(name) is str]
    return [name for kind, name in named if kind not in "DFWL"], [name for kind, name in named if kind == "D"]


def _propagate(instruction: Decoded, known: Known) -> None:
    (read, written), (mnemonic, arguments, function, _) = _registers(instruction), instruction
    if mnemonic not in ("compute", "load", "store") or not all(cell in known for cell in read):
        for cell in written:
            known.pop(cell, None)
    elif function is None:
        known[written[0]] = known[read[0]] if read else arguments[0]
    else:
        try:
            known[written[0]] = function(*[known[part] if type(part) is str else part for part in arguments[1:]])
        except (ExecutionError, ArithmeticError, TypeError, AttributeError):
            # The run reports this itself, if it gets so far.
            known.pop(written[0], None)


def _is_same(first: Any, second: Any) -> bool:
    """Equal floats may still differ in the sign of a zero."""
    return first is second or (type(first) is type(second) is int and first == second)


def _may_leave(code: list[Decoded], loop: Loop, known: Known, steps: int) -> bool:
    """Conditional constant propagation (Wegman and Zadeck, 1991) from the top of a loop, for some steps."""
    _, start, end = loop
    at_labels: dict[int, Known] = {}
    pending = [(start, known)]
    while pending:
        pc, known = pending.pop()
        if not start <= pc <= end:
            return True
        if (earlier := at_labels.get(pc)) is not None:
            known = {cell: value for cell, value in earlier.items() if _is_same(known.get(cell), value)}
            if len(known) == len(earlier):
                continue
        at_labels[pc] = dict(known)
        while (instruction := code[pc]).mnemonic not in _JUMPS:
            steps -= 1
            if steps < 0 or instruction.mnemonic in ("halt", "call", "return"):
                return True
            _propagate(instruction, known)
            pc += 1
        *tested, label = instruction.arguments
        value = (known.get(tested[0]) if type(tested[0]) is str else tested[0]) if tested else 0
        is_taken = bool(value) == (instruction.mnemonic == "branch_if")
        ways = [label, pc + 1] if value is None else [label if is_taken else pc + 1]
        pending += ((way, dict(known)) for way in ways)
    return False


def _known_cells(machine: EmulatorState, controller: Controller) -> Known:
    arrived = (cell for cell in controller.cells if controller.ready.get(cell, 0) <= controller.now)
    settled = {cell: machine.world.settled(controller.cells[cell]) for cell in arrived}
    return {cell: value for cell, value in settled.items() if type(value) is not Deferred}


def _position(machine: EmulatorState) -> Any:
    """Without times, since a stream takes the same way whenever its messages arrive."""
    return [(controller.pc, controller.calls) for controller in machine.controllers]


def _state_of_device(machine: EmulatorState, now: int) -> Any:
    """All that decides what the next pulses do, with times counted from now."""
    device, oscillators = machine.device, machine.oscillators
    if device.is_stepwise or machine.channels.on_the_way:
        return object()
    carriers = {}
    for frame, busy_until in oscillators.busy_until.items():
        pulse = oscillators.pulse(frame, max(now, busy_until), "", 0, 0)
        carriers[frame] = round(pulse.phase, DIGITS) % 1, pulse.detuning, pulse.start - now
    agenda = sorted((time - now, number) for time, number in machine.agenda)
    arrivals = {
        route: [max(0, arrival - now) for _, arrival in messages[taken:]]
        for route, (messages, taken) in machine.mail.items()
    }
    return state_of_qubits(machine.world), carriers, agenda, arrivals


def _value_of(machine: EmulatorState, now: int, cell: Any) -> Any:
    """A cell is the qubits, a controller's number with a register or an address, or a channel."""
    if cell == QUBITS:
        return _state_of_device(machine, now)
    if len(cell) == 2:
        return comparable(machine.world, machine.controllers[cell[0]].cells.get(cell[1]))
    messages, taken = machine.mail.get(cell, ([], 0))
    return [comparable(machine.world, value) for value, _ in messages[taken:]] or None


def _note(watch: Watch[Loop], number: int, instruction: Decoded) -> None:
    mnemonic, arguments, _, _ = instruction
    read: list[Any]
    written: list[Any]
    read, written = ([(number, cell) for cell in cells] for cells in _registers(instruction))
    if mnemonic in _JUMPS:
        watch.decide(read)
    elif mnemonic == "send":
        watch.flow([*read, route := (number, *arguments[1:])], [route])
    elif mnemonic == "recv":
        watch.flow([(arguments[1], number, arguments[2])], written)
    elif mnemonic in _FROM_OUTSIDE:
        watch.flow([OUTSIDE], written)
    elif mnemonic == "set_phase":
        # What it does depends on the time in the laboratory.
        watch.flow([OUTSIDE], [QUBITS])
    elif mnemonic == "wait" or (mnemonic != "compute" and "F" in FORMS[mnemonic].kinds):
        watch.flow([QUBITS, *read], [QUBITS, *written])
    else:
        watch.flow(read, written)


def _started(machine: EmulatorState, now: int, loop: Loop) -> Watch[Loop]:
    registers = [(controller.number, cell) for controller in machine.controllers for cell in controller.cells]
    values = {cell: _value_of(machine, now, cell) for cell in (QUBITS, *registers, *machine.mail)}
    return Watch((loop, _position(machine)), values, loop)


def _endless(machine: EmulatorState, loop: Loop) -> Error:
    number, _, end = loop
    return Error(ENDLESS, machine.image.place_of(machine.controllers[number].stream, end, True))


class StreamWatcher(Watcher[Loop]):
    def see(self, machine: EmulatorState, controller: Controller, pc: int) -> None:
        """Take note of an instruction that has just run."""
        if self.is_over(machine.executed):
            return
        code = controller.stream.code
        if self.watch is not None:
            _note(self.watch, controller.number, code[pc])
        # A counted loop ends in a branch, and any other in a jump.
        if code[pc].mnemonic != "jump" or controller.pc > pc:
            return
        here = controller.number, controller.pc, pc
        if (watch := self.watch) is None:
            self.watch = _started(machine, controller.now, here)
            return
        if here[0] == watch.loop[0] and pc > watch.loop[2]:
            watch.loop = here
        if here not in watch.tried and not _may_leave(code, here, _known_cells(machine, controller), self.span):
            raise _endless(machine, here)
        watch.tried.add(here)
        if (here, _position(machine)) == watch.position and watch.repeats(partial(_value_of, machine, controller.now)):
            raise _endless(machine, watch.loop)
