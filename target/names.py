"""The targets that have a name in place of a file."""

import re

from qstrata.diagnostics import Error
from qstrata.target.devices import DEFAULT_FAMILY, FAMILIES
from qstrata.target.model import Target

MOST_QUBITS = 100_000
SPELLINGS = ", ".join(["line:N", "grid:RxC", "full:N", *FAMILIES, "FAMILY:line:N"])


def _on_family(family_name: str, name: str, qubits: int, couplings: list[tuple[int, int]] | None) -> Target:
    family = FAMILIES[family_name]
    edges = None if couplings is None else tuple(couplings)
    return Target(name, qubits, edges, family.dt, family.latencies, family.name, family.basis)


def named_target(name: str, program_qubits: int) -> Target | None:
    """The built-in target of this name. A family alone is all-to-all, and as large as the program."""
    if name in FAMILIES:
        return _on_family(name, name, _checked(name, max(1, program_qubits)), None)
    family, _, layout = name.partition(":") if name.partition(":")[0] in FAMILIES else (DEFAULT_FAMILY, "", name)
    shape, colon, size = layout.partition(":")
    if not colon or shape not in ("line", "grid", "full"):
        return None
    match = re.fullmatch(r"([0-9]{1,9})x([0-9]{1,9})" if shape == "grid" else r"()([0-9]{1,9})", size)
    if match is None:
        raise Error(f"'{name}' is not a target; write {shape}:{'3x4' if shape == 'grid' else 5}, for example")
    rows, columns = int(match[1] or 1), int(match[2])
    qubits = _checked(name, rows * columns)
    along = [(q, q + 1) for q in range(qubits) if (q + 1) % columns]
    across = [(q, q + columns) for q in range(qubits - columns)]
    return _on_family(family, name, qubits, None if shape == "full" else sorted(along + across))


def _checked(name: str, qubits: int) -> int:
    if not 1 <= qubits <= MOST_QUBITS:
        raise Error(f"target '{name}' would have {qubits} qubits; a target has from 1 to {MOST_QUBITS}")
    return qubits
