"""The shared resources of the control electronics, which limit the operations that may run at the same time."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

SIGNALS = ("drive", "flux", "readout")
"""The kinds of signal that an operation can send."""


class Activity(NamedTuple):
    """One kind of signal on some qubits. Two with the same `shape` can come from one source."""

    signal: str
    qubits: tuple[int, ...]
    shape: Hashable
    instruction: str = ""
    """The name of the instruction, if the target is an OpenQL platform."""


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
    """For a platform's instrument, the function that each instruction needs, or None for exclusive use."""
    in_step: bool = False

    @property
    def users(self) -> set[int]:
        return set(self.qubits).union(*self.couplings, *(qubits for _, qubits in self.uses))

    def claim(self, number: int, activity: Activity) -> Claim | None:
        signal, qubits, shape, instruction = activity
        if self.kind == "instrument":
            if (instruction, qubits) not in self.uses:
                return None
            use = self.uses[instruction, qubits]
            if use is None or not isinstance(shape, tuple):
                return Claim(number, activity)
            # A gate's shape starts with its duration. Gates that must be in step must also end together.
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
