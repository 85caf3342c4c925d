"""Splitting a circuit into factors that commute with each other."""

from qstrata.dialects.semantics.gates import GATES
from qstrata.transforms.synthesis.modifiers import Term

_ONE_AXIS = ({"x"}, {"y"}, {"z"})


def commuting_factors(terms: list[Term]) -> list[list[Term]]:
    """Group the terms, in order, so that two groups share only qubits on which every term acts along the same axis."""
    users: dict[object, list[int]] = {}
    axes: dict[object, set[str | None]] = {}
    for at, (step, controls, is_frame) in enumerate(terms):
        along = [*((qubit, "z") for qubit, _ in controls), *zip(step.qubits, GATES[step.name].axes, strict=True)]
        for qubit, axis in along:
            users.setdefault(qubit, []).append(at)
            # A frame is right only together with its inverse, so the two must stay in one factor.
            axes.setdefault(qubit, set()).add(None if is_frame else axis)
    leaders = list(range(len(terms)))

    def leader_of(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    for qubit, (first, *others) in users.items():
        for other in others if axes[qubit] not in _ONE_AXIS else ():
            leaders[leader_of(other)] = leader_of(first)
    factors: dict[int, list[Term]] = {}
    for at, term in enumerate(terms):
        factors.setdefault(leader_of(at), []).append(term)
    return list(factors.values())
