"""Splitting a circuit into factors that commute with each other."""

from itertools import pairwise

from qstrata._base.graphs import connected_components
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
    neighbours: list[list[int]] = [[] for _ in terms]
    for qubit, on_it in users.items():
        if axes[qubit] not in _ONE_AXIS:
            for earlier, later in pairwise(on_it):
                neighbours[earlier].append(later)
                neighbours[later].append(earlier)
    groups = connected_components(neighbours, range(len(terms)), ())
    return [[terms[at] for at in sorted(group)] for group in groups]
