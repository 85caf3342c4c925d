"""The limits of the control electronics: what may not happen at the same time, or too soon after."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

SIGNALS = ("drive", "flux", "readout")
"""The kinds of operation."""


class Activity(NamedTuple):
    """One kind of signal on some qubits. Two with the same `shape` can come from one source."""

    signal: str
    qubits: tuple[int, ...]
    shape: Hashable
    instruction: str = ""
    """Of a platform."""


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
    uses: Mapping[tuple[str, tuple[int, ...]], Hashable] = {}
    """Of an instrument of a platform: what each instruction uses it for, or None if it takes it whole."""
    in_step: bool = False

    @property
    def users(self) -> set[int]:
        return set(self.qubits).union(*self.couplings, *(qubits for _, qubits in self.uses))

    def claim(self, number: int, activity: Activity) -> Claim | None:
        signal, qubits, shape, instruction = activity
        if self.kind == "instrument":
            if (use := self.uses.get((instruction, qubits), False)) is False:
                return None
            if use is None or not isinstance(shape, tuple):
                return Claim(number, activity)
            # The shape of a gate starts with its duration, and those in step must end together.
            return Claim(number, (use, shape[0] * self.in_step), self.in_step)
        on_qubit = not set(qubits).isdisjoint(self.qubits)
        on_coupling = signal == "flux" and any(set(pair) <= set(qubits) for pair in self.couplings)
        if self.kind == "trigger":
            return Claim(number, frozenset(qubits)) if on_qubit and signal == "readout" else None
        if self.kind == "exclusion":
            return Claim(number, frozenset(qubits)) if on_coupling else None
        if self.kind == "detuning":
            return Claim(number, signal) if on_coupling or (on_qubit and signal == "drive") else None
        is_served = on_qubit and signal == ("drive" if self.kind == "generator" else "readout")
        return Claim(number, shape, in_step=True) if is_served else None


NEEDS = {
    "generator": {"qubits"},
    "readout": {"qubits"},
    "trigger": {"qubits"},
    "exclusion": {"couplings"},
    "detuning": {"qubits", "couplings"},
}
"""The keys of each kind of resource."""
