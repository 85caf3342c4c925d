"""A target as a Python object, made from another library's description of a device."""

import json
import math
import os
from pathlib import Path
from typing import Any

from qstrata._base.diagnostics import Error, warn
from qstrata._base.files import read_text, write_text

_DT_OF_UNTIMED = 1e-9
_RENAMED = {"u": "U"}
_NOT_GATES = frozenset(
    "delay barrier global_phase if_else for_loop while_loop switch_case break_loop continue_loop box store".split()
)


def _entries(target: Any) -> dict[str, Any]:
    """Qiskit's properties by our key for each gate, which has its qubits unless it is on all."""
    from qstrata.dialects.semantics.gates import GATES

    entries = {}
    for theirs in sorted(set(target.operation_names) - _NOT_GATES):
        name, operation = _RENAMED.get(theirs, theirs), target.operation_from_name(theirs)
        # A standard gate with a fixed angle, or another gate under its name, is not the gate of the table.
        if name in GATES and (operation.name != theirs or any(isinstance(p, int | float) for p in operation.params)):
            raise Error(f"'{theirs}' of this Qiskit target is not the standard gate with free parameters")
        if hasattr(target, "gate_has_angle_bounds") and target.gate_has_angle_bounds(theirs):
            warn(f"'{theirs}' of this Qiskit target takes only some angles, so it is left out", None)
            continue
        for qubits, properties in target[theirs].items():
            entries[" ".join([name, *map(str, qubits or ())])] = properties
    return entries


class Target:
    """What a target file holds. It can stand wherever the name or the path of a target can."""

    def __init__(self, data: dict[str, Any]) -> None:
        """From the keys of a target file, which are checked here."""
        from qstrata.target.json_document import JsonDocument
        from qstrata.target.target_file import read_target

        try:
            self._text = json.dumps(data)
        except (TypeError, ValueError) as error:
            raise Error(f"a target holds only what JSON can: {error}") from None
        read_target(JsonDocument("<target>", self._text))

    @classmethod
    def from_qiskit(cls, target: Any, device: str | None = None) -> "Target":
        """The gates, couplings, durations and errors of a Qiskit target or backend.

        With a `device` family, the gates and their durations are that family's, so that the target has pulses.
        """
        target = getattr(target, "target", target)
        if not hasattr(target, "operation_from_name") or not target.num_qubits:
            raise Error("this is not a Qiskit target with a number of qubits")
        entries, dt = _entries(target), target.dt or _DT_OF_UNTIMED
        data: dict[str, Any] = {"format": 1, "name": target.description or "qiskit", "qubits": target.num_qubits}
        if (couplings := target.build_coupling_map()) is not None:
            data["couplings"] = sorted(map(list, couplings.get_edges()))
        elif not any(
            len(key.split()) == 1 and target.operation_from_name(_theirs(key)).num_qubits == 2 for key in entries
        ):
            data["couplings"] = []
        if device is None:
            seconds = {key: getattr(properties, "duration", None) or 0 for key, properties in entries.items()}
            data |= {"dt": dt, "gates": {key: {"duration": round(time / dt)} for key, time in seconds.items()}}
        else:
            data["device"] = device
        errors = {key: getattr(properties, "error", None) for key, properties in entries.items()}
        known = {key: float(error) for key, error in errors.items() if error is not None and not math.isnan(error)}
        return cls(data | {"errors": known})

    def to_json(self) -> str:
        """The text of its target file."""
        return self._text

    def save(self, file: str | os.PathLike[str]) -> None:
        write_text(Path(file), self._text + "\n")


def _theirs(name: str) -> str:
    return next((theirs for theirs, ours in _RENAMED.items() if ours == name), name)


def is_platform(target: "str | os.PathLike[str] | Target | None") -> bool:
    """Whether it is one of OpenQL's. What cannot be read is left for attach-target to report."""
    name = (
        target.to_json()
        if isinstance(target, Target)
        else os.fspath(target)
        if isinstance(target, str | os.PathLike)
        else ""
    )
    if name == "none" or (name.startswith("cc_light") and not os.path.isfile(name)):
        return True
    return '"hardware_settings"' in (read_text(Path(name)) if os.path.isfile(name) else name)
