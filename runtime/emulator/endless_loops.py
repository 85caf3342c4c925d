"""Detection of endless loops in the emulator: the state repeats, or no exit of a loop can be reached any more."""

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
"""A controller's number, the target of a backward jump, and the index of that jump."""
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
    mailboxes: dict[Route, tuple[list[tuple[Any, int]], int]]
    executed: int


def _cells_accessed(instruction: Decoded) -> tuple[list[Any], list[Any]]:
    """Return the cells that an instruction reads, and those that it writes."""
    mnemonic, arguments, _, _ = instruction
    if mnemonic in ("load", "store"):
        source, result = arguments[::-1] if mnemonic == "load" else arguments
        reads_a_cell = mnemonic == "load" or type(source) is str
        return [source] if reads_a_cell else [], [result]
    kinds = "D" + "a" * (len(arguments) - 1) if mnemonic == "compute" else FORMS[mnemonic].kinds_of(len(arguments))
    named = [(kind, name) for kind, name in zip(kinds, arguments, strict=True) if type(name) is str]
    return [name for kind, name in named if kind not in "DFWL"], [name for kind, name in named if kind == "D"]


def _propagate(instruction: Decoded, known: Known) -> None:
    mnemonic, arguments, function, _ = instruction
    read, written = _cells_accessed(instruction)
    if mnemonic not in ("compute", "load", "store") or not all(cell in known for cell in read):
        for cell in written:
            known.pop(cell, None)
    elif function is None:
        known[written[0]] = known[read[0]] if read else arguments[0]
    else:
        try:
            known[written[0]] = function(*[known[part] if type(part) is str else part for part in arguments[1:]])
        except (ExecutionError, ArithmeticError, TypeError, AttributeError):
            # The run itself reports this error if it reaches the instruction.
            known.pop(written[0], None)


def _is_same(first: Any, second: Any) -> bool:
    """Compare only integers by value, since equal floats may differ in the sign of a zero."""
    return first is second or (type(first) is type(second) is int and first == second)


def _may_leave(code: list[Decoded], loop: Loop, known: Known, steps: int) -> bool:
    """Return whether a loop may exit, or could not be analysed within `steps` instructions.

    This is conditional constant propagation (Wegman and Zadeck, 1991) from the top of the loop.
    """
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
        successors = [label, pc + 1] if value is None else [label if is_taken else pc + 1]
        pending += ((successor, dict(known)) for successor in successors)
    return False


def _known_cells(machine: EmulatorState, controller: Controller) -> Known:
    arrived = (cell for cell in controller.cells if controller.ready.get(cell, 0) <= controller.now)
    settled = {cell: machine.world.settled(controller.cells[cell]) for cell in arrived}
    return {cell: value for cell, value in settled.items() if type(value) is not Deferred}


def _position(machine: EmulatorState) -> Any:
    """Return where each controller is.

    Times are left out, since a stream's path does not depend on when its messages arrive.
    """
    return [(controller.pc, controller.calls) for controller in machine.controllers]


def _state_of_device(machine: EmulatorState, now: int) -> Any:
    """Return everything that determines the effect of later pulses, with times relative to `now`."""
    device, oscillators = machine.device, machine.oscillators
    if device.is_stepwise or machine.channels.in_flight:
        return object()
    carriers = {}
    for frame, busy_until in oscillators.busy_until.items():
        pulse = oscillators.pulse(frame, max(now, busy_until), "", 0, 0)
        carriers[frame] = round(pulse.phase, DIGITS) % 1, pulse.detuning, pulse.start - now
    agenda = sorted((time - now, number) for time, number in machine.agenda)
    arrivals = {
        route: [max(0, arrival - now) for _, arrival in messages[taken:]]
        for route, (messages, taken) in machine.mailboxes.items()
    }
    return state_of_qubits(machine.world), carriers, agenda, arrivals


def _value_of(machine: EmulatorState, now: int, cell: Any) -> Any:
    """Return a cell's value.

    A cell is `QUBITS`, a controller's number with a register or an address, or a message route.
    """
    if cell == QUBITS:
        return _state_of_device(machine, now)
    if len(cell) == 2:
        return comparable(machine.world, machine.controllers[cell[0]].cells.get(cell[1]))
    messages, taken = machine.mailboxes.get(cell, ([], 0))
    return [comparable(machine.world, value) for value, _ in messages[taken:]] or None


def _record_data_flow(watch: Watch[Loop], number: int, instruction: Decoded) -> None:
    mnemonic, arguments, _, _ = instruction
    read: list[Any]
    written: list[Any]
    read, written = ([(number, cell) for cell in cells] for cells in _cells_accessed(instruction))
    if mnemonic in _JUMPS:
        watch.decide(read)
    elif mnemonic == "send":
        route = (number, *arguments[1:])
        watch.flow([*read, route], [route])
    elif mnemonic == "recv":
        watch.flow([(arguments[1], number, arguments[2])], written)
    elif mnemonic in _FROM_OUTSIDE:
        watch.flow([OUTSIDE], written)
    elif mnemonic == "set_phase":
        # Its effect depends on the absolute time.
        watch.flow([OUTSIDE], [QUBITS])
    elif mnemonic == "wait" or (mnemonic != "compute" and "F" in FORMS[mnemonic].kinds):
        watch.flow([QUBITS, *read], [QUBITS, *written])
    else:
        watch.flow(read, written)


def _start_watch(machine: EmulatorState, now: int, loop: Loop) -> Watch[Loop]:
    registers = [(controller.number, cell) for controller in machine.controllers for cell in controller.cells]
    values = {cell: _value_of(machine, now, cell) for cell in (QUBITS, *registers, *machine.mailboxes)}
    return Watch((loop, _position(machine)), values, loop)


def _endless_error(machine: EmulatorState, loop: Loop) -> Error:
    number, _, end = loop
    return Error(ENDLESS, machine.image.place_of(machine.controllers[number].stream, end, True))


class StreamWatcher(Watcher[Loop]):
    def observe(self, machine: EmulatorState, controller: Controller, pc: int) -> None:
        """Observe an instruction that has just run, and raise if the shot can never end."""
        if self.is_over(machine.executed):
            return
        code = controller.stream.code
        if self.watch is not None:
            _record_data_flow(self.watch, controller.number, code[pc])
        # A counted loop ends in a branch. Only a loop that ends in a backward jump can be endless.
        if code[pc].mnemonic != "jump" or controller.pc > pc:
            return
        here = controller.number, controller.pc, pc
        if (watch := self.watch) is None:
            self.watch = _start_watch(machine, controller.now, here)
            return
        if here[0] == watch.loop[0] and pc > watch.loop[2]:
            watch.loop = here
        if here not in watch.tried and not _may_leave(code, here, _known_cells(machine, controller), self.span):
            raise _endless_error(machine, here)
        watch.tried.add(here)
        if (here, _position(machine)) == watch.position and watch.repeats(partial(_value_of, machine, controller.now)):
            raise _endless_error(machine, watch.loop)
