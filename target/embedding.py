"""The target inside a module, so that no pass needs a file. It has the keys of a target file."""

import json
from typing import Any

from xdsl.dialects.builtin import (
    ArrayAttr,
    DictionaryAttr,
    FloatAttr,
    IntegerAttr,
    ModuleOp,
    StringAttr,
    f64,
    i64,
)
from xdsl.ir import Attribute

from qstrata.diagnostics import Error
from qstrata.dialects.locations import error_at, escape, text_attr, text_of, unescape
from qstrata.target.devices.family import Memory
from qstrata.target.model import Target

TARGET = "qstrata.target"
LAYOUT = "qstrata.layout"
"""The virtual qubits, and the physical qubit of each at the start and at the end."""
PERMUTATION = "qstrata.permutation"
"""Until routing: for each virtual qubit, the number of the one that has its state at the end."""
ASSUMED_ZERO = "qstrata.assumed_zero"
"""The numbers of the `physical` qubits, and until routing the `virtual` ones, that rewrites take to start in |0⟩."""
APPROXIMATION = "qstrata.approximation"
"""What rewrites that are not exact have cost: how many they were, and the sums of their infidelities and distances."""

# The last attribute read and its target, since every pass asks for it.
_latest: list[tuple[Attribute, Target]] = []


def to_attribute(data: Any) -> Attribute:
    """JSON data as built-in attributes."""
    if isinstance(data, dict):
        return DictionaryAttr({escape(key): to_attribute(value) for key, value in data.items()})
    if isinstance(data, list | tuple):
        return ArrayAttr(map(to_attribute, data))
    if isinstance(data, str):
        return text_attr(data)
    return FloatAttr(data, f64) if isinstance(data, float) else IntegerAttr(data, i64)


def from_attribute(attribute: Attribute) -> Any:
    if isinstance(attribute, DictionaryAttr):
        return {unescape(key): from_attribute(value) for key, value in attribute.data.items()}
    if isinstance(attribute, ArrayAttr):
        return [from_attribute(element) for element in attribute]
    if isinstance(attribute, StringAttr):
        return text_of(attribute)
    return attribute.value.data if isinstance(attribute, IntegerAttr | FloatAttr) else None


def file_data(target: Target) -> dict[str, Any]:
    if target.platform is not None:
        return {"format": 1, "name": target.name, "platform": target.platform.text}
    data: dict[str, Any] = {"format": 1, "name": target.name, "qubits": target.qubits, "dt": target.dt}
    if target.device is None:
        data["gates"] = {
            " ".join([name, *map(str, qubits)]): {"duration": samples}
            | ({"kind": target.signals[name]} if name in target.signals else {})
            for (name, qubits), samples in target.durations.items()
        }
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
        "errors": {" ".join([name, *map(str, qubits)]): error for (name, qubits), error in target.errors.items()},
        "dead": sorted(target.dead),
        "backends": dict(target.backends),
        "channel_latencies": dict(target.channel_latencies),
        "detunings": {str(qubit): hertz for qubit, hertz in target.detunings.items()},
    }
    if target.ports or target.noise or (target.controllers, target.memory) != (1, Memory()):
        from qstrata.target.device_file import device_keys_of

        electronics |= device_keys_of(target)
    return data | {key: value for key, value in electronics.items() if value}


def embed(target: Target, module: ModuleOp) -> None:
    module.attributes[TARGET] = to_attribute(file_data(target))
    _latest[:] = [(module.attributes[TARGET], target)]


def has_target(module: ModuleOp) -> bool:
    return TARGET in module.attributes


def target_of(module: ModuleOp) -> Target:
    attribute = module.attributes.get(TARGET)
    if attribute is None:
        raise error_at(module, "this module has no target; run attach-target first")
    for known, target in _latest:
        if known is attribute:
            return target
    from qstrata.target.json_document import JsonDocument
    from qstrata.target.target_file import read_target

    try:
        target, _ = read_target(JsonDocument(TARGET, json.dumps(from_attribute(attribute))), warns=False)
    except Error as error:
        raise error_at(module, f"in {TARGET}: {error.message}") from None
    _latest[:] = [(attribute, target)]
    return target
