"""Each optimising pass keeps the meaning of circuits that are made to give it work, and does that work."""

import math

import pytest
from harness import (
    HEADER,
    assert_equal_up_to_phase,
    assert_same,
    basis_file,
    compiled,
    emit,
    error_of,
    of_module,
    of_source,
    stages,
    target_file,
    to_qiskit,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator, process_fidelity

from qstrata._driver.pipeline import Compile, compiling, pass_class
from qstrata._driver.registry import new_context
from qstrata.dialects.semantics.gates import GATES
from qstrata.transforms.analysis.verifier import verify

LIBRARIES = HEADER + 'include "qelib1.inc";\n'
QUBITS = 4
PALETTES = [
    "ccx ccx ccx cx x t h cswap rccx",
    "cx cx cx t tdg s rz x swap rzz y cy",
    "cx cz cp crz rz rx rxx h swap sx",
    "cx ry rx rz U cz ch",
    "ccx cz cp z cx swap c3x h",
]
PASSES = {
    "simplify-gates": {},
    "merge-gates": {"past_delays": True},
    "merge-parities": {},
    "relax-toffolis": {},
    "drop-phases": {},
    "absorb-swaps": {},
    "resynthesize-blocks": {"relabel": True},
    "decompose-gates": {"toffoli": "shallow"},
    "translate-basis": {"fuse": True},
}
INPUTS = {"w": 0.83}


def random_body(random, is_unitary):
    """Few qubits and few kinds of gate, with repeats and mirrors, so that much can cancel."""
    names, lines = random.choice(PALETTES).split(), []
    angles = ["0.3", "-0.3", "pi / 2", "pi", "1.1", *["w", "-w"] * (not is_unitary)]
    for _ in range(random.randint(4, 24)):
        gate, qubits = GATES[random.choice(names)], random.sample(range(QUBITS), QUBITS)
        params = f"({', '.join(random.choices(angles, k=gate.params))})" * bool(gate.params)
        line, luck, first = (
            f"{gate.name}{params} {', '.join(f'q[{q}]' for q in qubits[: gate.qubits])};",
            random.random(),
            f"q[{qubits[0]}]",
        )
        if luck < 0.3 and lines:
            line = random.choice(lines[-4:])
        elif luck < 0.42 and not is_unitary:
            line = random.choice(
                [
                    f"m = measure {first};",
                    f"reset {first};",
                    f"if (m) {{ {line} }}",
                    f"barrier {first};",
                    f"box {{ {line} }}",
                    f"box {{ x {first}; delay[20ns] {first}; x {first}; }}",
                    f"for int i in [0:int(m)] {{ {line} {random.choice(lines or [line])} }}",
                ]
            )
        lines.append(line)
    return "\n".join(lines)


@st.composite
def programs(draw, is_unitary=False):
    random = draw(st.randoms(use_true_random=True))
    if is_unitary:
        return f"{LIBRARIES}qubit[{QUBITS}] q;\n{random_body(random, True)}\nbarrier q;"
    first = " ".join(f"U({0.7 + q}, {q}, 0.4) q[{q}];" for q in range(QUBITS))
    last = " ".join(f"U(1, 2, {q}) q[{q}];" for q in range(QUBITS) if random.random() < 0.4)
    body, virtual = f"{first}\n{random_body(random, False)}\n{last}", QUBITS
    if random.random() < 0.4:
        # A physical qubit takes the part of the last virtual one.
        virtual -= 1
        body = body.replace(f"q[{virtual}]", "$0") + " bit named = measure $0;"
    return f"{LIBRARIES}input float w; qubit[{virtual}] q; bit m; {body} bit[{virtual}] c = measure q;"


def after(name, source):
    with compiling():
        module = compiled(source, "source")
        Compile(optimize=1).apply_before("simplify-gates", module)
        pass_class(name)(**PASSES[name]).apply(new_context(), module)
        verify(module)
    return module


def unitary_of(module):
    return Operator(to_qiskit(module)).data


@pytest.mark.parametrize("name", PASSES)
@given(source=programs(is_unitary=True))
def test_a_pass_keeps_the_unitary(name, source):
    assert_equal_up_to_phase(unitary_of(after(name, source)), unitary_of(compiled(source, "source")))


@pytest.mark.parametrize("name", PASSES)
@given(source=programs())
def test_a_pass_keeps_the_distribution(name, source):
    assert_same(of_module(after(name, source), INPUTS), of_source(source, INPUTS))


@settings(max_examples=settings().max_examples // 2)
@given(programs(), st.sampled_from(["full:4", "line:5"]))
def test_level_3_keeps_the_distribution_at_each_pass(source, target):
    wanted = of_source(source, INPUTS)
    for name, module in stages(source, until="gates", optimize=3, target=target):
        assert_same(of_module(module, INPUTS), wanted, name)


@pytest.mark.parametrize("entangler", ["cx", "cz", "ecr", "iswap", "rzz"])
@pytest.mark.parametrize("rotations", ["rz sx", "U", "phase h", "rx ry"])
def test_translation_to_each_universal_basis(entangler, rotations, tmp_path):
    target = basis_file(tmp_path, f"{entangler} {rotations}", qubits=QUBITS)

    @settings(max_examples=settings().max_examples // 6)
    @given(programs(), st.sampled_from([0, 1, 3]))
    def check(source, level):
        module = compiled(source, "gates", target=target, optimize=level)
        assert {op.call.name for op in module.walk() if op.name == "qasm.gate"} <= {entangler, *rotations.split()}
        assert_same(of_module(module, INPUTS), of_source(source, INPUTS))

    check()


def test_fixed_gates_make_what_is_exact_and_name_what_is_not(tmp_path):
    target = basis_file(tmp_path, "h t cx")
    source = f"{LIBRARIES}qubit[3] q; ccx q[0], q[1], q[2]; sx q[0]; rz(pi / 2) q[1]; cp(pi / 2) q[0], q[1]; y q[2]; cz q[2], q[0]; ch q[0], q[1];"
    for level in range(4):
        assert_equal_up_to_phase(
            unitary_of(compiled(source, "gates", target=target, optimize=level)), unitary_of(compiled(source, "source"))
        )
        error = error_of(compiled, f"{source}\nry(0.3) q[0];", "gates", target=target, optimize=level)
        assert (error.place.line, "'ry'" in error.message) == (5, True)


@given(st.randoms(use_true_random=True), st.sampled_from([1e-6, 1e-3, 0.02]))
def test_the_error_that_is_reported_bounds_the_real_one(random, tolerance):
    def line():
        name, angle = (
            random.choice(["rx", "rz", "cp", "rxx", "crx"]),
            random.choice([0, math.pi]) + 10 ** random.uniform(-4, 0),
        )
        return f"{name}({angle}) {', '.join(f'q[{q}]' for q in random.sample(range(3), GATES[name].qubits))};"

    source = f"{LIBRARIES}qubit[3] q; {' '.join(line() for _ in range(12))} barrier q;"
    spent = emit(source, "stats", tolerance=tolerance)["approximation"]
    found = unitary_of(compiled(source, "gates", tolerance=tolerance))
    assert (
        1 - process_fidelity(Operator(found), Operator(unitary_of(compiled(source, "source"))))
        <= spent["worst"] + 1e-12
    )
    assert spent["infidelity"] <= tolerance * spent["rewrites"]


@pytest.mark.parametrize(
    "body, most",
    [
        ("ccx q[0], q[1], q[2]; cx q[2], q[3]; ccx q[0], q[1], q[2]; barrier q;", 7),
        ("cx q[0], q[1]; rz(w) q[1]; cx q[0], q[1]; cx q[1], q[0]; rz(-w) q[0]; cx q[1], q[0]; barrier q;", 0),
        ("cx q[0], q[1]; swap q[1], q[2]; cx q[0], q[2]; bit[4] c = measure q;", 0),
        ("cp(w) q[0], q[1]; cz q[1], q[2]; bit[4] c = measure q;", 0),
        ("cx q[0], q[1]; box { rz(0.3) q[0]; rx(0.2) q[1]; } cx q[0], q[1];", 0),
        ("cx q[0], q[1]; box { h q[0]; } cx q[0], q[1];", 2),
        ("inv @ pow(3) @ cp(w) q[0], q[1]; cp(3 * w) q[0], q[1];", 0),
        ("int n = 2; for int i in [0:2] n += i; if (n != 5) cx q[0], q[1];", 0),
    ],
)
def test_what_is_saved(body, most):
    source = f"{HEADER}input float w; qubit[4] q; h q; barrier q; {body}"
    assert emit(source, "stats")["two_qubit_gates"] == most


def test_a_first_reset_stays_unless_shots_start_in_zero(tmp_path):
    source = f"{HEADER}qubit q; reset q; rz(0) q; reset q; x q; reset q;"
    targets = ["transmon-cz", target_file(tmp_path, first_state="unknown"), basis_file(tmp_path, "U cx")]
    assert [emit(source, "stats", target=target)["counts"]["reset"] for target in targets] == [1, 2, 2]


def assert_compiles_to_the_same(body, qubits, **options):
    turns = " ".join(f"h q[{q}]; t q[{q}];" for q in range(qubits))
    source = f"{LIBRARIES}input float w; qubit[{qubits}] q; {turns} {body} {turns} h q; bit[{qubits}] c = measure q;"
    module = compiled(source, "gates", **options)
    assert_same(of_module(module, {"w": 4.3}), of_source(source, {"w": 4.3}))
    return [op.call.name for op in module.walk() if op.name == "qasm.gate" and len(op.qubits) > 1]


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("entangler", ["rxx", "cp"])
def test_an_entangler_of_any_angle_makes_each_other_in_one(entangler, level, tmp_path):
    body = "crx(w) q[0], q[1]; cx q[1], q[2]; rzz(0.3) q[2], q[0];"
    target = basis_file(tmp_path, f"rx ry {entangler}")
    assert assert_compiles_to_the_same(body, 3, target=target, optimize=level) == [entangler] * 3


@pytest.mark.parametrize(
    "basis, body",
    [
        ("h t iswap", "swap q[0], q[1]; cy q[1], q[2]; cp(pi / 2) q[0], q[3];"),
        ("h t cx", "ctrl(3) @ z q[0], q[1], q[2], q[3];"),
        ("h t cx", "c3x q[0], q[1], q[2], q[3];"),
    ],
)
def test_fixed_gates_make_what_is_exact_at_level_0(basis, body, tmp_path):
    found = assert_compiles_to_the_same(body, 5, target=basis_file(tmp_path, basis, qubits=5), optimize=0)
    assert set(found) == {basis.split()[-1]}


@pytest.mark.parametrize(
    "body",
    [
        "ctrl @ pow(0.5) @ rxx(2 * w) q[2], q[0], q[1];",
        "pow(w) @ rzz(3 * w) q[0], q[1];",
        "gate g(t) a, b { rz(t) a; crz(t) a, b; negctrl @ p(2 * t) b, a; gphase(t); } pow(0.3) @ g(w) q[0], q[1];",
    ],
)
def test_a_real_power_of_turns_by_run_time_angles(body):
    assert_compiles_to_the_same(body, 3)


@pytest.mark.parametrize("end, gates", [("3", 3), ("int(w) - 1", 12)])
def test_a_while_that_counts_through_qubits_is_unrolled(end, gates):
    body = f"int i = 0; while (i < {end}) {{ cx q[i], q[i + 1]; i += 1; }}"
    assert len(assert_compiles_to_the_same(body, 4)) == gates


def test_no_qubit_is_borrowed_from_beyond_a_physical_one():
    assert_compiles_to_the_same("ctrl(5) @ x q[0], q[1], q[2], q[3], q[4], q[5]; x $3;", 7, target="line:10", trials=1)
