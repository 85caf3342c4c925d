"""The built-in targets, which are given by name instead of by file."""

import re

from qstrata._base.diagnostics import Error
from qstrata.target import lattices
from qstrata.target.devices import DEFAULT_FAMILY, FAMILIES
from qstrata.target.devices.family import Latencies
from qstrata.target.model import GateKey, TargetModel

MOST_QUBITS = 100_000
SPELLINGS = ", ".join(
    [
        "line:N",
        "grid:RxC",
        "full:N",
        "ring:N",
        "heavy-hex:D",
        "surface:7",
        "surface:17",
        *FAMILIES,
        "FAMILY:line:N",
        "qblox:N",
    ]
)
_EXAMPLES = dict.fromkeys(("line", "full", "ring"), "5, for example") | {
    "grid": "3x4, for example",
    "heavy-hex": "7, or another odd distance",
    "surface": "7 or surface:17",
}
CQASM_GATES = {
    name: f"id x y z h s sdg t tdg sx sxdg rx ry rz cx cz cp swap measure reset {own}"
    for name, own in (("cqasm", "ccx"), ("cqasm3", "U"))
}
"""The basis gates of the all-to-all targets that stand for the two versions of cQASM."""


def _on_family(family_name: str, name: str, qubits: int, couplings: list[tuple[int, int]] | None) -> TargetModel:
    family = FAMILIES[family_name]
    edges = None if couplings is None else tuple(couplings)
    return TargetModel(name, qubits, edges, family.dt, family.latencies, family.name, family.basis)


def named_target(name: str, program_qubits: int) -> TargetModel | None:
    """The built-in target of this name. A family alone is all-to-all, and as large as the program."""
    if name in CQASM_GATES:
        durations: dict[GateKey, int] = {(gate, ()): 1 for gate in CQASM_GATES[name].split()}
        return TargetModel(name, _checked(name, max(1, program_qubits)), None, 1e-9, Latencies(), durations=durations)
    if name in FAMILIES:
        return _on_family(name, name, _checked(name, max(1, program_qubits)), None)
    family, _, layout = name.partition(":")
    if family not in FAMILIES:
        family, layout = DEFAULT_FAMILY, name
    shape, colon, size = layout.partition(":")
    if not colon or shape not in _EXAMPLES:
        return None
    match = re.fullmatch(r"([0-9]{1,9})x([0-9]{1,9})" if shape == "grid" else r"()([0-9]{1,9})", size)
    rows, count = (int(match[1] or 1), int(match[2])) if match else (0, 0)
    if not match or (shape == "heavy-hex" and not count % 2) or (shape == "surface" and count not in lattices.SURFACES):
        raise Error(f"'{name}' is not a target; write {shape}:{_EXAMPLES[shape]}")
    _checked(name, lattices.heavy_hex_qubits(count) if shape == "heavy-hex" else rows * count)
    makers = {"ring": lattices.ring, "heavy-hex": lattices.heavy_hex, "surface": lattices.SURFACES.__getitem__}
    if shape == "full":
        return _on_family(family, name, count, None)
    lattice = makers[shape](count) if shape in makers else lattices.grid(rows, count)
    return _on_family(family, name, lattice.qubits, lattice.couplings)


def _checked(name: str, qubits: int) -> int:
    if not 1 <= qubits <= MOST_QUBITS:
        raise Error(f"target '{name}' would have {qubits} qubits; a target has from 1 to {MOST_QUBITS}")
    return qubits
