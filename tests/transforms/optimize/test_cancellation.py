"""Circuits that undo themselves, in forms where no two neighbours are plain inverses."""

import pytest
from harness import HEADER, assert_equal_up_to_phase, assert_same, compiled, emit, of_module, of_source, to_qiskit
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*global phase of U")

RESPELT = [
    ("cx A, B;", "cx A, B;"),
    ("U(0.3, 0.5, 1.1) A;", "rz(-0.5) A; ry(-0.3) A; rz(-1.1) A;"),
    ("cx A, B;", "h B; cz B, A; U(pi / 2, 0, pi) B;"),
    ("cp(0.7) A, B;", "p(-0.35) A; cx A, B; p(0.35) B; cx A, B; p(-0.35) B;"),
    ("cu(0.1, 0.2, 0.3, 0.4) A, B;", "inv @ cu(0.1, 0.2, 0.3, 0.4) A, B;"),
]
TURNED = [(f"{do} U(1, 2, 3) A; ry(1) B;", f"ry(-1) B; U(-1, -3, -2) A; {undo}") for do, undo in RESPELT]
"""Nothing commutes in these, so both halves of a mirror keep their shape."""
INTRUDERS = ["t A;", "h A; t A; h A;", "U(1, 2, 3) A;", "h A; s A; sx A;", "barrier A;", "cz A, B;"]
CONTROLLED = ["x", "z", "h", "rz(w)", "rz(2 * pi)", "p(0.4)", "inv @ p(w)", "ry(-0.3)", "swap", "cz", "crx(1.2)"]


def on(text, qubits):
    return text.replace("A", f"q[{qubits[0]}]").replace("B", f"q[{qubits[1]}]")


def mirror(random, size, kinds, intruders=0):
    pairs = [(random.choice(kinds), random.sample(range(4), 2)) for _ in range(size)]
    lines = [on(way[0], qubits) for way, qubits in pairs] + [on(way[1], qubits) for way, qubits in pairs[::-1]]
    for _ in range(intruders):
        lines.insert(random.randint(0, len(lines)), on(random.choice(INTRUDERS), random.sample(range(4), 2)))
    return f"{HEADER}qubit[4] q; {' '.join(lines)}"


def between_random_axes(body, qubits):
    turns = " ".join(f"U({0.7 + q}, {q}, 0.4) q[{q}];" for q in range(qubits))
    return f"{HEADER}input float w; qubit[{qubits}] q; {turns} {body} {turns} bit[{qubits}] c = measure q;"


@settings(max_examples=4)
@pytest.mark.parametrize("level, kinds", [(1, RESPELT[:2]), (2, TURNED)])
@given(random=st.randoms(use_true_random=True))
def test_a_mirror_comes_to_nothing(level, kinds, random):
    assert emit(mirror(random, 16, kinds), "stats", optimize=level)["two_qubit_gates"] == 0


@settings(max_examples=4)
@given(st.randoms(use_true_random=True))
def test_a_flawed_mirror_keeps_its_unitary(random):
    source = mirror(random, 6, random.choice([RESPELT, TURNED]), 2) + "barrier q;"
    wanted, found = (Operator(to_qiskit(compiled(source, "gates", optimize=level))).data for level in (0, 2))
    assert_equal_up_to_phase(found, wanted)


@settings(max_examples=6)
@given(st.randoms(use_true_random=True))
def test_gates_on_the_same_controls_keep_their_meaning(random):
    gates, lines = random.sample(CONTROLLED, 2), []
    for _ in range(5):
        gate, qubits = random.choice(gates), [*random.sample(range(3), 3), 3] if random.random() < 0.3 else range(4)
        controls = "ctrl" if gate == "swap" or gate[0] == "c" else "ctrl(2)"
        operands = ", ".join(f"q[{qubit}]" for qubit in qubits)
        lines.append(f"{random.choice(['ctrl', 'ctrl', 'negctrl'])} @ {controls} @ {gate} {operands};")
        lines += [on(random.choice(INTRUDERS), random.sample(range(4), 2))] * (random.random() < 0.3)
    source = between_random_axes(" ".join(lines), 4)
    assert_same(of_module(compiled(source, "gates"), {"w": 0.83}), of_source(source, {"w": 0.83}))


@pytest.mark.parametrize(
    "body, level",
    [
        ("ccx q[0], q[1], q[2]; ccx q[1], q[0], q[2];", 2),
        ("cswap q[0], q[1], q[2]; cswap q[0], q[2], q[1];", 2),
        ("cx q[0], q[1]; h q[1]; t q[1]; h q[1]; cx q[0], q[1];", 1),
        ("ctrl(4) @ x q[0], q[1], q[2], q[3], q[4]; t q[0]; ctrl(4) @ x q[3], q[1], q[2], q[0], q[4];", 2),
        ("ctrl(4) @ p(w) q[0], q[1], q[2], q[3], q[4]; inv @ ctrl(4) @ p(w) q[4], q[1], q[2], q[3], q[0];", 2),
    ],
)
def test_what_cancels(body, level):
    assert emit(between_random_axes(body, 5), "stats", optimize=level)["two_qubit_gates"] == 0
