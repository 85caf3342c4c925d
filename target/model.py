"""A resolved target, and the questions that passes ask of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from qstrata.dialects.gates import GATES
from qstrata.target.devices import FAMILIES
from qstrata.target.devices.family import Family, Latencies
from qstrata.target.resources import Resource

GateKey = tuple[str, tuple[int, ...]]
"""A gate on particular qubits, or on any if there are none."""

_FRAME_NAME = re.compile(r"([a-z]+)((?:0|[1-9][0-9]{0,8})(?:_[1-9][0-9]{0,8})?)")


class Port(NamedTuple):
    name: str
    frame: str
    role: str
    qubits: tuple[int, ...]
    frequency: float
    rate: float
    controller: int


@dataclass(frozen=True)
class Target:
    """A device. One with a `device` family has ports and pulses; one without only has gate durations."""

    name: str
    qubits: int
    couplings: tuple[tuple[int, int], ...] | None
    """None if every pair is coupled."""
    dt: float
    latencies: Latencies
    device: str | None = None
    basis: tuple[str, ...] = ()
    """With a device: the gates to translate to."""
    durations: Mapping[GateKey, int] = field(default_factory=dict)
    """Without a device: its gates, and the samples that each takes."""
    signals: Mapping[str, str] = field(default_factory=dict)
    """Without a device: the kind of each gate that is not a drive on one qubit or a flux on several."""
    resources: tuple[Resource, ...] = ()
    buffers: Mapping[tuple[str, str], int] = field(default_factory=dict)
    channel_latencies: Mapping[str, int] = field(default_factory=dict)
    """The samples that a signal takes to reach the qubits, by frame or by role."""
    detunings: Mapping[int, float] = field(default_factory=dict)
    """The hertz by which a qubit's resonance lies above its drive's first frequency."""

    @property
    def family(self) -> Family | None:
        return None if self.device is None else FAMILIES[self.device]

    @cached_property
    def exact_dt(self) -> Fraction:
        return Fraction(repr(self.dt))

    @cached_property
    def slowest_channel(self) -> int:
        """Once latencies are compensated, every signal reaches the qubits this long after its instruction."""
        return max(self.channel_latencies.values(), default=0)

    @property
    def readout_latency(self) -> int:
        """From the end of a capture in the schedule until its own controller can use the bit."""
        return self.latencies.readout + self.slowest_channel

    def latency_of(self, port: Port) -> int:
        return self.channel_latencies.get(port.frame, self.channel_latencies.get(port.role, 0))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        if self.couplings is None:
            return [[b for b in range(self.qubits) if b != a] for a in range(self.qubits)]
        found: list[set[int]] = [set() for _ in range(self.qubits)]
        for a, b in self.couplings:
            found[a].add(b)
            found[b].add(a)
        return [sorted(others) for others in found]

    def are_coupled(self, a: int, b: int) -> bool:
        return a != b if self.couplings is None else b in self.neighbours[a]

    @cached_property
    def gate_names(self) -> tuple[str, ...]:
        """Every gate that the target has on some qubits."""
        return self.basis or tuple(dict.fromkeys(name for name, _ in self.durations))

    @cached_property
    def is_uniform(self) -> bool:
        """Whether each gate exists on all qubits, or all couplings in both directions."""
        return all((name, ()) in self.durations for name, _ in self.durations)

    def duration_of(self, name: str, qubits: tuple[int, ...]) -> int | None:
        keys = [(name, qubits), (name, ())]
        if name in GATES and GATES[name].symmetric:
            keys.insert(1, (name, qubits[::-1]))
        return next((self.durations[key] for key in keys if key in self.durations), None)

    def has_gate(self, name: str, qubits: tuple[int, ...] | None) -> bool:
        """Whether a gate is native on some physical qubits, or anywhere if they are not known yet."""
        if qubits is None or self.is_uniform:
            return name in self.gate_names
        return self.duration_of(name, qubits) is not None

    def controller_of(self, qubit: int) -> int:
        return qubit

    def qubits_of(self, controller: int) -> tuple[int, ...]:
        return (controller,)

    def port_for(self, role: str, qubits: Sequence[int]) -> Port | None:
        kind = self.family.ports.get(role) if self.family else None
        ordered = tuple(sorted(qubits))
        if kind is None or len(ordered) != kind.qubits or ordered[-1] >= self.qubits:
            return None
        if kind.qubits == 2 and not self.are_coupled(*ordered):
            return None
        suffix, first = "_".join(map(str, ordered)), ordered[0]
        names = kind.port_prefix + suffix, kind.frame_prefix + suffix
        return Port(*names, role, ordered, kind.frequency(first), kind.rate, self.controller_of(first))

    def port_of_frame(self, frame: str) -> Port | None:
        match = _FRAME_NAME.fullmatch(frame)
        for role, kind in self.family.ports.items() if self.family else ():
            if match and kind.frame_prefix == match[1]:
                port = self.port_for(role, [int(number) for number in match[2].split("_")])
                return port if port and port.frame == frame else None
        return None
