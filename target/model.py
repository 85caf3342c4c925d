"""A resolved target, and the questions that passes ask of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from qstrata.dialects.semantics.gates import GATES
from qstrata.target.devices import FAMILIES
from qstrata.target.devices.family import Family, Latencies, Memory
from qstrata.target.resources import Resource

if TYPE_CHECKING:
    from qstrata.target.platforms.model import Platform

GateKey = tuple[str, tuple[int, ...]]
"""A gate on particular qubits, or on any if there are none."""

_UNIVERSAL = ("cx", "cz", "ecr", "rzz", "iswap", "rxx", "cp")
_NUMBERED = re.compile(r"([a-z]+)((?:0|[1-9][0-9]{0,8})(?:_(?:0|[1-9][0-9]{0,8}))?)")


class Port(NamedTuple):
    """A line to or from the device. A cross-resonance port has the control and then the target as its qubits."""

    name: str
    frame: str
    role: str
    qubits: tuple[int, ...]
    frequency: float
    rate: float
    controller: int


class PortSettings(NamedTuple):
    """What a target file says of a port, in place of its family."""

    name: str
    frame: str | None = None
    frequency: float | None = None
    rate: float | None = None


class Noise(NamedTuple):
    """Of one qubit. Only the emulator knows it."""

    t1: float | None = None
    t2: float | None = None
    readout_error: tuple[float, float] | None = None
    """The chances that a 0 is read as 1, and a 1 as 0."""
    iq: float | None = None
    """The standard deviation of each part of a recorded sample."""


@dataclass(frozen=True)
class TargetModel:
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
    branch_buffer: int = 0
    """The pause on its qubits before and after whatever a measurement steers."""
    channel_latencies: Mapping[str, int] = field(default_factory=dict)
    """The samples that a signal takes to reach the qubits, by frame or by role."""
    detunings: Mapping[int, float] = field(default_factory=dict)
    """The hertz by which a qubit's resonance lies above its drive's first frequency."""
    ports: Mapping[tuple[str, tuple[int, ...]], PortSettings] = field(default_factory=dict)
    """By role and qubits."""
    controllers: int | tuple[tuple[int, ...], ...] = 1
    """The qubits of each local controller, or how many each has, in order."""
    memory: Memory = field(default_factory=Memory)
    noise: Mapping[int | None, Noise] = field(default_factory=dict)
    """By qubit; what stands under None holds for all."""
    first_state: str | None = None
    """Of each shot: `zero` or `unknown`, if not as its family has it."""
    errors: Mapping[GateKey, float] = field(default_factory=dict)
    """The chance that a gate or a measurement fails. Only placement and routing go by it."""
    dead: frozenset[int] = frozenset()
    platform: "Platform | None" = None
    backends: Mapping[str, str] = field(default_factory=dict)
    """By vendor: the JSON text of the section that its back end reads."""

    @property
    def starts_in_zero(self) -> bool:
        return self.device is not None if self.first_state is None else self.first_state == "zero"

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
    def _errors_by_kind(self) -> dict[tuple[str, frozenset[int]], list[float]]:
        found: dict[tuple[str, frozenset[int]], list[float]] = {}
        for (name, qubits), error in self.errors.items():
            width = GATES[name].qubits if name in GATES else len(qubits)
            kind = name if name in ("measure", "reset") else "gate" if width == 1 else "coupling"
            if kind != "gate" or name not in GATES or GATES[name].axes != "z":
                found.setdefault((kind, frozenset(qubits)), []).append(error)
        return found

    def _errors_of(self, kind: str, *qubits: int) -> list[float]:
        return self._errors_by_kind.get((kind, frozenset(qubits))) or self._errors_by_kind.get(
            (kind, frozenset()), [0.0]
        )

    def qubit_error(self, kind: str, qubit: int) -> float:
        """Of a `measure`, or of a `gate` on one qubit that is not about Z."""
        return max(self._errors_of(kind, qubit))

    def coupling_error(self, a: int, b: int) -> float:
        return min(self._errors_of("coupling", a, b))

    @cached_property
    def _entanglers(self) -> list[str]:
        """The gates that make a pair usable: those from which any other can be made, if the target has such."""
        wide = [name for name in self.gate_names if name not in GATES or GATES[name].qubits == 2]
        return [name for name in wide if name in GATES and GATES[name].canonical in _UNIVERSAL] or wide

    def _coupling_durations(self, a: int, b: int) -> list[int]:
        lengths = (
            self.duration_of(name, pair) if name in GATES else self.durations.get((name, pair))
            for name in self._entanglers
            for pair in ((a, b), (b, a))
        )
        return [length for length in lengths if length is not None]

    def coupling_duration(self, a: int, b: int) -> int:
        """Of its quickest gate, or 1 where only calibrations know."""
        return min(self._coupling_durations(a, b), default=1)

    @cached_property
    def unusable(self) -> frozenset[int]:
        """The qubits that placement and routing keep off."""
        kinds = ("gate", "measure") if self.errors else ()
        return self.dead.union(q for kind in kinds for q in range(self.qubits) if self.qubit_error(kind, q) >= 1)

    @cached_property
    def _has_gates_on_all_couplings(self) -> bool:
        listed = (*self.durations, *self.errors)
        return self.is_uniform or self.device is not None or not any(len(qubits) == 2 for _, qubits in listed)

    def is_usable(self, a: int, b: int) -> bool:
        """Whether two qubits are coupled, have a gate, and work."""
        if not self.are_coupled(a, b) or a in self.unusable or b in self.unusable:
            return False
        has_gate = self._has_gates_on_all_couplings or bool(self._coupling_durations(a, b))
        return has_gate and (not self.errors or self.coupling_error(a, b) < 1)

    @property
    def is_complete(self) -> bool:
        """Whether any two qubits that work can take a gate."""
        return self.couplings is None and not self.errors and self._has_gates_on_all_couplings

    @cached_property
    def usable_neighbours(self) -> list[list[int]]:
        return [[b for b in others if self.is_usable(a, b)] for a, others in enumerate(self.neighbours)]

    @cached_property
    def gate_names(self) -> tuple[str, ...]:
        """Every gate that the target has on some qubits."""
        return self.basis or tuple(dict.fromkeys(name for name, _ in self.durations))

    @cached_property
    def is_uniform(self) -> bool:
        """Whether each gate exists on all qubits, or all couplings in both directions."""
        if self.family is not None:
            return set(self.family.directed).isdisjoint(self.basis)
        if self.platform is not None:
            return all(instruction.operands is None for instruction in self.platform.instructions)
        return all((name, ()) in self.durations for name, _ in self.durations) and 1 not in self.errors.values()

    def duration_of(self, name: str, qubits: tuple[int, ...]) -> int | None:
        keys = [(name, qubits), (name, ())]
        if name in GATES and GATES[name].symmetric:
            keys.insert(1, (name, qubits[::-1]))
        if len(qubits) == 2 and next((self.errors[key] for key in keys if key in self.errors), 0) >= 1:
            return None
        return next((self.durations[key] for key in keys if key in self.durations), None)

    def has_gate(self, name: str, qubits: tuple[int, ...] | None) -> bool:
        """Whether a gate is native on some physical qubits, or anywhere if they are not known yet."""
        if qubits is None or self.is_uniform:
            return name in self.gate_names
        if self.family is not None:
            is_directed = name in self.family.directed
            return name in self.basis and (not is_directed or (len(qubits) == 2 and self.points(*qubits)))
        return self.duration_of(name, qubits) is not None

    @cached_property
    def _arrows(self) -> frozenset[tuple[int, int]]:
        return frozenset(self.couplings or ())

    def points(self, control: int, target: int) -> bool:
        """Whether a coupling is listed in this order. Where all are coupled, the lower number comes first."""
        return control < target if self.couplings is None else (control, target) in self._arrows

    @cached_property
    def _owners(self) -> dict[int, int]:
        groups = () if isinstance(self.controllers, int) else self.controllers
        return {qubit: number for number, group in enumerate(groups) for qubit in group}

    def controller_of(self, qubit: int) -> int:
        return qubit // self.controllers if isinstance(self.controllers, int) else self._owners[qubit]

    def qubits_of(self, controller: int) -> tuple[int, ...]:
        if isinstance(size := self.controllers, int):
            return tuple(range(controller * size, min(self.qubits, (controller + 1) * size)))
        return size[controller]

    def noise_of(self, qubit: int) -> Noise:
        own, common = (self.noise.get(key, Noise()) for key in (qubit, None))
        return common._replace(**{key: value for key, value in own._asdict().items() if value is not None})

    def port_for(self, role: str, qubits: Sequence[int]) -> Port | None:
        kind = self.family.ports.get(role) if self.family else None
        ordered = tuple(qubits if role == "cross" else sorted(qubits))
        if kind is None or len(ordered) != kind.qubits or max(ordered) >= self.qubits:
            return None
        if kind.qubits == 2 and not self.are_coupled(*ordered):
            return None
        # The target's controller makes a cross-resonance tone, so that following its phase takes no message.
        suffix, owner = "_".join(map(str, ordered)), ordered[role == "cross"]
        own = self.ports.get((role, ordered)) or PortSettings(kind.port_prefix + suffix)
        tuned = self.ports.get(("drive", (owner,)), own) if role == "cross" else own
        frequency = kind.frequency(owner) if tuned.frequency is None else tuned.frequency
        rate, frame = kind.rate if own.rate is None else own.rate, own.frame or kind.frame_prefix + suffix
        return Port(own.name, frame, role, ordered, frequency, rate, self.controller_of(owner))

    @cached_property
    def _renamed(self) -> dict[tuple[str | None, bool], tuple[str, tuple[int, ...]]]:
        entries = self.ports.items()
        return {(own.frame if framed else own.name, framed): key for key, own in entries for framed in (False, True)}

    def _port_called(self, name: str, is_frame: bool) -> Port | None:
        """The family's names hold beside any that the target file gives."""
        if (key := self._renamed.get((name, is_frame))) is not None:
            return self.port_for(*key)
        match = _NUMBERED.fullmatch(name)
        for role, kind in self.family.ports.items() if self.family else ():
            if match and (kind.frame_prefix if is_frame else kind.port_prefix) == match[1]:
                qubits = tuple(map(int, match[2].split("_")))
                port = self.port_for(role, qubits)
                return port if port and port.qubits == qubits else None
        return None

    def port_named(self, name: str) -> Port | None:
        """By its name, or by a role and the numbers of its qubits with spaces between."""
        role, *numbers = name.split(" ")
        if numbers and all(number.isdecimal() and len(number) < 10 for number in numbers):
            return self.port_for(role, list(map(int, numbers)))
        return self._port_called(name, False)

    def port_of_frame(self, frame: str) -> Port | None:
        return self._port_called(frame, True)
