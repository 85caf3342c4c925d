"""The section `backends.qblox` of a target file, and the target `qblox:N`."""

from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, Struct

from qstrata.target.devices import DEFAULT_FAMILY
from qstrata.target.json_document import explain_error
from qstrata.target.names import named_target
from qstrata.target.qblox import limits
from qstrata.target.qblox.limits import MODULES, ModuleKind

T = TypeVar("T")
VENDOR = "qblox"
LEAD = 400
"""The time from the start of a shot to its tick 0, in which the sequencer's queue fills."""
_BRANCH_PAUSE = 3 * limits.SHORTEST
"""Time for the instructions that a condition may skip."""
_INTERMEDIATE_FREQUENCY = 100e6
_MOST_QUBITS = 18
"""The number of qubits whose modules fit in the slots of one cluster."""


class Connection(Struct, forbid_unknown_fields=True):
    slot: int
    sequencer: Annotated[int, Meta(ge=0, lt=limits.SEQUENCERS)]
    outputs: list[int] = []
    inputs: list[int] = []
    oscillator: Annotated[float, Meta(ge=0, lt=1e12)] = 0.0
    rotation: Annotated[float, Meta(ge=0, le=360)] = 0.0
    threshold: Annotated[float, Meta(ge=-1, le=1)] = 0.001
    """The discrimination threshold per sample. The default is above zero, so that silence reads as 0."""


class Wiring(Struct, forbid_unknown_fields=True):
    modules: dict[str, Any]
    ports: dict[str, Any]
    shot_gap: Annotated[int, Meta(ge=limits.LATEST_TRIGGER, lt=1 << 40)] = 200_000

    def kind_in(self, slot: int) -> ModuleKind:
        return MODULES[self.modules[str(slot)]]


def _converted(data: Any, schema: type[T], path: list[str]) -> T:
    try:
        return msgspec.convert(data, schema)
    except msgspec.ValidationError as error:
        message, steps = explain_error(error, schema)
        raise ValueError(message, [*path, *steps[:1]]) from None


def _problem_with(port: Connection, wiring: Wiring) -> str | None:
    if str(port.slot) not in wiring.modules:
        return f"there is no module in slot {port.slot}"
    kind, name = wiring.kind_in(port.slot), wiring.modules[str(port.slot)]
    used, count = (port.outputs, kind.outputs) if port.outputs else (port.inputs, kind.inputs)
    if bool(port.outputs) == bool(port.inputs):
        return 'a port has either "outputs" or "inputs"'
    if not all(0 <= number < count for number in used):
        return f"a {name} has {count} {'outputs' if port.outputs else 'inputs'}, numbered from 0"
    if len(set(used)) != len(used) or len(used) > 2 - bool(kind.oscillators):
        return "a port is on one connector, or on two of a baseband module for I and Q"
    if kind.oscillators and not limits.LOWEST_OSCILLATOR <= port.oscillator <= limits.HIGHEST_OSCILLATOR:
        return f'the "oscillator" of a {name} runs at 2e9 to 18e9 Hz'
    for other_name, other in wiring.ports.items():
        if other is port or other.slot != port.slot:
            continue
        is_shared = other.sequencer == port.sequencer
        if is_shared and bool(other.outputs) == bool(port.outputs):
            return f"'{other_name}' has this sequencer too, and only a readout can share one, with its acquisition"
        shares_oscillator = is_shared or (kind.oscillators and used == (other.outputs or other.inputs))
        if shares_oscillator and other.oscillator != port.oscillator:
            return f"'{other_name}' shares this oscillator, and has another frequency for it"
    return None


def read_wiring(section: Any) -> Wiring:
    """Check and convert the section. A `ValueError` carries a message and a path within the section."""
    wiring = _converted(section, Wiring, [])
    for slot, name in wiring.modules.items():
        if slot not in map(str, range(1, limits.SLOTS + 1)) or not isinstance(name, str) or name not in MODULES:
            raise ValueError(f"each slot from 1 to {limits.SLOTS} may hold a {', '.join(MODULES)}", ["modules", slot])
    wiring.ports = {name: _converted(entry, Connection, ["ports", name]) for name, entry in wiring.ports.items()}
    for name, port in wiring.ports.items():
        if problem := _problem_with(port, wiring):
            raise ValueError(problem, ["ports", name])
    return wiring


def with_cluster_timing(data: dict[str, Any]) -> dict[str, Any]:
    """Add the timing keys that a cluster needs to the data of a target file, unless the file gives them."""
    if data.get("device") is None:
        raise ValueError('a cluster plays the pulses of a "device", and this target has none', [])
    latencies = {"readout": limits.LATEST_TRIGGER + _BRANCH_PAUSE + limits.SHORTEST, "message": 0}
    resources = data.get("resources") or []
    if all(resource["kind"] != "trigger" for resource in resources):
        network = {"kind": "trigger", "name": "trigger network", "qubits": list(range(data["qubits"]))}
        resources = [*resources, network]
    return data | {
        "first_state": data.get("first_state") or "unknown",
        "latencies": latencies | {key: time for key, time in data.get("latencies", {}).items() if time is not None},
        "buffers": {"branch": _BRANCH_PAUSE} | (data.get("buffers") or {}),
        "resources": resources,
    }


def line_on_a_cluster(size: str) -> dict[str, Any]:
    """Return the target file of `qblox:N`. One module drives two qubits or four couplers, or reads three qubits."""
    if not (size.isascii() and size.isdecimal() and len(size) < 3 and 1 <= int(size) <= _MOST_QUBITS):
        raise ValueError(f"a cluster holds from 1 to {_MOST_QUBITS} qubits, as in {VENDOR}:5")
    count, modules, ports = int(size), dict[str, str](), dict[str, Any]()
    target = named_target(f"line:{count}", count)
    assert target is not None

    def connect(role: str, qubits: tuple[int, ...], kind: str, first_slot: int, per_module: int, **keys: Any) -> None:
        port, (module, at) = target.port_for(role, qubits), divmod(qubits[0], per_module)
        assert port is not None
        modules[str(first_slot + module)] = kind
        own = {"oscillator": port.frequency - _INTERMEDIATE_FREQUENCY} if role == "drive" else {}
        ports[port.name] = {"slot": first_slot + module, "sequencer": at} | own | keys

    for qubit in range(count):
        connect("drive", (qubit,), "QCM-RF", 1, 2, outputs=[qubit % 2])
    first, oscillator = len(modules) + 1, 7e9 - _INTERMEDIATE_FREQUENCY
    for qubit in range(count):
        connect("readout", (qubit,), "QRM-RF", first, 3, outputs=[0], oscillator=oscillator)
        connect("acquire", (qubit,), "QRM-RF", first, 3, inputs=[0], oscillator=oscillator, sequencer=3 + qubit % 3)
    first = len(modules) + 1
    for pair in target.couplings or ():
        connect("flux", pair, "QCM", first, 4, outputs=[pair[0] % 4])
    device = {"format": 1, "name": f"{VENDOR}:{count}", "device": DEFAULT_FAMILY, "qubits": count}
    return device | {"couplings": target.couplings, "backends": {VENDOR: {"modules": modules, "ports": ports}}}
