"""The way from a controller to the qubits. What is done on a frame takes effect after its delay and latency."""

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
    """The number of its controller, and of its instruction."""
    act: Callable[..., None]
    arguments: tuple[Any, ...]


class Channels:
    """The device's clock runs behind by the slowest latency, so compensated signals come at their scheduled times."""

    def __init__(self, manifest: Manifest) -> None:
        self.frames, self.slowest = manifest.frames, manifest.latencies.channel
        self.delays: dict[str, int] = {}
        self.on_the_way: list[Signal] = []
        self.sent = 0

    def copy(self) -> "Channels":
        other = object.__new__(Channels)
        other.__dict__ = self.__dict__ | {"delays": dict(self.delays), "on_the_way": list(self.on_the_way)}
        return other

    def lag(self, frame: str) -> int:
        return self.delays.get(frame, 0) + self.frames[frame].latency

    def arrival(self, frame: str, now: int) -> int:
        """On the device's clock."""
        return now + self.lag(frame) - self.slowest

    def send(self, arrival: int, origin: tuple[int, int], act: Callable[..., None], arguments: tuple[Any, ...]) -> None:
        self.sent += 1
        heapq.heappush(self.on_the_way, Signal(arrival, self.sent, origin, act, arguments))

    def deliver_first(self, device: Device, world: World) -> None:
        """It stays first if it has to be taken again."""
        *_, act, arguments = self.on_the_way[0]
        act(device, world, *arguments)
        heapq.heappop(self.on_the_way)
