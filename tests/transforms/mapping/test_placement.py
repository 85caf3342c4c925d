"""First layouts, the built-in devices, and targets from Qiskit."""

import json
from collections import Counter
from itertools import pairwise, permutations

import pytest
import rustworkx
from harness import HEADER, assert_same, compiled, emit, error_of, of_module, of_source, of_streams, target_file
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZZGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties
from test_routing import cost, pairs_used, random_device, write_target

import qstrata
from qstrata.target.names import named_target
from qstrata.transforms.mapping.search.assignment import nearest_layout


def test_a_chain_is_embedded_with_no_swap():
    order = [4, 9, 0, 7, 2, 11, 5, 1, 8, 3, 10, 6]
    gates = "".join(f"cz q[{a}], q[{b}];" for a, b in pairwise(order))
    assert emit(f"{HEADER}qubit[12] q; {gates}", "stats", target="grid:4x4")["counts"] == {"cz": 11}


def test_the_last_layout_says_where_each_qubit_ends():
    source = f"{HEADER}qubit[3] q; cz q[0], q[1]; h q; cz q[1], q[2]; h q; cz q[2], q[0]; h q; bit[3] c = measure q;"
    layout = emit(source, "stats", target="line:3")["layout"]
    assert layout["initial"] != layout["final"]
    text = emit(source, "qasm3", target="line:3")
    assert all(f"c[{index}] = measure ${physical};" in text for index, physical in enumerate(layout["final"]))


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


def graph_of(pairs):
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(list(map(tuple, pairs)))
    return graph


def on_pairs(qubits, pairs):
    return f"qubit[{qubits}] q; " + "".join(f"cx q[{a}], q[{b}]; h q[{b}];" for a, b in pairs)


@pytest.mark.parametrize(
    "qubits, is_ring, target",
    [
        (90, False, "heavy-hex:7"),
        (48, True, "heavy-hex:7"),
        (400, False, "grid:20x20"),
        (100, True, "grid:10x10"),
        (30, False, "grid:60x60"),
    ],
)
def test_long_chains_and_rings_need_no_swap(qubits, is_ring, target):
    order = [at * 7 % qubits for at in range(qubits + is_ring)]
    assert cost(on_pairs(qubits, pairwise(order)), target) == qubits - 1 + is_ring


@settings(max_examples=settings().max_examples // 6)
@given(st.randoms(use_true_random=True))
def test_the_integer_program_finds_the_least_sum_of_distances(random):
    distances = rustworkx.distance_matrix(graph_of(random_device(random, 6))).astype(int).tolist()
    pairs = Counter(tuple(random.sample(range(5), 2)) for _ in range(12))

    def total(layout):
        return sum(count * distances[layout[a]][layout[b]] for (a, b), count in pairs.items())

    found = nearest_layout(pairs, 5, distances, {0: 2})
    assert (found[0], len(set(found))) == (2, 5)
    assert total(found) == min(total(layout) for layout in permutations(range(6), 5) if layout[0] == 2)


TRIANGLE = on_pairs(3, [(0, 1), (1, 2), (2, 0)] * 2) + "bit[3] c = measure q;"


@pytest.mark.parametrize(
    "layout, wanted", [([4, 0, 2], [4, 0, 2]), ({"q[1]": 5}, [None, 5, None]), ("$3, q[2] = 0", [3, None, 0])]
)
def test_a_layout_that_the_user_gives(layout, wanted):
    first = json.loads(qstrata.emit(HEADER + TRIANGLE, "stats", "ring:6", layout=layout, verify=True))["layout"][
        "initial"
    ]
    assert all(physical in (None, found) for physical, found in zip(wanted, first, strict=True))


@pytest.mark.parametrize(
    "layout, mentions",
    [
        ("0,0", "taken"),
        ("9", "not on"),
        ("0,1,2,3", "4 entries"),
        ("r=1", "'r'"),
        ("0,q[0]=1", "twice"),
        ("-1", "cannot hold"),
    ],
)
def test_a_bad_layout(layout, mentions):
    assert mentions in error_of(qstrata.compile, HEADER + TRIANGLE, "line:4", layout=layout).message


@pytest.mark.parametrize(
    "body", [TRIANGLE, on_pairs(3, [(0, 1), (1, 2)]) + "bit[3] c = measure q;"], ids=["routed", "embedded"]
)
@pytest.mark.parametrize("bad", ["cz {0} {1}", "measure {0}"])
def test_placement_goes_where_errors_are_low(body, bad, tmp_path):
    errors = {"cz": 0.005, "measure": 0.005} | {bad.format(qubit, (qubit + 1) % 9): 0.1 for qubit in (7, 8, 0, 1, 2, 3)}
    target = write_target(tmp_path, 9, [[q, (q + 1) % 9] for q in range(9)], errors=errors)
    assert set(emit(HEADER + body, "stats", target=target, optimize=3)["layout"]["final"]) <= {4, 5, 6, 7}


@pytest.mark.parametrize("keys", [{"dead": [0, 4]}, {"errors": {"sx 0": 1, "measure 4": 1.0}}])
@pytest.mark.parametrize("couplings", [None, named_target("grid:3x3", 9).couplings], ids=["full", "grid"])
def test_dead_qubits_are_left_out(keys, couplings, tmp_path):
    source = HEADER + on_pairs(6, permutations(range(6), 2)) + "bit[6] c = measure q;"
    module = compiled(source, "gates", target=(target := write_target(tmp_path, 9, couplings, **keys)))
    assert {0, 4}.isdisjoint(qubit for pair in pairs_used(module) for qubit in pair)
    assert_same(of_module(module), of_source(source))
    assert "has 7 that work" in error_of(compiled, f"{HEADER}qubit[8] q;", "gates", target=target).message


def test_what_is_dead_cannot_be_named(tmp_path):
    target = target_file(tmp_path, dead=[2], errors={"cz 0 1": 1})
    assert all(
        "is dead" in error_of(qstrata.compile, HEADER + body, target).message for body in ("x $2;", "cz $1, $0;")
    )


@pytest.mark.parametrize("distance", [3, 5, 7])
def test_heavy_hex_is_that_of_qiskit(distance):
    theirs = CouplingMap.from_heavy_hex(distance, bidirectional=False).get_edges()
    assert rustworkx.is_isomorphic(graph_of(named_target(f"heavy-hex:{distance}", 1).couplings), graph_of(theirs))


@pytest.mark.parametrize(
    "name, degrees", [("ring:5", {2: 5}), ("surface:7", {2: 6, 4: 1}), ("surface:17", {2: 8, 3: 4, 4: 5})]
)
def test_the_other_built_in_layouts(name, degrees):
    assert Counter(map(len, named_target(name, 1).neighbours)) == degrees
    assert_same(of_streams(HEADER + TRIANGLE, target=name), of_source(HEADER + TRIANGLE))


@pytest.mark.parametrize("gate", ["cx", "ecr", "cz"])
def test_a_target_from_qiskit(gate, tmp_path):
    backend = GenericBackendV2(
        5, ["rz", "sx", "x", gate], coupling_map=[[0, 1], [2, 1], [2, 3], [3, 4]], control_flow=True, seed=1
    )
    target, theirs = qstrata.Target.from_qiskit(backend), backend.target
    target.save(file := tmp_path / "saved.json")
    assert json.loads(file.read_text())["errors"][f"{gate} 2 1"] == theirs[gate][2, 1].error
    for op in json.loads(qstrata.emit(HEADER + TRIANGLE, "schedule", target, verify=True))["ops"]:
        known = theirs[op["name"]].get(tuple(op["qubits"])) or theirs["cz"][tuple(op["qubits"][::-1])]
        assert op["duration"] == round(known.duration / theirs.dt)
    assert_same(
        of_streams(HEADER + TRIANGLE, target=qstrata.Target.from_qiskit(theirs, "transmon-cz")),
        of_source(HEADER + TRIANGLE),
    )


def gates_file(folder, qubits, couplings, names, **keys):
    gates = {name: {"duration": 1} for name in names.split(",")}
    return write_target(folder, qubits, couplings, device=None, dt=1e-9, gates=gates, **keys)


def test_a_qubit_goes_where_its_gates_and_its_measurement_are(tmp_path):
    target = gates_file(tmp_path, 4, None, "U 2,U 3,cx,measure 1,measure 3")
    assert "measure $3" in emit(f"{HEADER}qubit q; h q; bit c = measure q;", "qasm3", target=target)
    assert "no 'measure' on $2" in error_of(emit, f"{HEADER}bit c = measure $2;", "qasm3", target=target).message


@pytest.mark.parametrize(
    "names, errors, wanted",
    [("U,cx", {"cx 0 1": 1, "cx 1 0": 0.01}, "cx $1, $0"), ("U,cx,cz", {"cx": 1, "cz": 0.1}, "cz $")],
)
def test_a_dead_gate_gives_way_to_one_that_works(names, errors, wanted, tmp_path):
    target = gates_file(tmp_path, 2, [[0, 1]], names, errors=errors)
    text = qstrata.emit(f"{HEADER}cx $0, $1;", "qasm3", target, verify=True)
    assert wanted in text and "cx $0" not in text


def test_a_pair_with_only_a_swap_is_not_where_gates_go(tmp_path):
    target = gates_file(tmp_path, 3, [[0, 1], [1, 2], [0, 2]], "U,measure,cx 0 1,cx 1 2,swap 0 2")
    assert_same(of_module(compiled(HEADER + TRIANGLE, "gates", target=target)), of_source(HEADER + TRIANGLE))


@pytest.mark.parametrize("keys", [{"dead": [1]}, {"couplings": []}, {"errors": {"cz": 1}}])
def test_a_device_with_no_coupling_that_works(keys, tmp_path):
    target = target_file(tmp_path, **{"couplings": [[0, 1], [1, 2]]} | keys)
    assert "must interact" in error_of(compiled, f"{HEADER}qubit[2] q; cx q[0], q[1];", target=target).message


def test_groups_are_packed_into_parts_where_the_first_choice_fails(tmp_path):
    target = write_target(tmp_path, 10, [[q, q + 1] for q in range(9) if q != 3])
    groups = [(0, 1, 2), (3, 4, 5), (6, 7), (8, 9)]
    source = HEADER + on_pairs(10, [pair for group in groups for pair in permutations(group, 2)])
    initial = json.loads(qstrata.emit(source, "stats", target, verify=True))["layout"]["initial"]
    assert [{initial[qubit] < 4 for qubit in group} for group in groups] == [{False}, {False}, {True}, {True}]


def test_a_gate_borrows_no_qubit_that_it_could_not_reach(tmp_path):
    target = write_target(tmp_path, 12, [[q, q + 1] for q in range(11) if q != 5])
    flips = "".join(f"qubit[6] {r}; ctrl(5) @ x {', '.join(f'{r}[{at}]' for at in range(6))};" for r in "ab")
    assert all((a < 6) == (b < 6) for a, b in pairs_used(compiled(HEADER + flips, "gates", target=target)))


def test_what_a_qiskit_target_bounds_or_does_not_know_is_left_out():
    theirs = GenericBackendV2(2, ["rz", "sx", "x", "cz"], seed=1).target
    theirs.add_instruction(RZZGate(Parameter("t")), {(0, 1): None}, angle_bounds=[(0, 1.5)])
    theirs.update_instruction_properties("x", (0,), InstructionProperties(1e-8, float("nan")))
    with pytest.warns(qstrata.SourceWarning, match="only some angles"):
        target = qstrata.Target.from_qiskit(theirs)
    assert "rzz" not in qstrata.emit(f"{HEADER}qubit[2] q; cp(2.5) q[0], q[1];", "qasm3", target)
