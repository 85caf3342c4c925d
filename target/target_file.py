"""Target files: format 1."""

import json
from collections.abc import Container
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from qstrata._base.diagnostics import plural
from qstrata.dialects.semantics.gates import GATES
from qstrata.target.device_file import DEVICE_KEYS, Probability, with_device_keys
from qstrata.target.devices import FAMILIES
from qstrata.target.devices.family import Latencies
from qstrata.target.electronics_file import Samples, with_electronics
from qstrata.target.json_document import PLATFORM_KEY, JsonDocument
from qstrata.target.model import GateKey, TargetModel
from qstrata.target.names import MOST_QUBITS
from qstrata.target.plausibility import platform_warnings, target_warnings

_EMBEDDED = "platform"
"""The key under which a module stores the text of a platform file."""


class _GateEntry(Struct, forbid_unknown_fields=True):
    duration: Samples
    kind: Literal["drive", "flux", "readout"] | None = None


class _LatencyEntries(Struct, forbid_unknown_fields=True):
    readout: Samples | None = None
    message: Samples | None = None
    extern: Samples | None = None


class _TargetFile(Struct, forbid_unknown_fields=True):
    format: int
    qubits: Annotated[int, Meta(ge=1, le=MOST_QUBITS)]
    name: str = "unnamed"
    couplings: list[tuple[int, int]] | None = None
    device: str | None = None
    basis: Annotated[list[str], Meta(min_length=1)] | None = None
    calibrations: list[str] = field(default_factory=list)
    dt: Annotated[float, Meta(gt=0, le=1)] | None = None
    gates: dict[str, object] | None = None
    latencies: _LatencyEntries = field(default_factory=_LatencyEntries)
    resources: list[object] | None = None
    buffers: dict[str, object] | None = None
    channel_latencies: dict[str, object] | None = None
    detunings: dict[str, object] | None = None
    ports: dict[str, object] | None = None
    controllers: Annotated[int, Meta(ge=1, le=MOST_QUBITS)] | list[list[int]] | None = None
    memory: dict[str, object] | None = None
    noise: dict[str, object] | None = None
    first_state: Literal["zero", "unknown"] | None = None
    errors: dict[str, object] | None = None
    dead: list[int] | None = None
    backends: dict[str, dict[str, object] | str] | None = None


def read_target(document: JsonDocument, warns: bool = True) -> tuple[TargetModel, list[str]]:
    """Return a target, and the calibration files that it adds to those of its family.

    `warns` is false when a target is read again from a module, so that each warning appears once.
    """
    found = _read(document)
    if warns:
        is_platform = PLATFORM_KEY in document.data or _EMBEDDED in document.data
        warnings = platform_warnings(document.data) if is_platform else target_warnings(document.data)
        for message, path in warnings:
            document.warn(message, path)
    return found


def _read(document: JsonDocument) -> tuple[TargetModel, list[str]]:
    if isinstance(data := document.data, dict) and (PLATFORM_KEY in data or _EMBEDDED in data):
        from qstrata.target.platforms.platform_file import read_platform

        if PLATFORM_KEY in data:
            return read_platform(document, Path(document.name).stem), []
        document.require_format(1, "target file")
        text, name = (document.convert(str, [key]) for key in (_EMBEDDED, "name"))
        return read_platform(JsonDocument(document.name, text), name), []
    document.require_format(1, "target file")
    file = document.convert(_TargetFile)
    for index, pair in enumerate(file.couplings or ()):
        if pair[0] == pair[1] or not all(0 <= qubit < file.qubits for qubit in pair):
            message = f"a coupling joins two different qubits from 0 to {file.qubits - 1}"
            raise document.error(message, ["couplings", index])
    couplings = None if file.couplings is None else tuple(file.couplings)
    given = document.data.get("latencies", {})
    latencies = {key: samples for key, samples in given.items() if samples is not None}
    if file.device is None:
        for key in ("basis", "calibrations", *DEVICE_KEYS):
            if key in document.data:
                raise document.error(f'"{key}" needs a "device"', [key])
        if file.gates is None or file.dt is None:
            raise document.error('a target needs either a "device", or "gates" and "dt"', [])
        durations: dict[GateKey, int] = {}
        signals: dict[str, str] = {}
        target = TargetModel(
            file.name, file.qubits, couplings, file.dt, Latencies(**latencies), None, (), durations, signals
        )
        for key in file.gates:
            gate = _gate_key(document, "gates", key, target, durations)
            entry = document.convert(_GateEntry, ["gates", key])
            durations[gate] = entry.duration
            if entry.kind is not None and signals.setdefault(gate[0], entry.kind) != entry.kind:
                raise document.error("a gate is of one kind on all its qubits", ["gates", key, "kind"])
        return _with_common_keys(document, target), []
    family = FAMILIES.get(file.device)
    if family is None:
        raise document.error(f"there is no device '{file.device}'; there is {', '.join(FAMILIES)}", ["device"])
    if file.gates is not None:
        raise document.error('a "device" takes its durations from its calibrations, so it has no "gates"', ["gates"])
    if file.dt not in (None, family.dt):
        raise document.error(f"the dt of {family.name} is {family.dt}", ["dt"])
    for index, name in enumerate(file.basis or ()):
        if name not in GATES:
            raise document.error(f"'{name}' is not a standard gate", ["basis", index])
    basis = tuple(file.basis or family.basis)
    resolved = family.latencies._replace(**latencies)
    target = TargetModel(file.name, file.qubits, couplings, family.dt, resolved, family.name, basis)
    return _with_common_keys(document, target), file.calibrations


def _with_common_keys(document: JsonDocument, target: TargetModel) -> TargetModel:
    errors: dict[GateKey, float] = {}
    for key in document.keys_of("errors"):
        gate = _gate_key(document, "errors", key, target, errors)
        errors[gate] = document.convert(Probability, ["errors", key])
    dead = document.data.get("dead") or ()
    for index, qubit in enumerate(dead):
        if not 0 <= qubit < target.qubits:
            raise document.error(f"the qubits of this target are 0 to {target.qubits - 1}", ["dead", index])
    sections = (document.data.get("backends") or {}).items()
    backends = {vendor: own if isinstance(own, str) else json.dumps(own) for vendor, own in sections}
    target = replace(target, errors=errors, dead=frozenset(dead), backends=backends)
    return with_electronics(document, with_device_keys(document, target))


def _gate_key(document: JsonDocument, table: str, key: str, target: TargetModel, known: Container[GateKey]) -> GateKey:
    name, *numbers = key.split() or [""]
    if not name.isidentifier() or not all(n.isdecimal() and len(n) < 10 for n in numbers):
        raise document.error("a gate is a name, alone or followed by the numbers of its qubits", [table, key])
    qubits = tuple(map(int, numbers))
    arity = GATES[name].qubits if name in GATES else 1 if name in ("measure", "reset") else len(qubits)
    problem = None
    if qubits and len(qubits) != arity:
        problem = f"'{name}' acts on {plural(arity, 'qubit')}"
    elif any(qubit >= target.qubits for qubit in qubits) or len(set(qubits)) < len(qubits):
        problem = f"a gate acts on different qubits from 0 to {target.qubits - 1}"
    elif len(qubits) == 2 and not target.are_coupled(*qubits):
        problem = f"qubits {qubits[0]} and {qubits[1]} are not coupled"
    elif (name, qubits) in known:
        problem = "this gate is given twice"
    if problem:
        raise document.error(problem, [table, key])
    return name, qubits
