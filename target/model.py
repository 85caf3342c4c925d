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
"""A gate's name and its physical qubits. An empty tuple means any qubits."""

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
    """The settings of a port in a target file, which override those of the family."""

    name: str
    frame: str | None = None
    frequency: float | None = None
    rate: float | None = None


class Noise(NamedTuple):
    """The noise of one qubit. Only the emulator uses it."""

    t1: float | None = None
    t2: float | None = None
    readout_error: tuple[float, float] | None = None
    """The probabilities that a 0 is read as 1, and that a 1 is read as 0."""
    iq: float | None = None
    """The standard deviation of each part of a recorded sample."""


@dataclass(frozen=True)
class TargetModel:
    """A device. One with a `device` family has ports and pulses; one without only has gate durations."""

    name: str
    qubits: int
    couplings: tuple[tuple[int, int], ...] | None
    """The coupling map, or None if every pair of qubits is coupled."""
    dt: float
    latencies: Latencies
    device: str | None = None
    basis: tuple[str, ...] = ()
    """The basis gates of a target with a `device`."""
    durations: Mapping[GateKey, int] = field(default_factory=dict)
    """The basis gates of a target without a `device`, and their durations in samples."""
    signals: Mapping[str, str] = field(default_factory=dict)
    """The signal kind of each gate that overrides the default, which is drive on one qubit and flux on several."""
    resources: tuple[Resource, ...] = ()
    buffers: Mapping[tuple[str, str], int] = field(default_factory=dict)
    branch_buffer: int = 0
    """The idle time on the qubits before and after a construct that depends on a mid-circuit measurement."""
    channel_latencies: Mapping[str, int] = field(default_factory=dict)
    """The samples that a signal takes to reach the qubits, by frame or by role."""
    detunings: Mapping[int, float] = field(default_factory=dict)
    """How far each qubit's resonance lies above the initial frequency of its drive, in hertz."""
    ports: Mapping[tuple[str, tuple[int, ...]], PortSettings] = field(default_factory=dict)
    """The ports that the target file configures, by role and qubits."""
    controllers: int | tuple[tuple[int, ...], ...] = 1
    """The qubits of each local controller, or how many each has, in order."""
    memory: Memory = field(default_factory=Memory)
    noise: Mapping[int | None, Noise] = field(default_factory=dict)
    """The noise of each qubit. The entry under None applies to all qubits."""
    first_state: str | None = None
    """The initial state of each shot, `zero` or `unknown`.

    None means the default, which is zero only with a `device`.
    """
    errors: Mapping[GateKey, float] = field(default_factory=dict)
    """The error rates of gates and measurements. Only placement and routing use them."""
    dead: frozenset[int] = frozenset()
    platform: "Platform | None" = None
    backends: Mapping[str, str] = field(default_factory=dict)
    """The JSON text of each vendor's section, which that vendor's back end reads."""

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
        """The delay from the scheduled end of a capture until the same controller can use the bit."""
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
        specific = self._errors_by_kind.get((kind, frozenset(qubits)))
        return specific or self._errors_by_kind.get((kind, frozenset()), [0.0])

    def qubit_error(self, kind: str, qubit: int) -> float:
        """Return a qubit's error rate for the kind `measure`, or for `gate`, which excludes Z rotations."""
        return max(self._errors_of(kind, qubit))

    def coupling_error(self, a: int, b: int) -> float:
        return min(self._errors_of("coupling", a, b))

    @cached_property
    def _entanglers(self) -> list[str]:
        """The two-qubit gates that make a coupling usable: the universal ones, or all if none is universal."""
        two_qubit_gates = [name for name in self.gate_names if name not in GATES or GATES[name].qubits == 2]
        return [
            name for name in two_qubit_gates if name in GATES and GATES[name].canonical in _UNIVERSAL
        ] or two_qubit_gates

    def _coupling_durations(self, a: int, b: int) -> list[int]:
        lengths = (
            self.duration_of(name, pair) if name in GATES else self.durations.get((name, pair))
            for name in self._entanglers
            for pair in ((a, b), (b, a))
        )
        return [length for length in lengths if length is not None]

    def coupling_duration(self, a: int, b: int) -> int:
        """Return the duration of the fastest gate on a coupling, or 1 if only calibrations determine it."""
        return min(self._coupling_durations(a, b), default=1)

    @cached_property
    def unusable(self) -> frozenset[int]:
        """The physical qubits that placement and routing avoid."""
        kinds = ("gate", "measure") if self.errors else ()
        return self.dead.union(q for kind in kinds for q in range(self.qubits) if self.qubit_error(kind, q) >= 1)

    @cached_property
    def _has_gates_on_all_couplings(self) -> bool:
        listed = (*self.durations, *self.errors)
        return self.is_uniform or self.device is not None or not any(len(qubits) == 2 for _, qubits in listed)

    def is_usable(self, a: int, b: int) -> bool:
        """Return whether two qubits are coupled, have a two-qubit gate, and are both usable."""
        if not self.are_coupled(a, b) or a in self.unusable or b in self.unusable:
            return False
        has_gate = self._has_gates_on_all_couplings or bool(self._coupling_durations(a, b))
        return has_gate and (not self.errors or self.coupling_error(a, b) < 1)

    @property
    def is_complete(self) -> bool:
        """Whether the usable qubits have all-to-all connectivity."""
        return self.couplings is None and not self.errors and self._has_gates_on_all_couplings

    @cached_property
    def usable_neighbours(self) -> list[list[int]]:
        return [[b for b in others if self.is_usable(a, b)] for a, others in enumerate(self.neighbours)]

    @cached_property
    def gate_names(self) -> tuple[str, ...]:
        """The basis gates, including those that exist only on some qubits."""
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
        """Return whether a gate is native on these physical qubits, or on any if `qubits` is None."""
        if qubits is None or self.is_uniform:
            return name in self.gate_names
        if self.family is not None:
            is_directed = name in self.family.directed
            return name in self.basis and (not is_directed or (len(qubits) == 2 and self.has_direction(*qubits)))
        return self.duration_of(name, qubits) is not None

    @cached_property
    def _directed_couplings(self) -> frozenset[tuple[int, int]]:
        return frozenset(self.couplings or ())

    def has_direction(self, control: int, target: int) -> bool:
        """Return whether the coupling map lists this direction.

        With all-to-all coupling, the lower qubit is the control.
        """
        return control < target if self.couplings is None else (control, target) in self._directed_couplings

    @cached_property
    def _controller_by_qubit(self) -> dict[int, int]:
        groups = () if isinstance(self.controllers, int) else self.controllers
        return {qubit: number for number, group in enumerate(groups) for qubit in group}

    def controller_of(self, qubit: int) -> int:
        return qubit // self.controllers if isinstance(self.controllers, int) else self._controller_by_qubit[qubit]

    def qubits_of(self, controller: int) -> tuple[int, ...]:
        if not isinstance(self.controllers, int):
            return self.controllers[controller]
        first = controller * self.controllers
        return tuple(range(first, min(self.qubits, first + self.controllers)))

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
        # The controller of the target qubit plays a cross-resonance tone, so it can track that qubit's phase without
        # messages.
        suffix, owner = "_".join(map(str, ordered)), ordered[role == "cross"]
        own = self.ports.get((role, ordered)) or PortSettings(kind.port_prefix + suffix)
        tuned = self.ports.get(("drive", (owner,)), own) if role == "cross" else own
        frequency = kind.frequency(owner) if tuned.frequency is None else tuned.frequency
        rate = kind.rate if own.rate is None else own.rate
        frame = own.frame or kind.frame_prefix + suffix
        return Port(own.name, frame, role, ordered, frequency, rate, self.controller_of(owner))

    @cached_property
    def _renamed(self) -> dict[tuple[str | None, bool], tuple[str, tuple[int, ...]]]:
        entries = self.ports.items()
        return {(own.frame if framed else own.name, framed): key for key, own in entries for framed in (False, True)}

    def _port_called(self, name: str, is_frame: bool) -> Port | None:
        """Look up a port by its name or its frame's. The family's names stay valid when a target file adds others."""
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
        """Look up a port by its name, or by a role and qubit numbers, as in `flux 0 1`."""
        role, *numbers = name.split(" ")
        if numbers and all(number.isdecimal() and len(number) < 10 for number in numbers):
            return self.port_for(role, list(map(int, numbers)))
        return self._port_called(name, False)

    def port_of_frame(self, frame: str) -> Port | None:
        return self._port_called(frame, True)
