"""The emulator: it steps the controllers of an executable on one clock, and drives the device model."""

import copy
import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Self

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.semantics.arithmetic import FULL_GAIN, signed, unpack_complex, wrap
from qstrata.dialects.semantics.durations import Duration, UnknownRatio
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.dialects.semantics.limits import Limits
from qstrata.dialects.semantics.waveforms import LONGEST_WAVEFORM
from qstrata.runtime.device.oscillators import Oscillators, TimingError
from qstrata.runtime.device.qubits import Device
from qstrata.runtime.device.readout import Recording, Window, misread, recording
from qstrata.runtime.emulator.channels import Channels
from qstrata.runtime.emulator.controller import Controller, Route
from qstrata.runtime.emulator.endless_loops import StreamWatcher
from qstrata.runtime.emulator.loader import Decoded, Image
from qstrata.runtime.host.externs import Externs, bind_extern
from qstrata.runtime.host.values import bind_inputs
from qstrata.runtime.simulation.deferred import Deferred, later
from qstrata.runtime.simulation.world import World

_DEEPEST_CALL = 1000


class _Pause(Exception):
    """An instruction cannot finish yet, and is retried when its controller wakes."""


class Emulator:
    def __init__(self, image: Image, inputs: Mapping[str, Any], externs: Externs, limits: Limits) -> None:
        self.image, self.latencies, self.limits = image, image.manifest.latencies, limits
        self.inputs = bind_inputs(image.inputs, inputs, None, image.manifest.dt)
        self.externs = [bind_extern(declared, externs) for declared in image.externs]
        self.world, self.device = World(limits), Device(image)
        self.channels, self.oscillators = Channels(image.manifest), Oscillators(image.manifest)
        self.controllers = [Controller(number, stream) for number, stream in enumerate(image.streams)]
        self.agenda = [(0, controller.number) for controller in self.controllers]
        """A heap of the controllers that can run, as pairs of a tick and a controller's number."""
        self.mailboxes: dict[Route, tuple[list[tuple[Any, int]], int]] = {}
        """The messages on each route with their arrival times, and how many of them have been received."""
        self.awaited: set[Route] = set()
        self.waiting_at_sync: dict[int, tuple[int, ...]] = {}
        self.written: list[Any] = [0] * len(image.outputs)
        self.changed_arrays: tuple[Sequence[int], int] = (), 0
        """The mutable arrays of the latest extern call, and the tick at which they are ready."""
        self.budget = limits.instructions + sum(len(stream.code) for stream in image.streams)
        self.executed, self.watcher = 0, StreamWatcher()

    def copy(self) -> Self:
        other = copy.copy(self)
        other.world, other.device = self.world.copy(), self.device.copy()
        other.channels, other.oscillators = self.channels.copy(), self.oscillators.copy()
        other.controllers = [c if c.is_halted else c.copy() for c in self.controllers]
        other.mailboxes = {route: (messages[taken:], 0) for route, (messages, taken) in self.mailboxes.items()}
        other.agenda, other.written = list(self.agenda), list(self.written)
        other.awaited, other.waiting_at_sync = set(self.awaited), dict(self.waiting_at_sync)
        other.watcher = self.watcher.copy()
        return other

    def advance(self) -> list[Any]:
        signals = self.channels.in_flight
        while self.agenda or signals:
            if signals and (not self.agenda or signals[0].arrival <= self.agenda[0][0]):
                self._deliver()
                continue
            controller = self.controllers[self.agenda[0][1]]
            try:
                self._run(controller)
            except _Pause:
                continue
            except TimingError as error:
                raise Error(f"timing error: {error}", self._place(controller, False)) from None
            except ExecutionError as error:
                raise Error(str(error), self._place(controller, True)) from None
            except (TypeError, OverflowError, AttributeError, UnknownRatio):
                message = "a register holds the wrong kind of value for this instruction"
                raise Error(message, self._place(controller, False)) from None
        if stuck := [controller for controller in self.controllers if not controller.is_halted]:
            names = ", ".join(controller.stream.name for controller in stuck)
            raise Error(f"deadlock: {names} would wait forever", self._place(stuck[-1], False))
        self._check_outputs()
        return self.written

    def _deliver(self) -> None:
        number, pc = self.channels.in_flight[0].origin
        try:
            self.channels.deliver_first(self.device, self.world)
        except ExecutionError as error:
            is_timing = isinstance(error, TimingError)
            place = self.image.place_of(self.controllers[number].stream, pc, not is_timing)
            raise Error(f"timing error: {error}" if is_timing else str(error), place) from None

    def _signal(self, controller: Controller, act: Callable[..., None], frame: str, *arguments: Any) -> None:
        lag = self.channels.lag(frame)
        if self.channels.in_flight or lag:
            self.channels.send(controller.now + lag, (controller.number, controller.pc), act, arguments)
        else:
            act(self.device, self.world, *arguments)

    def _check_outputs(self) -> None:
        for output, value in zip(self.image.outputs, self.written, strict=True):
            if isinstance(value, Duration) or (
                isinstance(value, float) and output.type.kind not in ("float", "duration")
            ):
                raise Error(
                    f"output '{output.name}' was given a {type(value).__name__.lower()}",
                    Place(str(self.image.folder / "global.asm")),
                )

    def _place(self, controller: Controller, in_source: bool) -> Place:
        return self.image.place_of(controller.stream, controller.pc, in_source)

    def _run(self, controller: Controller) -> None:
        """Run the first controller on the agenda until its clock advances or it halts."""
        code, now = controller.stream.code, controller.now
        while controller.now == now and not controller.is_halted:
            self.executed += 1
            if self.executed > self.budget:
                raise ExecutionError(self.limits.too_long())
            self.execute(controller, code[pc := controller.pc])
            controller.pc += 1
            if self.executed >= self.watcher.due:
                self.watcher.observe(self, controller, pc)
        self._leave_agenda(controller, not controller.is_halted)

    def execute(self, controller: Controller, instruction: Decoded) -> None:
        self._ACTIONS[instruction.mnemonic](self, controller, instruction)

    def _leave_agenda(self, controller: Controller, is_requeued: bool) -> None:
        agenda = self.agenda
        if agenda[0][1] == controller.number:
            heapq.heappop(agenda)
        else:
            # A controller that this one woke has moved ahead of it.
            agenda[:] = sorted(entry for entry in agenda if entry[1] != controller.number)
        if is_requeued:
            heapq.heappush(agenda, (controller.now, controller.number))

    def _pause(self, controller: Controller, until: int | None = None) -> _Pause:
        controller.now = controller.now if until is None else until
        self._leave_agenda(controller, until is not None)
        return _Pause()

    def _require_arrived(self, controller: Controller, arrival: int, what: str) -> None:
        """Stall the global controller until a value arrives.

        A local controller cannot stall, since its pulses would be late, so there it is a timing error.
        """
        if arrival <= controller.now:
            return
        if controller.is_local:
            raise TimingError(f"{what} is used at tick {controller.now}, before it arrives at tick {arrival}")
        raise self._pause(controller, arrival)

    def _read(self, controller: Controller, argument: Any) -> Any:
        if type(argument) is not str:
            return argument
        if argument in controller.ready:
            self._require_arrived(controller, controller.ready[argument], f"the value of {argument}")
        return controller.cells.get(argument, 0)

    def _known(self, controller: Controller, argument: Any) -> Any:
        return self.world.decided(self._read(controller, argument)) if type(argument) is str else argument

    def _compute(self, controller: Controller, instruction: Decoded) -> None:
        _, (result, *arguments), function, can_fail = instruction
        assert function is not None
        values = [self._read(controller, argument) for argument in arguments]
        controller.write(result, self.world.compute(function, values, can_fail))

    def gain_of(self, controller: Controller, parts: Sequence[Any]) -> complex:
        real, *imaginary = [
            signed(self._known(controller, part), WORD_BITS) / FULL_GAIN if type(part) is str else part
            for part in parts
        ]
        gain: complex = complex(real, imaginary[0]) if imaginary else real
        return gain

    def _play(self, controller: Controller, instruction: Decoded) -> None:
        frame, waveform, *parts = instruction.arguments
        gain, start = self.gain_of(controller, parts), self.channels.arrival(frame, controller.now)
        pulse = self.oscillators.pulse(frame, start, waveform, gain, len(self.image.waveforms[waveform]))
        self._signal(controller, Device.play, frame, pulse)
        self.oscillators.busy_until[frame] = pulse.end

    def _capture(self, controller: Controller, instruction: Decoded) -> None:
        (register, frame, ticks), world = instruction.arguments, self.world
        qubit, start = self.image.manifest.frames[frame].qubits[0], self.channels.arrival(frame, controller.now)
        self.oscillators.require_idle(frame, start)
        noise, is_trace = self.image.manifest.noise.get(qubit), instruction.mnemonic == "record"
        if is_trace and ticks > LONGEST_WAVEFORM:
            raise ExecutionError(f"a trace has at most {LONGEST_WAVEFORM} samples")
        if is_trace and noise and noise.iq:
            world.generator()
        window = Window(start, start + ticks, world.reading(), world.reading() if is_trace else None)
        measured = window.state if noise is None else misread(world, window.state, noise)
        self._signal(controller, Device.capture, frame, qubit, window)
        self.oscillators.busy_until[frame] = window.end
        value: Recording | Deferred = measured
        if is_trace:
            value = recording(world, window, measured, self.device.responses.arrays, noise.iq if noise else 0)
        controller.write(register, value, controller.now + self.channels.lag(frame) + ticks + self.latencies.readout)

    def _process_capture(self, controller: Controller, instruction: Decoded) -> None:
        """Integrate, threshold or unpack a capture without waiting for it. The result is ready when the operand is."""
        (register, source, *setting), mnemonic = instruction.arguments, instruction.mnemonic
        value, ready = controller.forward(source)
        if mnemonic != "threshold":
            value = value.integrated(self.device.responses.arrays[setting[0]]) if setting else value.as_array()
        elif type(value) is Deferred and type(level := setting[0]) is float:
            value = later(lambda iq: int(unpack_complex(iq, 128).real > level), value)
        else:
            raise TypeError
        controller.write(register, value, ready)

    def _change_phase(self, controller: Controller, instruction: Decoded) -> None:
        frame, operand = instruction.arguments
        turns, now = self._known(controller, operand) / (1 << WORD_BITS), self.channels.arrival(frame, controller.now)
        self.oscillators.change_phase(frame, now, turns, instruction.mnemonic == "shift_phase")

    def _change_frequency(self, controller: Controller, instruction: Decoded) -> None:
        frame, operand = instruction.arguments
        hertz, now = signed(self._known(controller, operand), WORD_BITS), self.channels.arrival(frame, controller.now)
        self.oscillators.change_frequency(frame, now, hertz, instruction.mnemonic == "shift_frequency")

    def _get_phase(self, controller: Controller, instruction: Decoded) -> None:
        register, frame, ahead = instruction.arguments
        turns = self.oscillators.phase_in_laboratory(frame, self.channels.arrival(frame, controller.now) + ahead)
        controller.write(register, wrap(round(turns * (1 << WORD_BITS)), WORD_BITS))

    def _get_frequency(self, controller: Controller, instruction: Decoded) -> None:
        register, frame = instruction.arguments
        controller.write(register, wrap(self.oscillators.carriers[frame].offset, WORD_BITS))

    def _wait(self, controller: Controller, instruction: Decoded) -> None:
        controller.now += self._known(controller, instruction.arguments[0])

    def _clock(self, controller: Controller, instruction: Decoded) -> None:
        controller.write(instruction.arguments[0], wrap(controller.now, WORD_BITS))

    def _wait_until(self, controller: Controller, instruction: Decoded) -> None:
        start, ticks = instruction.arguments
        if (taken := wrap(controller.now - self._known(controller, start), WORD_BITS)) > ticks:
            raise ExecutionError(f"this box lasts {ticks} dt, and a shot overran it: its body took {taken} dt")
        controller.now += ticks - taken

    def _set_delay(self, controller: Controller, instruction: Decoded) -> None:
        self.channels.delays[instruction.arguments[0]] = instruction.arguments[1]

    def _send(self, controller: Controller, instruction: Decoded) -> None:
        argument, receiver, tag = instruction.arguments
        # A local controller does not wait for a capture: the message leaves when the value is ready.
        if controller.is_local:
            value, ready = controller.forward(argument)
        else:
            value, ready = self._read(controller, argument), controller.now
        if type(value) is Recording:
            raise ExecutionError("a trace is sent only as an IQ value, or as its samples")
        route = controller.number, receiver, tag
        self.mailboxes.setdefault(route, ([], 0))[0].append((value, ready + self.latencies.message))
        if route in self.awaited:
            self.awaited.remove(route)
            heapq.heappush(self.agenda, (self.controllers[receiver].now, receiver))

    def _receive(self, controller: Controller, instruction: Decoded) -> None:
        register, sender, tag = instruction.arguments
        route = sender, controller.number, tag
        if route not in self.mailboxes:
            self.awaited.add(route)
            raise self._pause(controller)
        messages, taken = self.mailboxes[route]
        value, arrival = messages[taken]
        self._require_arrived(controller, arrival, f"the message from {self.controllers[sender].stream.name}")
        if taken + 1 == len(messages):
            del self.mailboxes[route]
        else:
            self.mailboxes[route] = messages, taken + 1
        controller.write(register, value)

    def _sync(self, controller: Controller, instruction: Decoded) -> None:
        tag, *others = instruction.arguments
        present = self.waiting_at_sync.pop(tag, ())
        if set(present) != set(others):
            self.waiting_at_sync[tag] = (*present, controller.number)
            raise self._pause(controller)
        members = [self.controllers[number] for number in present]
        controller.now = max(member.now for member in (controller, *members)) + self.latencies.message
        for member in members:
            member.now, member.pc = controller.now, member.pc + 1
            heapq.heappush(self.agenda, (member.now, member.number))

    def _jump(self, controller: Controller, instruction: Decoded) -> None:
        mnemonic, arguments, _, _ = instruction
        if mnemonic == "call":
            if len(controller.calls) >= _DEEPEST_CALL:
                raise ExecutionError(f"calls are nested more than {_DEEPEST_CALL} deep")
            controller.calls += (controller.pc,)
        if len(arguments) == 1 or bool(self._known(controller, arguments[0])) == (mnemonic == "branch_if"):
            controller.pc = arguments[-1] - 1

    def _return(self, controller: Controller, instruction: Decoded) -> None:
        if not controller.calls:
            raise ExecutionError("there is no call to return from")
        controller.pc, controller.calls = controller.calls[-1], controller.calls[:-1]

    def _load(self, controller: Controller, instruction: Decoded) -> None:
        register, address = instruction.arguments
        controller.write(register, controller.cells.get(address, 0), controller.ready.get(address, 0))

    def _store(self, controller: Controller, instruction: Decoded) -> None:
        controller.write(instruction.arguments[1], *controller.forward(instruction.arguments[0]))

    def _input(self, controller: Controller, instruction: Decoded) -> None:
        controller.write(instruction.arguments[0], self.inputs[instruction.arguments[1]])

    def _output(self, controller: Controller, instruction: Decoded) -> None:
        self.written[instruction.arguments[1]] = self._read(controller, instruction.arguments[0])

    def _extern(self, controller: Controller, instruction: Decoded) -> None:
        register, entry, *arguments = instruction.arguments
        values = [self._known(controller, argument) for argument in arguments]
        answer, *arrays = self.world.call(partial(self.externs[entry], values, partial(self._place, controller, True)))
        controller.write(register, answer, controller.now + self.latencies.extern)
        self.changed_arrays = arrays, controller.now + self.latencies.extern

    def _fetch(self, controller: Controller, instruction: Decoded) -> None:
        (register, number), (arrays, ready) = instruction.arguments, self.changed_arrays
        if number >= len(arrays):
            raise ExecutionError(f"the latest extern call has no mutable array {number}")
        controller.write(register, arrays[number], ready)

    def _assert(self, controller: Controller, instruction: Decoded) -> None:
        if not self._known(controller, instruction.arguments[0]):
            raise ExecutionError(self.image.manifest.faults[instruction.arguments[1]].name)

    def _halt(self, controller: Controller, instruction: Decoded) -> None:
        for frame in self.image.frames_of.get(controller.stream.name, ()):
            until = self.oscillators.busy_until.get(frame, -math.inf) + self.channels.slowest - self.channels.lag(frame)
            if until > controller.now:
                raise TimingError(
                    f"{controller.stream.name} halts at tick {controller.now}, with {frame} busy until tick {until}"
                )
        controller.is_halted = True

    _ACTIONS: ClassVar[dict[str, Callable[["Emulator", Controller, Decoded], None]]] = {
        **dict.fromkeys(("shift_phase", "set_phase"), _change_phase),
        **dict.fromkeys(("shift_frequency", "set_frequency"), _change_frequency),
        **dict.fromkeys(("jump", "branch_if", "branch_unless", "call"), _jump),
        "compute": _compute,
        "play": _play,
        **dict.fromkeys(("capture", "record"), _capture),
        **dict.fromkeys(("integrate", "threshold", "samples_of"), _process_capture),
        "get_phase": _get_phase,
        "get_frequency": _get_frequency,
        "wait": _wait,
        "clock": _clock,
        "wait_until": _wait_until,
        "set_delay": _set_delay,
        "send": _send,
        "recv": _receive,
        "sync": _sync,
        "return": _return,
        "load": _load,
        "store": _store,
        "input": _input,
        "output": _output,
        "extern": _extern,
        "fetch": _fetch,
        "assert": _assert,
        "halt": _halt,
    }
