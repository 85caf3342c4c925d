"""Gates under many controls: their action on a random state, and their cost."""

import numpy as np
import pytest
from harness import (
    HEADER,
    assert_equal_up_to_phase,
    compiled,
    emit,
    error_of,
    of_module,
    of_source,
    qiskit_gate,
    to_qiskit,
)
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator, Statevector, random_statevector

from qstrata.transforms.synthesis.toffolis import SCHEMES

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*global phase of U")

TARGETS = [("x", ()), ("y", ()), ("z", ()), ("h", ()), ("sx", ()), ("p", (0.7,)), ("rz", (0.3,)), ("ry", (7.0,))]
TARGETS += [("U", (0.3, 0.5, 0.7)), ("U", (0.3, 0.5, -0.5)), ("U", (np.pi, 0.0, np.pi)), ("swap", ()), ("rzz", (0.4,))]


def program(controls, gate="x", width=1, others=0, are_clean=False, negated=0):
    size = controls + width + others
    operands = ", ".join(f"q[{index}]" for index in range(controls + width))
    named = f"@qstrata.ancillas q[{controls + width}:{size - 1}]\n" * bool(others and are_clean)
    modifiers = f"negctrl({negated}) @ " * bool(negated) + f"ctrl({controls - negated}) @ "
    return f'{HEADER}include "qelib1.inc";\nqubit[{size}] q;\n{named}{modifiers}{gate} {operands};\nbarrier q;'


def assert_controls(controls, name, params, others=0, are_clean=False, negated=0):
    matrix = Operator(qiskit_gate(name, params)).data
    width, gate = len(matrix).bit_length() - 1, f"{name}({', '.join(map(repr, params))})" if params else name
    source = program(controls, gate, width, others, are_clean, negated)
    start = random_statevector(2 ** (controls + width + others), seed=1).data.reshape(2**others, len(matrix), -1).copy()
    start[1:] *= not are_clean
    wanted, active = start.copy(), 2**controls - 2**negated
    wanted[:, :, active] = start[:, :, active] @ matrix.T
    native = to_qiskit(compiled(source, "gates", tolerance=0))
    assert_equal_up_to_phase(Statevector(start.ravel()).evolve(native).data, wanted.ravel(), 1e-9)


@given(st.integers(2, 8), st.sampled_from(TARGETS), st.integers(0, 3), st.booleans(), st.integers(0, 1))
def test_a_gate_acts_only_where_its_controls_are_met(controls, target, others, are_clean, negated):
    assert_controls(controls, *target, others, are_clean, negated)


@pytest.mark.parametrize("controls, others", [(9, 0), (11, 0), (15, 0), (7, 5)])
def test_wide_gates(controls, others):
    assert_controls(controls, "x", (), others)


def cost(*arguments, **options):
    return emit(program(*arguments, **options), "stats")["two_qubit_gates"]


@pytest.mark.parametrize("controls, clean, none", [(8, 42, 224), (20, 114, 1402)])
def test_the_cost_of_an_x(controls, clean, none):
    assert cost(controls, others=1, are_clean=True) <= clean
    assert cost(controls, others=controls - 2, are_clean=True) <= clean
    assert cost(controls, others=controls - 2) <= 8 * controls - 6
    assert cost(controls, others=1) <= 12 * controls - 18
    assert cost(controls) <= none


@pytest.mark.parametrize("gate", ["x", "U(0.3, 0.5, 0.7)"])
def test_the_cost_is_linear_with_no_ancilla(gate):
    assert cost(100, gate) < 2.3 * cost(50, gate)


def test_a_run_time_angle_under_many_controls():
    source = f"{HEADER}input float w; qubit[8] q; x q[0:6]; h q[7]; ctrl(7) @ p(w) {', '.join(f'q[{i}]' for i in range(8))}; h q[7]; output bit c; c = measure q[7];"
    assert of_module(compiled(source, "gates"), {"w": 1.0})['{"c": 1}'] == pytest.approx(np.sin(0.5) ** 2)


def test_the_outer_parts_of_a_conjugation_take_no_controls():
    source = f"{HEADER}gate g a, b {{ h a; cx a, b; rz(0.3) b; cx a, b; h a; }} qubit[3] q; ctrl @ g q[0], q[1], q[2];"
    assert emit(source, "stats", optimize=0)["two_qubit_gates"] == 4


def test_an_ancilla_that_is_not_clean_is_reported():
    source = f"{HEADER}qubit[5] q; h q[4];\n@qstrata.ancillas q[4]\nctrl(3) @ x q[0], q[1], q[2], q[3];"
    error = error_of(of_source, source)
    assert (error.place.line, "ancilla" in error.message) == (4, True)


@pytest.mark.parametrize("scheme, count", list(zip(SCHEMES, (6, 7, 8), strict=True)))
def test_each_scheme_is_a_toffoli(scheme, count):
    native = to_qiskit(compiled(f"{HEADER}qubit[3] q; ccx q[0], q[1], q[2];", "gates", toffoli=scheme, optimize=1))
    assert_equal_up_to_phase(Operator(native).data, Operator(qiskit_gate("ccx", ())).data)
    assert native.count_ops()["cz"] == count
