"""The keys of a target file that describe the control electronics."""

from dataclasses import replace
from typing import Annotated, Literal

from msgspec import Meta, Struct

from qstrata.target.json_document import JsonDocument, number_below
from qstrata.target.model import TargetModel
from qstrata.target.resources import NEEDS, SIGNALS, Resource

Samples = Annotated[int, Meta(ge=0, lt=1 << 31)]
_Hertz = Annotated[float, Meta(gt=-1e9, lt=1e9)]


class _ResourceEntry(Struct, forbid_unknown_fields=True):
    kind: Literal["generator", "readout", "exclusion", "detuning", "trigger"]
    name: str | None = None
    qubits: Annotated[list[int], Meta(min_length=1)] | None = None
    couplings: Annotated[list[tuple[int, int]], Meta(min_length=1)] | None = None


def _resource(document: JsonDocument, index: int, target: TargetModel) -> Resource:
    path: list[str | int] = ["resources", index]
    entry = document.convert(_ResourceEntry, path)
    if {key for key in ("qubits", "couplings") if getattr(entry, key)} != NEEDS[entry.kind]:
        keys = " and ".join(f'"{key}"' for key in sorted(NEEDS[entry.kind]))
        raise document.error(f"a resource of the kind {entry.kind} has {keys}", path)
    name = f"{entry.kind} {index}" if entry.name is None else entry.name
    resource = Resource(entry.kind, name, tuple(entry.qubits or ()), tuple(entry.couplings or ()))
    if not all(0 <= qubit < target.qubits for qubit in resource.users):
        raise document.error(f"the qubits of this target are 0 to {target.qubits - 1}", path)
    for at, pair in enumerate(resource.couplings):
        if not target.are_coupled(*pair):
            raise document.error(f"qubits {pair[0]} and {pair[1]} are not coupled", [*path, "couplings", at])
    return resource


def with_electronics(document: JsonDocument, target: TargetModel) -> TargetModel:
    buffers: dict[tuple[str, str], int] = {}
    for key in document.keys_of("buffers"):
        if key == "branch":
            target = replace(target, branch_buffer=document.convert(Samples, ["buffers", key]))
            continue
        first, _, second = key.partition(" ")
        if first not in SIGNALS or second not in SIGNALS:
            message = f'a buffer is between two of {", ".join(SIGNALS)}, as in "drive flux", or is for a "branch"'
            raise document.error(message, ["buffers", key])
        buffers[first, second] = document.convert(Samples, ["buffers", key])
    channels: dict[str, int] = {}
    for key in document.keys_of("channel_latencies"):
        if target.family is None or (key not in target.family.ports and target.port_of_frame(key) is None):
            message = 'a channel is a role of port, such as "drive", or one frame, such as "drive0", of a "device"'
            roles = f"; the roles are {', '.join(target.family.ports)}" if target.family else ""
            raise document.error(message + roles, ["channel_latencies", key])
        channels[key] = document.convert(Samples, ["channel_latencies", key])
    detunings: dict[int, float] = {}
    for key in document.keys_of("detunings"):
        if target.family is None or (qubit := number_below(key, target.qubits)) is None:
            raise document.error('a detuning is given by the number of a qubit of a "device"', ["detunings", key])
        detunings[qubit] = document.convert(_Hertz, ["detunings", key])
    resources = tuple(_resource(document, index, target) for index in range(len(document.data.get("resources") or ())))
    return replace(target, resources=resources, buffers=buffers, channel_latencies=channels, detunings=detunings)
