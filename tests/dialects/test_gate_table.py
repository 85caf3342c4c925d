"""The gate table against Qiskit, and each fact that it states of a gate."""

import numpy as np
import pytest
from harness import assert_equal_up_to_phase, qiskit_gate
from qiskit.quantum_info import Operator, Pauli

from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.matrices import matrix_of

ANGLES = (0.7, -2.3, 4.1, 0.4)

# Where the specification's global phase is not Qiskit's.
PHASES = {"u3": lambda t, p, m: -(p + m) / 2, "u2": lambda p, m: -(p + m) / 2, "phased_U": lambda t, p, m: t / 2}


def matrix(name, sign=1):
    return matrix_of(name, tuple(sign * angle for angle in ANGLES[: GATES[name].params]))


@pytest.mark.parametrize("name", sorted(GATES.keys() - {"u0"}))
def test_matrix_is_qiskits_with_its_global_phase(name):
    params = ANGLES[: GATES[name].params]
    wanted = Operator(qiskit_gate("U" if name == "phased_U" else name, params)).reverse_qargs().data
    phase = PHASES[name](*params) if name in PHASES else 0
    np.testing.assert_allclose(matrix(name), wanted * np.exp(1j * phase), atol=1e-12)


@pytest.mark.parametrize("name", sorted(GATES))
def test_stated_facts_hold(name):
    gate, unitary = GATES[name], matrix(name)
    identity = np.eye(len(unitary))
    assert len(gate.axes) == gate.qubits
    for place, axis in enumerate(gate.axes):
        if axis != "-":
            pauli = Pauli("I" * place + axis.upper() + "I" * (gate.qubits - place - 1)).to_matrix()
            np.testing.assert_allclose(pauli @ unitary, unitary @ pauli, atol=1e-12)
    if gate.inverse:
        np.testing.assert_allclose(matrix(gate.inverse, -1) @ unitary, identity, atol=1e-12)
    if gate.period:
        assert_equal_up_to_phase(matrix_of(name, (gate.period,)), identity)
        np.testing.assert_allclose(matrix_of(name, (2 * ANGLES[0],)), unitary @ unitary, atol=1e-12)
    if gate.symmetric:
        swap = matrix("swap")
        np.testing.assert_allclose(swap @ unitary @ swap, unitary, atol=1e-12)
