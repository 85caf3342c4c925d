"""A trace as the signals of a timing diagram."""

from qstrata.backends.pictures.channels import Signal, channels
from qstrata.backends.pictures.picture import Picture
from qstrata.runtime.emulator.trace import Trace

_MESSAGES = ("send", "recv", "sync", "extern")


def diagram_of(trace: Trace) -> Picture:
    signals: list[Signal] = []
    for event in trace.events:
        source = f"{event.source.line}: {(event.source.text or '')[event.source.column - 1 :].strip()}"
        if event.frame is not None:
            # An operation of CC-Light is on the channel of each of its qubits.
            signals += (
                Signal(channel, event.tick, event.leaves, event.duration, event.samples, event.instruction, source)
                for channel in event.frame.split(" ")
            )
        elif event.instruction.partition(" ")[0] in _MESSAGES:
            signals.append(Signal(event.controller, event.tick, event.tick, 0, (), event.instruction, source))
    return channels(signals, trace.dt)
