"""The comment of emitted text is enough to run it on any input and read the result, as Qiskit confirms."""

import re

import numpy as np
import pytest
from harness import HEADER
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Statevector

import qstrata


def listed(text, title):
    return [int(number) for number in re.findall(r"\$(\d+)", re.search(f"{re.escape(title)}: (.*)", text)[1])]


def chances(circuit, angles, qubits):
    """Of the outcomes on some qubits, when each qubit starts turned by its angle."""
    prepared = QuantumCircuit(max(circuit.num_qubits, len(angles)))
    for qubit, angle in enumerate(angles):
        prepared.u(angle, 0.4, 0, qubit)
    prepared.compose(circuit.remove_final_measurements(inplace=False), range(circuit.num_qubits), inplace=True)
    return Statevector(prepared).probabilities(qubits)


@given(st.randoms(use_true_random=True), st.integers(0, 3), st.booleans(), st.booleans())
def test_only_the_listed_qubits_must_start_in_zero(random, level, is_measured, has_layout):
    circuit = QuantumCircuit(4)
    for _ in range(random.randint(3, 10)):
        a, b, c = random.sample(range(4), 3)
        name, *arguments = random.choice([("cx", a, b), ("cz", a, b), ("swap", a, b), ("ry", 0.7, a), ("ccx", a, b, c)])
        getattr(circuit, name)(*arguments)
    if is_measured:
        circuit.measure_all()
    layout = {"layout": ",".join(map(str, random.sample(range(6), 4)))} if has_layout else {}
    text = qstrata.emit(qasm2.dumps(circuit), "qasm2", "line:6", level, **layout)

    zeros = listed(text, "assumed to start in |0>")
    angles = [0 if qubit in zeros else random.uniform(0.5, 2.5) for qubit in range(6)]
    emitted = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    wanted = chances(circuit, [angles[qubit] for qubit in listed(text, "initial layout")], range(4))
    np.testing.assert_allclose(chances(emitted, angles, listed(text, "final layout")), wanted, atol=1e-5)


@pytest.mark.parametrize(
    ("body", "zeros"),
    [
        ("qubit q; x q;", []),
        ("qubit q; reset q; x q;", [2]),
        ("qubit q; x q; reset q; reset q;", []),
        ("qubit q; x q; reset $0; x $0;", [0]),
    ],
)
def test_a_reset_that_is_dropped_at_the_start_is_an_assumption(body, zeros):
    assert listed(qstrata.emit(HEADER + body, "qasm3", "line:3", layout="2"), "assumed to start in |0>") == zeros


def test_text_that_is_not_placed_has_no_comment():
    assert "//" not in qstrata.emit(HEADER + "qubit q; reset q; x q;", "qasm3", level="source")


def test_a_label_cannot_end_the_comment(tmp_path):
    file = tmp_path / "program.mlir"
    file.write_text('%q = qasm.qubit "a\\0Ax $0;"\nqasm.gate sx %q\n')
    assert '// initial layout: "a\\nx $0;" -> $0\n' in qstrata.emit(str(file), "qasm3", "line:1")
