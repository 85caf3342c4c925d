"""Whole powers cost the same for every exponent, and large angles mean the same at every level."""

import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from harness import (
    HEADER,
    assert_equal_up_to_phase,
    assert_printing_keeps_meaning,
    chance_of,
    compiled,
    emit,
    error_of,
    of_source,
    of_streams,
    qiskit_gate,
    to_qiskit,
)
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector

import qstrata

DEFINITIONS = """
gate one(w) a { rx(w) a; t a; h a; gphase(0.2); }
gate two a, b { h a; cx a, b; ry(0.7) b; t a; }
gate clifford a, b { h a; cx a, b; s b; }
gate diagonal(w) a, b { rz(w) a; t b; cp(3 * w + 0.1) a, b; }
gate framed(w) a, b { h a; cx a, b; rz(w) b; cx a, b; h a; }
gate layer(w) a, b { rx(w) a; h b; gphase(w); ry(2 * w) b; }
gate fan(w) a, b, c { crx(w) a, b; t a; cry(w) a, c; }
gate wide a, b, c, d, e, f, g { rx(0.1) a; ry(0.2) b; h c; sx d; cx e, f; h e; y g; }
"""


def circuit_of(width, *gates, phase=0.0):
    circuit = QuantumCircuit(width, global_phase=phase)
    for name, params, qubits in gates:
        circuit.append(qiskit_gate(name, params), qubits)
    return circuit


W = 0.3
CIRCUITS = {
    **{name: circuit_of(1, (name, (), [0])) for name in ("t", "sdg", "h", "sx", "y")},
    **{name: circuit_of(2, (name, (), [0, 1])) for name in ("swap", "ch")},
    "rx(w)": circuit_of(1, ("rx", (W,), [0])),
    "crz(w)": circuit_of(2, ("crz", (W,), [0, 1])),
    "u3(w, 2.5, 3 * w)": circuit_of(1, ("u3", (W, 2.5, 3 * W), [0]), phase=-(2.5 + 3 * W) / 2),
    "u3(w - 0.3, 0, 0)": circuit_of(1),
    "cu(w, 4, w, 0.5)": circuit_of(2, ("cu", (W, 4, W, 0.5), [0, 1])),
    "one(w)": circuit_of(1, ("rx", (W,), [0]), ("t", (), [0]), ("h", (), [0]), phase=0.2),
    "layer(w)": circuit_of(2, ("rx", (W,), [0]), ("h", (), [1]), ("ry", (2 * W,), [1]), phase=W),
    "ctrl @ layer(w)": circuit_of(
        3, ("crx", (W,), [0, 1]), ("ch", (), [0, 2]), ("cry", (2 * W,), [0, 2]), ("p", (W,), [0])
    ),
    "fan(w)": circuit_of(3, ("crx", (W,), [0, 1]), ("t", (), [0]), ("cry", (W,), [0, 2])),
    "two": circuit_of(2, ("h", (), [0]), ("cx", (), [0, 1]), ("ry", (0.7,), [1]), ("t", (), [0])),
}


def kickback(gate, width, exponent, declarations=f"const float w = {W};"):
    """A Hadamard test, with the targets in a state that no gate here keeps."""
    qubits = ", ".join(f"q[{at}]" for at in range(width + 1))
    body = f"ry(1) q; rz(0.4) q; ctrl @ inv @ pow({exponent}) @ {gate} {qubits}; rx(0.8) q;"
    return f"{HEADER}{DEFINITIONS}{declarations} qubit[{width + 1}] q; {body} output bit[{width + 1}] c; c = measure q;"


def by_qiskit(matrix):
    width = int(math.log2(len(matrix))) + 1
    before, after = QuantumCircuit(width), QuantumCircuit(width)
    before.ry(1, range(width))
    before.rz(0.4, range(width))
    after.rx(0.8, range(width))
    controlled = np.kron(np.eye(len(matrix)), np.diag([1, 0])) + np.kron(matrix.conj().T, np.diag([0, 1]))
    return Statevector(before).evolve(Operator(controlled)).evolve(after).probabilities_dict()


def assert_gives(wanted, source, inputs=None, levels=(0, 2)):
    for found in (of_source(source, inputs), *(of_streams(source, inputs, optimize=level) for level in levels)):
        assert {bits: chance_of(found, c=bits) for bits in wanted} == pytest.approx(wanted, abs=2e-5)


@pytest.mark.parametrize("gate", CIRCUITS)
def test_a_power_is_that_of_the_matrix(gate):
    circuit = CIRCUITS[gate]
    for exponent in (7, -100_003):
        wanted = by_qiskit(np.linalg.matrix_power(Operator(circuit).data, exponent))
        assert_gives(wanted, kickback(gate, circuit.num_qubits, exponent), levels=[2])
    late = kickback(gate, circuit.num_qubits, "k", "input int k; input float w;")
    assert_gives(wanted, late, {"k": exponent, "w": W}, levels=[0])
    assert emit(late, "stats")["executed"]["two_qubit_gates"]["most"] <= 30


def test_a_wide_gate_of_independent_parts_is_not_repeated():
    parts = [("rx", (0.1,), [0]), ("ry", (0.2,), [1]), ("h", (), [2]), ("sx", (), [3]), ("cx", (), [4, 5])]
    circuit = circuit_of(7, *parts, ("h", (), [4]), ("y", (), [6]))
    source = kickback("wide", 7, 100_003)
    assert emit(source, "stats")["executed"]["two_qubit_gates"]["most"] <= 30
    assert_gives(by_qiskit(np.linalg.matrix_power(Operator(circuit).data, 100_003)), source, levels=[2])


@pytest.mark.parametrize("declarations", [f"const float w = {W};", "input float w;"])
@pytest.mark.parametrize(("gate", "width", "most"), [("t", 1, 2), ("rx(w)", 1, 2), ("one(w)", 1, 2), ("two", 2, 16)])
def test_the_cost_does_not_grow_with_the_exponent(gate, width, most, declarations):
    for exponent in (100, 1025, 2**20 + 1, 2**35 + 1):
        stats = emit(kickback(gate, width, exponent, declarations), "stats", optimize=0)
        assert 0 < stats["executed"]["two_qubit_gates"]["most"] == stats["two_qubit_gates"] <= most


@pytest.mark.parametrize("exponent", [2**60, 2**63 - 1, -(2**62) - 5])
def test_a_gate_with_a_period_stays_exact(exponent):
    clifford = circuit_of(2, ("h", (), [0]), ("cx", (), [0, 1]), ("s", (), [1]))
    for gate, circuit in [("t", CIRCUITS["t"]), ("p(pi / 4)", CIRCUITS["t"]), ("clifford", clifford)]:
        # The order of every Clifford gate on two qubits, with its phase, divides 480.
        wanted = by_qiskit(np.linalg.matrix_power(Operator(circuit).data, exponent % 480))
        assert_gives(wanted, kickback(gate, circuit.num_qubits, exponent), levels=[2])
        assert_gives(wanted, kickback(gate, circuit.num_qubits, "k", "input int k;"), {"k": exponent}, [0])


def times(angle, exponent):
    return float(Fraction(angle / math.tau) * exponent % 2) * math.tau


@pytest.mark.parametrize("exponent", [2**50 + 1, -(2**63) + 3])
def test_a_rotation_is_multiplied_exactly(exponent):
    turn = ("rz", (times(W, exponent),), [0])
    rest = ("p", (exponent % 8 * math.pi / 4,), [1]), ("cp", (times(3 * W + 0.1, exponent),), [0, 1])
    frame = ("h", (), [0]), ("cx", (), [0, 1])
    for gate, circuit in [
        ("rz(w)", circuit_of(1, turn)),
        ("diagonal(w)", circuit_of(2, turn, *rest)),
        ("framed(w)", circuit_of(2, *frame, (*turn[:2], [1]), *frame[::-1])),
    ]:
        wanted, width = by_qiskit(Operator(circuit).data), circuit.num_qubits
        assert_gives(wanted, kickback(gate, width, exponent), levels=[2])
        assert_gives(wanted, kickback(gate, width, "k", "input int k; input float w;"), {"k": exponent, "w": W}, [2])


def test_a_loop_counter_may_be_in_the_exponent():
    loop = "for int k in [0:61] { ctrl @ pow(2 ** k) @ p(0.3) q[0], q[1]; }"
    source = f"{HEADER}qubit[2] q; h q[0]; x q[1]; {loop} h q[0]; bit c = measure q[0];"
    assert_gives({1: math.sin(times(0.3, 2**62 - 1) / 2) ** 2}, source)
    assert emit(source, "stats")["executed"]["two_qubit_gates"] == {"least": 124, "most": 124}
    assert_printing_keeps_meaning(source)


def test_a_power_beyond_the_digits_of_an_eigenphase_warns():
    loop = f"{HEADER}qubit q; for int k in [0:50] {{ pow(2 ** k) @ rx(0.3) q; }}"
    for source in (kickback("two", 2, 2**50), kickback("rz(w)", 1, 2**50), loop):
        with pytest.warns(Warning, match="magnifies the rounding"):
            qstrata.compile(source)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        qstrata.compile(kickback("clifford", 2, 2**50))
        qstrata.compile(kickback("p(pi / 8)", 1, 2**50))
        qstrata.compile(kickback("two", 2, 2**30))


@pytest.mark.parametrize("level", range(4))
def test_a_large_constant_angle_is_reduced_exactly(level):
    body = "h q; crz(1e17) q[0], q[1]; U(0.5, 3e18, 0.25) q[0]; pow(3) @ rx(1.1e22) q[1]; cp(-7e15) q[0], q[1];"
    gates = [("h", (), [0]), ("h", (), [1]), ("crz", (1e17,), [0, 1])]
    gates += [("rz", (0.25,), [0]), ("ry", (0.5,), [0]), ("rz", (3e18,), [0]), *[("rx", (1.1e22,), [1])] * 3]
    circuit = circuit_of(2, *gates, ("cp", (-7e15,), [0, 1]))
    source = HEADER + body.replace("h q;", "h $0; h $1;").replace("q[0]", "$0").replace("q[1]", "$1")
    found = to_qiskit(compiled(source, "gates", optimize=level))
    assert_equal_up_to_phase(Operator(found).data, Operator(circuit).data)
    circuit.h([0, 1])
    source = f"{HEADER}qubit[2] q; {body} h q; bit[2] c = measure q;"
    assert_gives(Statevector(circuit).probabilities_dict(), source, levels=[level])


@pytest.mark.parametrize("gates", ["rx(w) q; rx(0.5) q;", "rx(w) q; rx(0.5) q; rx(-w) q; rx(w) q;", "g(w / 1e9) q;"])
def test_a_huge_run_time_angle_is_an_error_at_every_level(gates):
    source = f"{HEADER}gate g(t) a {{ rx(t * 1e9) a; rx(0.5) a; }}\ninput float w; qubit q; {gates} bit c = measure q;"
    assert_gives({1: math.sin((1e9 + 0.5) / 2) ** 2}, source, {"w": 1e9}, range(4))
    for angle in (1e17, -3e12):
        errors = [error_of(of_streams, source, {"w": angle}, optimize=level) for level in range(4)]
        for error in (*errors, error_of(of_source, source, {"w": angle})):
            assert "within 1e12 radians" in str(error)


def test_emitted_text_holds_no_check_and_is_checked_when_compiled_again():
    source = f"{HEADER}input float w; qubit q; rx(w) q; ry(2 * w) q; bit c = measure q;"
    text = emit(source, "qasm3")
    assert "if" not in text and "w * w" not in text
    assert "within 1e12 radians" in str(error_of(of_streams, text, {"w": 1e17}))


@pytest.mark.parametrize(
    ("body", "least", "most"),
    [
        ("for int i in [1:100] { for int j in [0:2:9] { cz q[0], q[1]; } }", 500, 500),
        ("cz q[0], q[1]; if (b) { cz q[0], q[1]; cz q[0], q[1]; }", 1, 3),
        ("for int i in [1:100] { cz q[0], q[1]; b = measure q[0]; if (b) break; }", 1, 100),
        ("for int i in [1:n] { cz q[0], q[1]; }", 0, None),
        ("cz q[0], q[1]; while (b) { cz q[0], q[1]; b = measure q[0]; }", 1, None),
        ("switch (n) { case 1 { cz q[0], q[1]; } }", 0, 1),
        ("if (b) end; box { cz q[0], q[1]; }", 0, 1),
    ],
)
def test_stats_bound_what_a_shot_executes(body, least, most):
    stats = emit(f"{HEADER}input int n; qubit[2] q; bit b = measure q[0]; {body}", "stats", optimize=0)
    assert stats["executed"]["two_qubit_gates"] == stats["executed"]["counts"]["cz"] == {"least": least, "most": most}
