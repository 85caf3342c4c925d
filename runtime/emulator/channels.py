"""The signal paths from controllers to qubits.

An action on a frame takes effect after the frame's delay and latency.
"""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple

from qstrata.runtime.device.qubits import Device
from qstrata.runtime.emulator.manifest import Manifest
from qstrata.runtime.simulation.world import World


class Signal(NamedTuple):
    arrival: int
    number: int
    origin: tuple[int, int]
    """The number of the controller that sent the signal, and the index of the instruction."""
    act: Callable[..., None]
    arguments: tuple[Any, ...]


class Channels:
    """The signals in flight.

    The device's clock lags by the slowest latency, so compensated signals arrive at their scheduled times.
    """

    def __init__(self, manifest: Manifest) -> None:
        self.frames, self.slowest = manifest.frames, manifest.latencies.channel
        self.delays: dict[str, int] = {}
        self.in_flight: list[Signal] = []
        self.sent = 0

    def copy(self) -> "Channels":
        other = object.__new__(Channels)
        vars(other).update(vars(self))
        other.delays, other.in_flight = dict(self.delays), list(self.in_flight)
        return other

    def lag(self, frame: str) -> int:
        return self.delays.get(frame, 0) + self.frames[frame].latency

    def arrival(self, frame: str, now: int) -> int:
        """Return the time, on the device's clock, at which a signal that is sent now arrives."""
        return now + self.lag(frame) - self.slowest

    def send(self, arrival: int, origin: tuple[int, int], act: Callable[..., None], arguments: tuple[Any, ...]) -> None:
        self.sent += 1
        heapq.heappush(self.in_flight, Signal(arrival, self.sent, origin, act, arguments))

    def deliver_first(self, device: Device, world: World) -> None:
        """Deliver the earliest signal. It stays in the queue if the device raises to ask for an outcome."""
        signal = self.in_flight[0]
        signal.act(device, world, *signal.arguments)
        heapq.heappop(self.in_flight)
