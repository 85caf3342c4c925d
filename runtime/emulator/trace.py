"""A record of one shot: each instruction that ran, and each signal that it sent."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from qstrata._base.diagnostics import Place, printable
from qstrata.dialects.semantics.limits import Limits
from qstrata.runtime.emulator.controller import Controller
from qstrata.runtime.emulator.loader import Decoded, Image
from qstrata.runtime.emulator.machine import Emulator
from qstrata.runtime.host.externs import Externs
from qstrata.runtime.results import sample

_FRAME_OPERAND = {
    **dict.fromkeys(("capture", "record"), 1),
    **dict.fromkeys(("play", "shift_phase", "set_phase", "shift_frequency", "set_frequency"), 0),
}


class Event(NamedTuple):
    """One executed instruction. Times are in ticks, on the clock of the schedule."""

    tick: int
    controller: str
    instruction: str
    source: Place
    frame: str | None = None
    leaves: int = 0
    """The tick at which the signal leaves the controller, after latency compensation."""
    arrives: int = 0
    """The tick at which the signal reaches the qubits."""
    duration: int = 0
    samples: tuple[complex, ...] = ()


@dataclass(frozen=True)
class Trace:
    events: list[Event]
    values: dict[str, Any]
    dt: float

    def __str__(self) -> str:
        rows = [("tick", "controller", "instruction", "leaves", "arrives", "source")]
        for event in self.events:
            times = (str(event.leaves), str(event.arrives)) if event.frame else ("", "")
            text = printable((event.source.text or "")[event.source.column - 1 :].strip())[:60]
            rows.append((str(event.tick), event.controller, event.instruction, *times, f"{event.source.line}: {text}"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map("{:{}{}}".format, row, "><<>><", widths)).rstrip() for row in rows)
        return "\n".join([*lines, ", ".join(f"{name} = {value}" for name, value in self.values.items())]).rstrip()


class _Recorder(Emulator):
    """An emulator that records events. A single shot never forks, so all copies can share one list."""

    events: list[Event]

    def execute(self, controller: Controller, instruction: Decoded) -> None:
        now, pc = controller.now, controller.pc
        mnemonic, arguments = instruction[:2]
        if mnemonic == "sync":
            # A `sync` completes only in the last controller to arrive, so it is recorded before it runs.
            self._record(controller, now, pc)
        super().execute(controller, instruction)
        if mnemonic == "sync":
            return
        event = self._record(controller, now, pc)
        if mnemonic in _FRAME_OPERAND:
            frame = arguments[_FRAME_OPERAND[mnemonic]]
            arrives = self.channels.arrival(frame, now)
            samples = self._samples(controller, *arguments) if mnemonic == "play" else ()
            duration = arguments[2] if _FRAME_OPERAND[mnemonic] else len(samples)
            leaves = arrives - self.image.manifest.frames[frame].latency
            self.events[-1] = event._replace(
                frame=frame, leaves=leaves, arrives=arrives, duration=duration, samples=samples
            )

    def _samples(self, controller: Controller, frame: str, waveform: str, *parts: Any) -> tuple[complex, ...]:
        gain = self.gain_of(controller, parts)
        return tuple(gain * sample for sample in self.image.waveforms[waveform])

    def _record(self, controller: Controller, now: int, pc: int) -> Event:
        stream = controller.stream
        text = (self.image.place_of(stream, pc, False).text or "").partition("#")[0].strip()
        self.events.append(Event(now, stream.name, text, self.image.place_of(stream, pc, True)))
        return self.events[-1]


def trace(image: Image, seed: int | None, inputs: Mapping[str, Any], externs: Externs, limits: Limits) -> Trace:
    recorder = _Recorder(image, inputs, externs, limits)
    events = recorder.events = list[Event]()
    values = sample(recorder, image.outputs, 1, seed).counts[0].values
    return Trace(sorted(events, key=lambda event: event.tick), values, image.manifest.dt)
