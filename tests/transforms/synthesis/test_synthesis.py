"""Each pass on gates keeps the unitary, as Qiskit computes it."""

import json

import numpy as np
import pytest
from harness import HEADER, assert_equal_up_to_phase, compiled, emit, error_of, qiskit_gate, stages, to_qiskit
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector, random_statevector
from scipy.linalg import schur

from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.vocabulary import LIBRARIES

BOTH_LIBRARIES = HEADER + 'include "qelib1.inc";\n'
# The global phases of u2 and u3, which a control would show, are checked with the table.
NAMES = sorted(set().union(*LIBRARIES.values()) - {"u0", "u2", "u3"} | {"U"})
QUBITS = 5
angles = st.sampled_from([0.0, np.pi, np.pi / 2, -np.pi / 2, 2 * np.pi, 3 * np.pi]) | st.floats(-7, 7).map(
    lambda angle: round(angle, 3)
)


def principal_power(matrix, exponent):
    triangle, vectors = schur(matrix, output="complex")
    phases = np.angle(np.diag(triangle))
    phases = np.where(phases < 1e-9 - np.pi, np.pi, phases)
    return vectors @ np.diag(np.exp(1j * exponent * phases)) @ vectors.conj().T


def under_control(matrix, state):
    """The control is the new lowest qubit, as in Qiskit."""
    return np.kron(matrix, np.diag([1 - state, state])) + np.kron(np.eye(len(matrix)), np.diag([state, 1 - state]))


@st.composite
def gate_calls(draw, modifiers=0, widest=QUBITS):
    name = draw(st.sampled_from([name for name in NAMES if GATES[name].qubits <= widest]))
    params = [draw(angles) for _ in range(GATES[name].params)]
    text = f"{name}({', '.join(map(repr, params))})" if params else name
    return with_modifiers(draw, text, Operator(qiskit_gate(name, params)).data, modifiers, widest)


def with_modifiers(draw, text, matrix, most, widest):
    for _ in range(draw(st.integers(0, most))):
        kind = draw(st.sampled_from(["inv", "pow", *["ctrl", "negctrl"] * (len(matrix) < 2**widest)]))
        if kind == "pow":
            exponent = draw(st.sampled_from([2, -1, 0, 3, *[0.5, -0.3] * (len(matrix) <= 8)]))
            text, matrix = f"pow({exponent}) @ {text}", principal_power(matrix, exponent)
        else:
            text = f"{kind} @ {text}"
            matrix = matrix.conj().T if kind == "inv" else under_control(matrix, int(kind == "ctrl"))
    return text, matrix


def on_qubits(draw, calls, qubits, spell):
    lines, whole = [], Operator(np.eye(2**qubits))
    for text, matrix in calls:
        chosen = draw(st.permutations(range(qubits)))[: len(matrix).bit_length() - 1]
        lines.append(f"{text} {', '.join(map(spell, chosen))};")
        whole = whole.compose(Operator(matrix), chosen)
    return "\n".join(lines), whole.data


@st.composite
def circuits(draw, modifiers=0, widest=QUBITS, qubits=QUBITS, most=8):
    calls = draw(st.lists(gate_calls(modifiers, widest), min_size=1, max_size=most))
    body, matrix = on_qubits(draw, calls, qubits, "q[{}]".format)
    return f"{BOTH_LIBRARIES}qubit[{qubits}] q;\n{body}\nbarrier q;", matrix


def unitary_of(module):
    return Operator(to_qiskit(module)).data


@given(circuits(modifiers=3, most=3), st.sampled_from([0, 2]))
def test_modifiers_on_every_gate(circuit, level):
    source, wanted = circuit
    assert_equal_up_to_phase(unitary_of(compiled(source, "gates", optimize=level, tolerance=0)), wanted)


@given(st.data())
def test_modifiers_on_a_definition_keep_its_global_phase(data):
    calls = data.draw(st.lists(gate_calls(1, 2), min_size=1, max_size=3))
    body, matrix = on_qubits(data.draw, calls, 2, "ab".__getitem__)
    phase = data.draw(angles)
    call = with_modifiers(data.draw, f"mine({phase!r})", matrix * np.exp(1j * phase), 3, 4)
    line, wanted = on_qubits(data.draw, [call], 4, "q[{}]".format)
    source = f"{BOTH_LIBRARIES}gate mine(w) a, b {{ {body} gphase(w); }}\nqubit[4] q;\n{line}\nbarrier q;"
    assert_equal_up_to_phase(unitary_of(compiled(source, "gates", tolerance=0)), wanted)


@given(circuits(widest=2, qubits=3, most=30))
def test_every_pass_keeps_the_unitary(circuit):
    source, wanted = circuit
    for _, module in stages(source, until="gates", optimize=3, tolerance=0):
        assert_equal_up_to_phase(unitary_of(module), wanted)


@pytest.mark.parametrize("gate", ["x", "rz(0.3)", "U(0.3, 0.5, 0.7)"])
@pytest.mark.parametrize("controls", [5, 9])
def test_many_controls(controls, gate):
    operands = ", ".join(f"q[{index}]" for index in range(controls + 1))
    module = compiled(f"{HEADER}qubit[{controls + 1}] q;\nctrl({controls}) @ {gate} {operands};", "gates", tolerance=0)
    name, _, params = gate.rstrip(")").partition("(")
    matrix = Operator(qiskit_gate(name, json.loads(f"[{params}]"))).data
    start = random_statevector(2 ** (controls + 1), seed=1)
    wanted = start.data.reshape(2, -1).copy()
    wanted[:, -1] = matrix @ wanted[:, -1]
    assert_equal_up_to_phase(start.evolve(to_qiskit(module)).data, wanted.ravel())


@pytest.mark.parametrize(
    "basis", ["rz sx cz", "U cx", "phase h cx", "rz ry cz", "u1 rx x cx", "u3 cz", "rz h t swap cz"], ids=str
)
def test_translation_to_other_bases(basis, tmp_path):
    target = tmp_path / "target.json"
    gates = {name: {"duration": 1} for name in basis.split()}
    target.write_text(json.dumps({"format": 1, "qubits": 3, "dt": 1e-9, "gates": gates}))

    @given(circuits(widest=3, qubits=3, most=4), st.sampled_from([0, 2]))
    def check(circuit, level):
        module = compiled(circuit[0], "gates", target=str(target), optimize=level, tolerance=0)
        native = to_qiskit(module)
        assert {op.call.name for op in module.ops if op.name == "qasm.gate"} <= set(gates)
        assert_equal_up_to_phase(Operator(native).data, circuit[1])

    check()


def test_a_cx_is_turned_to_the_direction_that_the_target_has(tmp_path):
    target = tmp_path / "directed.json"
    gates = {name: {"duration": 1} for name in ("U", "cx 0 1")}
    target.write_text(json.dumps({"format": 1, "qubits": 2, "dt": 1e-9, "gates": gates}))
    native = to_qiskit(compiled(f"{HEADER}h $0; cx $1, $0; cz $1, $0;", "gates", target=str(target)))
    assert {tuple(native.find_bit(q).index for q in i.qubits) for i in native if i.name == "cx"} == {(0, 1)}
    wanted = QuantumCircuit(2)
    wanted.h(0), wanted.cx(1, 0), wanted.cz(1, 0)
    assert Operator(native).equiv(wanted)


def test_a_gate_that_the_target_cannot_make_is_named(tmp_path):
    target = tmp_path / "poor.json"
    target.write_text(json.dumps({"format": 1, "qubits": 1, "dt": 1e-9, "gates": {"x": {"duration": 1}}}))
    error = error_of(compiled, f"{HEADER}x $0;\nry(0.3) $0;", "gates", target=str(target))
    assert (error.place.line, "'ry'" in error.message) == (4, True)


def test_level_0_leaves_native_gates_as_written():
    source = f"{HEADER}x $0; x $0; rz(0) $0; rz(7) $0; cz $0, $1; cz $0, $1;"
    assert (
        emit(source, "qasm3", optimize=0).split("\n", 2)[2].split()
        == "x $0; x $0; rz(0.0) $0; rz(7.0) $0; cz $0, $1; cz $0, $1;".split()
    )
    assert emit(source, "stats")["counts"] == {"rz": 1}


def test_a_tiny_rotation_is_dropped_only_where_it_cannot_add_up():
    assert emit(f"{HEADER}qubit q; rx(1e-7) q;", "stats")["counts"] == {}
    assert emit(f"{HEADER}qubit q; rx(1e-7) q;", "stats", tolerance=0)["counts"]["sx"] == 2
    assert emit(f"{HEADER}qubit q; for int i in [1:10000000] rx(1e-7) q;", "stats")["counts"]["sx"] == 2
    many = to_qiskit(compiled(f"{HEADER}qubit q;" + "rx(1e-7) q;" * 1000, "gates"))
    assert Statevector(many).probabilities()[1] == pytest.approx(np.sin(5e-5) ** 2)
