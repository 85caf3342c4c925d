"""The limits of the control electronics: what may not happen at the same time, or too soon after."""

from collections.abc import Hashable
from typing import NamedTuple

SIGNALS = ("drive", "flux", "readout")
"""The kinds of operation."""


class Activity(NamedTuple):
    """One kind of signal on some qubits. Two with the same `shape` can come from one source."""

    signal: str
    qubits: tuple[int, ...]
    shape: Hashable


class Claim(NamedTuple):
    """Claims on a resource may overlap only if they have the same use, and with `in_step`, the same start."""

    resource: int
    use: Hashable
    in_step: bool = False


class Resource(NamedTuple):
    kind: str
    name: str
    qubits: tuple[int, ...] = ()
    couplings: tuple[tuple[int, int], ...] = ()

    @property
    def users(self) -> set[int]:
        return set(self.qubits).union(*self.couplings)

    def claim(self, number: int, activity: Activity) -> Claim | None:
        signal, qubits, shape = activity
        on_qubit = not set(qubits).isdisjoint(self.qubits)
        on_coupling = signal == "flux" and any(set(pair) <= set(qubits) for pair in self.couplings)
        if self.kind == "exclusion":
            return Claim(number, frozenset(qubits)) if on_coupling else None
        if self.kind == "detuning":
            return Claim(number, signal) if on_coupling or (on_qubit and signal == "drive") else None
        is_served = on_qubit and signal == ("drive" if self.kind == "generator" else "readout")
        return Claim(number, shape, in_step=True) if is_served else None


NEEDS = {
    "generator": {"qubits"},
    "readout": {"qubits"},
    "exclusion": {"couplings"},
    "detuning": {"qubits", "couplings"},
}
"""The keys of each kind of resource."""
