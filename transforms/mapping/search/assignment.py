"""The layout with the least sum of distances over a program's gates, by an integer program.

It is the model of OpenQL's initial placement: a quadratic assignment, made linear as by Kaufman and Broeckx (1978).
"""

from collections.abc import Mapping, Sequence

import numpy as np

from qstrata.transforms.mapping.search.tasks import Pair

_MOST_NODES = 2000


def nearest_layout(
    pairs: Mapping[Pair, int], qubits: int, distances: Sequence[Sequence[int]], fixed: Mapping[int, int]
) -> list[int] | None:
    """`pairs` has the number of gates on each. It is the best there is, unless the solver runs out of nodes."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    places, gates = len(distances), np.zeros((qubits, qubits))
    for (a, b), count in pairs.items():
        gates[a, b] += count
        gates[b, a] += count
    # Row (i, k), column (j, l): what qubit i in place k pays for qubit j in place l.
    costs = np.kron(gates, np.maximum(np.minimum(distances, 4 * places) - 1, 0))
    size, highest = qubits * places, costs.sum(axis=1)
    nothing, lowest = np.zeros((max(qubits, places), size)), np.zeros(2 * size)
    lowest[[qubit * places + place for qubit, place in fixed.items()]] = 1
    rules = [
        LinearConstraint(np.hstack([np.kron(np.eye(qubits), np.ones(places)), nothing[:qubits]]), 1, 1),
        LinearConstraint(np.hstack([np.kron(np.ones(qubits), np.eye(places)), nothing[:places]]), 0, 1),
        LinearConstraint(np.hstack([costs + np.diag(highest), -np.eye(size)]), -np.inf, highest),
    ]
    is_choice = np.repeat([1, 0], size)
    bounds = Bounds(lowest, np.where(is_choice, 1, np.inf))
    result = milp(
        1 - is_choice, constraints=rules, integrality=is_choice, bounds=bounds, options={"node_limit": _MOST_NODES}
    )
    if result.x is None:
        return None
    layout: list[int] = result.x[:size].reshape(qubits, places).argmax(axis=1).tolist()
    return layout
