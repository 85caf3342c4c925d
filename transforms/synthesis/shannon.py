"""Any unitary as gates, up to a global phase.

The quantum Shannon decomposition of Shende, Bullock and Markov, "Synthesis of quantum logic circuits"
(2006), without its savings: 3/4·4**n - 3/2·2**n CNOTs on n qubits.
"""

from collections.abc import Sequence

import numpy as np

from qstrata.dialects.gates import Step
from qstrata.dialects.matrices import Matrix, eigensystem
from qstrata.transforms.synthesis.controlled import Qubit, multiplexed_rotation
from qstrata.transforms.synthesis.one_qubit import euler_angles


def synthesize(unitary: Matrix, qubits: Sequence[Qubit]) -> list[Step]:
    """The first qubit is the top bit of the matrix's indices."""
    if np.allclose(unitary, unitary[0, 0] * np.eye(len(unitary)), rtol=0, atol=1e-14):
        return []
    if len(qubits) == 1:
        a, b, c, d = map(complex, unitary.ravel())
        return [Step("U", euler_angles((a, b, c, d)), tuple(qubits))]
    from scipy.linalg import cossin

    half = len(unitary) // 2
    last, angles, first = cossin(unitary, p=half, q=half, separate=True)
    middle = multiplexed_rotation("ry", (2 * angles).tolist(), qubits[1:], qubits[0])
    return [*_demultiplex(first[0], first[1], qubits), *middle, *_demultiplex(last[0], last[1], qubits)]


def _demultiplex(on_zero: Matrix, on_one: Matrix, qubits: Sequence[Qubit]) -> list[Step]:
    phases, later = eigensystem(on_zero @ on_one.conj().T)
    earlier = (np.exp(0.5j * phases)[:, None] * later.conj().T) @ on_one
    middle = multiplexed_rotation("rz", (-phases).tolist(), qubits[1:], qubits[0])
    return [*synthesize(earlier, qubits[1:]), *middle, *synthesize(later, qubits[1:])]
