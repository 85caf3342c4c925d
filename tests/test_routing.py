"""Placement and routing on random devices."""

import json
from itertools import pairwise

import pytest
from harness import HEADER, assert_same, compiled, emit, error_of, of_module, of_source
from hypothesis import given, settings
from hypothesis import strategies as st


def write_target(folder, qubits, couplings):
    file = folder / "device.json"
    file.write_text(json.dumps({"format": 1, "device": "transmon-cz", "qubits": qubits, "couplings": couplings}))
    return str(file)


def pairs_used(module):
    gates = (op for op in module.walk() if op.name == "qasm.gate" and len(op.qubits) == 2)
    return [sorted(qubit.owner.index.data for qubit in op.qubits) for op in gates]


@settings(max_examples=settings().max_examples // 2)
@given(random=st.randoms(use_true_random=True))
def test_every_gate_is_on_a_coupling_and_the_distribution_is_kept(tmp_path_factory, random):
    size = random.randint(5, 9)
    couplings = [[random.randrange(qubit), qubit] for qubit in range(1, size)]

    def gates(count):
        pairs = (random.sample(range(5), 2) for _ in range(count))
        return " ".join(f"ry({random.random():.2f}) q[{a}]; cx q[{a}], q[{b}];" for a, b in pairs)

    source = f"""{HEADER}qubit[5] q; {gates(8)} bit m = measure q[0];
    if (m) {{ {gates(3)} box {{ {gates(3)} }} }} else {{ for int i in [1:17] {{ {gates(2)} }} }}
    box {{ {gates(3)} }} {gates(4)} bit[5] c = measure q;"""
    target = write_target(tmp_path_factory.mktemp("device"), size, couplings)
    module = compiled(source, "gates", target=target, optimize=random.randrange(4))
    assert all(pair in couplings for pair in pairs_used(module))
    assert_same(of_module(module), of_source(source))


def test_a_chain_is_embedded_with_no_swap():
    order = [4, 9, 0, 7, 2, 11, 5, 1, 8, 3, 10, 6]
    gates = "".join(f"cz q[{a}], q[{b}];" for a, b in pairwise(order))
    assert emit(f"{HEADER}qubit[12] q; {gates}", "stats", target="grid:4x4")["counts"] == {"cz": 11}


def test_the_last_layout_says_where_each_qubit_ends():
    source = f"{HEADER}qubit[3] q; cz q[0], q[1]; h q; cz q[1], q[2]; h q; cz q[2], q[0]; h q; bit[3] c = measure q;"
    layout = emit(source, "stats", target="line:3")["layout"]
    assert layout["initial"] != layout["final"]
    text = emit(source, "qasm3", target="line:3")
    assert all(f"c[{index}] = measure ${place};" in text for index, place in enumerate(layout["final"]))


def test_virtual_qubits_go_around_a_physical_one():
    source = f"{HEADER}qubit[3] q; h q; x $4; cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]; cx $4, q[0]; cx $4, q[1];"
    source += "bit[3] c = measure q; bit pinned = measure $4;"
    module = compiled(source, "gates", target="grid:3x3")
    assert sum(4 in pair for pair in pairs_used(module)) == 2
    assert_same(of_module(module), of_source(source))


def test_groups_of_qubits_find_room_in_the_parts_of_a_device(tmp_path):
    target = write_target(tmp_path, 7, [[0, 1], [3, 4], [4, 5]])
    triangle = "cz q[0], q[1]; h q; cz q[1], q[2]; h q; cz q[2], q[0];"
    source = f"{HEADER}qubit[5] q; h q; {triangle} cx q[3], q[4]; bit[5] c = measure q;"
    assert_same(of_module(compiled(source, "gates", target=target)), of_source(source))
    error = error_of(compiled, source + "cx q[2], q[3];", "gates", target=target)
    assert "5 qubits must interact" in error.message


@pytest.mark.parametrize(
    ("body", "mentions"),
    [("cx $0, $2;", "$0 and $2 are not coupled"), ("x $3;", "no qubit $3"), ("qubit[4] q;", "needs 4 qubits")],
)
def test_what_does_not_fit_the_device(body, mentions):
    error = error_of(compiled, HEADER + body, "gates", target="line:3")
    assert (error.place.line, mentions in error.message) == (3, True)
