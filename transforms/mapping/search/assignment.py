"""The layout that minimises the total distance over a program's gates, by an integer program.

This is the model of OpenQL's initial placement: a quadratic assignment problem, linearised as by Kaufman and Broeckx
(1978). The time can be exponential, so the branch-and-bound search is capped.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from qstrata.transforms.mapping.search.tasks import Pair

_MOST_NODES = 2000


def nearest_layout(
    pairs: Mapping[Pair, int], qubits: int, distances: Sequence[Sequence[int]], fixed: Mapping[int, int]
) -> list[int] | None:
    """`pairs` counts the gates on each pair. The result is optimal unless the solver reaches its node limit."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    physical_count, gates = len(distances), np.zeros((qubits, qubits))
    for (a, b), count in pairs.items():
        gates[a, b] += count
        gates[b, a] += count
    # Row (i, k), column (j, l): what qubit i on physical qubit k pays for qubit j on physical qubit l.
    costs = np.kron(gates, np.maximum(np.minimum(distances, 4 * physical_count) - 1, 0))
    size, highest = qubits * physical_count, costs.sum(axis=1)
    nothing, lowest = np.zeros((max(qubits, physical_count), size)), np.zeros(2 * size)
    lowest[[qubit * physical_count + physical for qubit, physical in fixed.items()]] = 1
    rules = [
        LinearConstraint(np.hstack([np.kron(np.eye(qubits), np.ones(physical_count)), nothing[:qubits]]), 1, 1),
        LinearConstraint(np.hstack([np.kron(np.ones(qubits), np.eye(physical_count)), nothing[:physical_count]]), 0, 1),
        LinearConstraint(np.hstack([costs + np.diag(highest), -np.eye(size)]), -np.inf, highest),
    ]
    is_choice = np.repeat([1, 0], size)
    bounds = Bounds(lowest, np.where(is_choice, 1, np.inf))
    result = milp(
        1 - is_choice, constraints=rules, integrality=is_choice, bounds=bounds, options={"node_limit": _MOST_NODES}
    )
    if result.x is None:
        return None
    layout: list[int] = result.x[:size].reshape(qubits, physical_count).argmax(axis=1).tolist()
    return layout
