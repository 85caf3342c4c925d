"""Two points of OpenQASM 2 on which readers differ, as the manual states them."""

import pytest
from harness import assert_same, chance_of, of_source, of_streams

HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2];'


@pytest.mark.parametrize("run", [of_source, of_streams])
def test_cu3_is_the_papers_with_a_phase_on_the_control(run):
    from qiskit import qasm2
    from qiskit.quantum_info import Statevector

    theta, phi, lam = 0.9, 0.5, 1.3
    papers = (
        f"u1({(lam - phi) / 2}) q[1]; cx q[0], q[1]; u3({-theta / 2}, 0, {-(phi + lam) / 2}) q[1];"
        f"cx q[0], q[1]; u3({theta / 2}, {phi}, 0) q[1];"
    )

    def between_rotations(gates):
        return f"{HEAD} h q[0]; ry(0.4) q[1]; {gates} h q;"

    built_in = between_rotations(f"cu3({theta}, {phi}, {lam}) q[0], q[1];")
    found = run(built_in + "measure q -> c;")
    for bits, chance in Statevector(qasm2.loads(built_in)).probabilities_dict().items():
        assert chance_of(found, c=bits) == pytest.approx(chance, abs=1e-4)
    assert_same(found, run(between_rotations(f"{papers} u1({(phi + lam) / 2}) q[0];") + "measure q -> c;"))
    unphased = run(between_rotations(papers) + "measure q -> c;")
    assert max(abs(found[outcome] - unphased[outcome]) for outcome in found) > 0.05


@pytest.mark.parametrize("run", [of_source, of_streams])
def test_a_condition_on_the_measurement_of_a_register_is_tested_once(run):
    assert chance_of(run(HEAD + "x q; if (c == 0) measure q -> c;"), c="11") == pytest.approx(1, abs=1e-4)
