"""The target as an attribute of a module, so that no pass needs a file. It has the keys of a target file."""

import json
from typing import Any

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.qasm.attributes import TargetAttr
from qstrata.target.devices.family import Memory
from qstrata.target.model import TargetModel

# A cache of the last target and its text, since every pass asks for the target.
_latest: list[tuple[str, TargetModel]] = []


def _gate_key_text(name: str, qubits: tuple[int, ...]) -> str:
    return " ".join([name, *map(str, qubits)])


def file_data(target: TargetModel) -> dict[str, Any]:
    if target.platform is not None:
        return {"format": 1, "name": target.name, "platform": target.platform.text}
    data: dict[str, Any] = {"format": 1, "name": target.name, "qubits": target.qubits, "dt": target.dt}
    if target.device is None:
        data["gates"] = {}
        for (name, qubits), samples in target.durations.items():
            kind = {"kind": target.signals[name]} if name in target.signals else {}
            data["gates"][_gate_key_text(name, qubits)] = {"duration": samples} | kind
    else:
        data |= {"device": target.device, "basis": target.basis}
    data["latencies"] = target.latencies._asdict()
    if target.couplings is not None:
        data["couplings"] = target.couplings
    electronics = {
        "resources": [{key: value for key, value in r._asdict().items() if value} for r in target.resources],
        "buffers": {" ".join(signals): samples for signals, samples in target.buffers.items()}
        | ({"branch": target.branch_buffer} if target.branch_buffer else {}),
        "first_state": target.first_state,
        "errors": {_gate_key_text(name, qubits): error for (name, qubits), error in target.errors.items()},
        "dead": sorted(target.dead),
        "backends": dict(target.backends),
        "channel_latencies": dict(target.channel_latencies),
        "detunings": {str(qubit): hertz for qubit, hertz in target.detunings.items()},
    }
    if target.ports or target.noise or (target.controllers, target.memory) != (1, Memory()):
        from qstrata.target.device_file import device_keys_of

        electronics |= device_keys_of(target)
    return data | {key: value for key, value in electronics.items() if value}


def embed(target: TargetModel, module: ModuleOp) -> None:
    text = json.dumps(file_data(target))
    TargetAttr.attach(module, text)
    _latest[:] = [(text, target)]


def has_target(module: ModuleOp) -> bool:
    return TargetAttr.KEY in module.attributes


def target_of(module: ModuleOp) -> TargetModel:
    text = TargetAttr.find(module)
    if text is None:
        raise needs_pass(module, "this module has no target", "attach-target")
    for known, target in _latest:
        if known is text:
            return target
    from qstrata.target.json_document import JsonDocument
    from qstrata.target.target_file import read_target

    try:
        target, _ = read_target(JsonDocument(TargetAttr.KEY, text), warns=False)
    except Error as error:
        raise error_at(module, f"in {TargetAttr.KEY}: {error.message}") from None
    _latest[:] = [(text, target)]
    return target
