"""Matrices as gates, against Qiskit's reading of the result and its own counts."""

from math import pi

import numpy as np
import pytest
from harness import HEADER, assert_equal_up_to_phase, compiled, error_of, qiskit_gate, to_qiskit
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import CXGate, QFTGate
from qiskit.quantum_info import Operator, process_fidelity, random_clifford, random_unitary
from qiskit.synthesis import TwoQubitBasisDecomposer
from scipy.linalg import block_diag, expm

import qstrata
from qstrata.transforms.synthesis import two_qubit

PAULIS = [Operator.from_label(label).data for label in ("XX", "YY", "ZZ")]
corners = st.sampled_from([0, 0, pi / 4, -pi / 4, pi / 8, pi / 2, 0.3])
nudges = st.sampled_from([0, 0, 0, 1e-15, -1e-13, 1e-10, -1e-8, 1e-6])
seeds = st.integers(0, 10_000)


@st.composite
def two_qubit_gates(draw, nudge=nudges):
    """Most are on or beside an edge of the Weyl chamber, where eigenvalues meet."""
    point = [draw(corners | st.floats(-2, 2).map(lambda x: round(x, 2))) + draw(nudge) for _ in PAULIS]
    core, seed = expm(1j * sum(x * pauli for x, pauli in zip(point, PAULIS, strict=True))), draw(seeds)
    pick = (
        (lambda at: random_clifford(1, seed + at).to_matrix())
        if seed % 2
        else (lambda at: random_unitary(2, seed + at).data)
    )
    return np.kron(pick(0), pick(1)) @ core @ np.kron(pick(2), pick(3)) * np.exp(1j * seed)


def matrix_of_steps(steps):
    circuit = QuantumCircuit(2)
    for name, params, qubits in steps:
        circuit.append(qiskit_gate(name, params), [1 - qubit for qubit in qubits])
    return Operator(circuit).data


@settings(max_examples=5 * settings().max_examples)
@given(two_qubit_gates(), st.sampled_from(["cx", "rzz", "iswap"]))
def test_two_qubit_gates_are_exact_at_degenerate_points(unitary, entangler):
    steps = two_qubit.exactly(unitary, entangler)
    assert {step.name for step in steps} <= {"U", entangler}
    assert_equal_up_to_phase(matrix_of_steps(steps), unitary, 1e-10)


@given(two_qubit_gates(st.just(0)))
def test_two_qubit_gates_take_no_more_cnots_than_in_qiskit(unitary):
    count = sum(step.name == "cx" for step in two_qubit.exactly(unitary))
    assert count == TwoQubitBasisDecomposer(CXGate()).num_basis_gates(unitary)


@given(two_qubit_gates(), st.sampled_from(["cx", "rzz", "iswap"]), st.sampled_from([1e-12, 1e-3, 0.1]))
def test_an_approximation_costs_no_more_than_it_reports(unitary, entangler, tolerance):
    count, reported = two_qubit.fewest(two_qubit.sizes_of(unitary).tolist(), entangler, tolerance)
    found = matrix_of_steps(two_qubit.with_count(unitary, entangler, count))
    assert 1 - process_fidelity(Operator(found), Operator(unitary)) - 1e-13 <= reported <= tolerance


def structured(qubits, seed):
    random, size = np.random.default_rng(seed), 2**qubits
    half = random_unitary(size // 2, seed).data if qubits > 1 else np.eye(1)
    return [
        np.eye(size)[random.permutation(size)],
        np.diag(np.exp(1j * random.uniform(0, 7, size))),
        random_clifford(qubits, seed).to_matrix(),
        block_diag(np.eye(size // 2), half),
        np.kron(half, random_unitary(2, seed).data),
        np.kron(random_unitary(2, seed).data, half),
        Operator(QFTGate(qubits)).data,
        np.eye(size) * 1j,
        random_unitary(size, seed).data,
        expm(1e-7j * (lambda m: m + m.T)(random.normal(size=(size, size)))),
    ]


def program_of(matrix):
    qubits = len(matrix).bit_length() - 1
    operands = ", ".join(f"q[{index}]" for index in range(qubits))
    return f"{HEADER}{qstrata.define_gate('mine', matrix)}qubit[{qubits}] q;\nmine {operands};\nbarrier q;"


@given(st.integers(1, 4), seeds, st.integers(0, 9))
def test_a_defined_gate_is_its_matrix_with_the_global_phase(qubits, seed, kind):
    matrix = structured(qubits, seed)[kind]
    module = compiled(program_of(matrix), "source")
    circuit = QuantumCircuit(qubits)
    (definition,) = (op for op in module.ops if op.name == "qasm.define")
    for op in definition.body.block.ops:
        circuit.append(qiskit_gate(op.call.name, op.call.params), [qubit.index for qubit in op.qubits])
    np.testing.assert_allclose(Operator(circuit).data, matrix, atol=1e-9)


def test_qiskit_reads_a_definition_as_the_same_matrix():
    matrix = random_unitary(8, 1).data
    np.testing.assert_allclose(Operator(qasm3.loads(program_of(matrix))).data, matrix, atol=1e-9)


@pytest.mark.parametrize("qubits, most", [(2, 3), (3, 19), (4, 95), (5, 423)])
def test_random_unitaries_take_the_known_number_of_cnots(qubits, most):
    matrix = random_unitary(2**qubits, qubits).data
    native = to_qiskit(compiled(program_of(matrix), "gates"))
    assert native.count_ops()["cz"] <= most
    assert_equal_up_to_phase(Operator(native).data, matrix, 1e-5)


@pytest.mark.parametrize(
    "name, matrix, mentions",
    [
        ("g", [[1, 1], [0, 1]], "unitary"),
        ("g", [[float("nan"), 0], [0, 1]], "unitary"),
        ("g", np.eye(3), "square"),
        ("g", [1, 0], "square"),
        ("g", [["a", 0], [1]], "numbers"),
        ("g; x", np.eye(2), "name"),
        ("cx", np.eye(2), "name"),
    ],
)
def test_a_bad_matrix_or_name_is_refused(name, matrix, mentions):
    assert mentions in error_of(qstrata.define_gate, name, matrix).message
