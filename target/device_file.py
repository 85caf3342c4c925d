"""The keys of a target file that describe a device's ports, its local controllers and its noise."""

from dataclasses import replace
from typing import Annotated, Any

from msgspec import Meta, Struct
from msgspec.structs import asdict

from qstrata.dialects.semantics.instructions import LOCAL_REGISTERS
from qstrata.target.devices.family import Memory
from qstrata.target.json_document import JsonDocument, number_below
from qstrata.target.model import Noise, PortSettings, TargetModel

DEVICE_KEYS = ("ports", "memory", "noise")
_FEWEST_REGISTERS = 4
_Name = Annotated[str, Meta(pattern=r"^(?!(inf|nan)\Z)[A-Za-z][A-Za-z0-9_]*\Z")]
_Count = Annotated[int, Meta(ge=0, lt=1 << 40)]
_Seconds = Annotated[float, Meta(ge=1e-9, lt=1e9)]
Probability = Annotated[float, Meta(ge=0, le=1)]


class _PortEntry(Struct, forbid_unknown_fields=True):
    role: str
    qubits: Annotated[list[_Count], Meta(min_length=1)]
    frame: _Name | None = None
    frequency: Annotated[float, Meta(ge=0, lt=1e18)] | None = None
    rate: Annotated[float, Meta(gt=-1e12, lt=1e12)] | None = None


class _MemoryEntries(Struct, forbid_unknown_fields=True):
    instructions: _Count | None = None
    samples: _Count | None = None
    registers: Annotated[int, Meta(ge=_FEWEST_REGISTERS, le=LOCAL_REGISTERS)] | None = None
    cells: _Count | None = None


class _NoiseEntry(Struct, forbid_unknown_fields=True):
    t1: _Seconds | None = None
    t2: _Seconds | None = None
    # This is a list because msgspec 0.23 crashes on a union of a bounded number and a tuple.
    readout_error: Probability | Annotated[list[Probability], Meta(min_length=2, max_length=2)] | None = None
    iq: Annotated[float, Meta(ge=0, lt=1e9)] | None = None


def _ports(document: JsonDocument, target: TargetModel) -> dict[tuple[str, tuple[int, ...]], PortSettings]:
    ports: dict[tuple[str, tuple[int, ...]], PortSettings] = {}
    frames: set[str] = set()
    for name in document.keys_of("ports"):
        path = ["ports", name]
        entry = document.convert(_PortEntry, path)
        port, problem = target.port_for(entry.role, entry.qubits), None
        if port is None:
            raise document.error(f"{target.device} has no {entry.role} port for these qubits", path)
        if not name.isidentifier():
            problem = "the name of a port is an identifier"
        elif (entry.role, port.qubits) in ports:
            problem = "this port is given twice"
        elif target.port_named(name) not in (None, port):
            problem = f"'{name}' is the name of another port"
        elif entry.frame and (entry.frame in frames or target.port_of_frame(entry.frame) not in (None, port)):
            problem = f"'{entry.frame}' is the name of another frame"
        elif entry.role == "cross" and entry.frequency is not None:
            problem = "a cross port has the frequency of its target's drive"
        if problem:
            raise document.error(problem, path)
        frames.add(entry.frame or port.frame)
        ports[entry.role, port.qubits] = PortSettings(name, entry.frame, entry.frequency, entry.rate)
    return ports


def _controllers(document: JsonDocument, target: TargetModel) -> int | tuple[tuple[int, ...], ...]:
    given = document.data.get("controllers") or 1
    if isinstance(given, int):
        return given
    if not all(given) or sorted(qubit for group in given for qubit in group) != list(range(target.qubits)):
        message = f"each qubit from 0 to {target.qubits - 1} has one controller, and each controller some qubits"
        raise document.error(message, ["controllers"])
    return tuple(map(tuple, given))


def _noise(document: JsonDocument, target: TargetModel) -> dict[int | None, Noise]:
    noise: dict[int | None, Noise] = {}
    for key in document.keys_of("noise"):
        if (qubit := number_below(key, target.qubits)) is None and key != "all":
            raise document.error('noise is given for "all", or by the number of a qubit', ["noise", key])
        t1, t2, error, iq = asdict(document.convert(_NoiseEntry, ["noise", key])).values()
        errors = (error, error) if isinstance(error, float) else error and (error[0], error[1])
        noise[qubit] = Noise(t1, t2, errors, iq)
    noisy = replace(target, noise=noise)
    for qubit in noise:
        t1, t2, _, _ = noise[None] if qubit is None else noisy.noise_of(qubit)
        if t1 and t2 and t2 > 2 * t1:
            raise document.error("t2 is at most twice t1", ["noise", "all" if qubit is None else str(qubit)])
    return noise


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def with_device_keys(document: JsonDocument, target: TargetModel) -> TargetModel:
    sizes = asdict(document.convert(_MemoryEntries, ["memory"])) if document.data.get("memory") else {}
    ports, controllers = _ports(document, target), _controllers(document, target)
    memory, noise = Memory(**_without_none(sizes)), _noise(document, target)
    return replace(
        target,
        ports=ports,
        controllers=controllers,
        memory=memory,
        noise=noise,
        first_state=document.data.get("first_state"),
    )


def device_keys_of(target: TargetModel) -> dict[str, Any]:
    """Return these keys as a target file has them. A key with its default value is empty."""
    return {
        "ports": {
            own.name: _without_none({"role": role, "qubits": qubits, **own._asdict(), "name": None})
            for (role, qubits), own in target.ports.items()
        },
        "controllers": None if target.controllers == 1 else target.controllers,
        "memory": None if target.memory == Memory() else target.memory._asdict(),
        "noise": {"all" if q is None else str(q): _without_none(noise._asdict()) for q, noise in target.noise.items()},
    }
