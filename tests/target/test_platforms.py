"""What each part of an OpenQL platform file does."""

import json
import warnings

import pytest
from eqasm_decoders import Played, RawPlatform, broken_rules
from harness import HEADER, ROOT, assert_same, command, compiled, error_of, of_module, of_source

import qstrata
import qstrata.openql as ql
from qstrata.dialects.qasm.attributes import ApproximationAttr
from qstrata.target.platforms.built_in import platform_data

CORPUS = ROOT.parent / "shared/corpus/openql/platforms"
X_MATRIX, IDENTITY = [[0, 0], [1, 0], [1, 0], [0, 0]], [[1, 0], [0, 0], [0, 0], [1, 0]]
BASIC = {name: {"duration": 20, "type": "mw"} for name in ("x", "y", "x90", "y90", "mx90", "my90")} | {
    "cz": {"duration": 40, "type": "flux"},
    "measure": {"duration": 100, "type": "readout"},
}


def platform(instructions=(), settings=(), base=BASIC, **sections):
    hardware = {"qubit_number": 3, "cycle_time": 20, **dict(settings)}
    return json.dumps({"hardware_settings": hardware, "instructions": base | dict(instructions), **sections}, indent=1)


def program_of(text, gates):
    """`gates` is like "x 0; cz 0 1", and a number with a point is an angle."""
    target = ql.Platform.from_json_string("platform", text)
    program, kernel = ql.Program("program", target), ql.Kernel("kernel", target)
    for name, *operands in map(str.split, gates.split(";")):
        angles = [float(operand) for operand in operands if "." in operand]
        kernel.gate(name, [int(operand) for operand in operands if "." not in operand], None, *angles)
    program.add_kernel(kernel)
    return program


def ops_of(text, gates, level=0, **options):
    return json.loads(program_of(text, gates).emit("schedule", level, "ASAP", **options))["ops"]


def timed(text, gates):
    return [(op["name"], op["start"], op["duration"]) for op in ops_of(text, gates)]


def named(text, gates, level=0, **options):
    return "; ".join(" ".join(map(str, [op["name"], *op["qubits"]])) for op in ops_of(text, gates, level, **options))


def starts(text, gates):
    return sorted(op["start"] for op in ops_of(text, gates))


def saved(folder, text):
    (folder / "platform.json").write_text(text)
    return folder / "platform.json"


def edges(*pairs):
    return {"edges": [{"id": at, "src": a, "dst": b} for at, (a, b) in enumerate(pairs)]}


def test_a_file_with_comments_is_a_target_that_runs_at_gate_level(tmp_path, capsys):
    text = '// a "remark"\n' + platform(note="not // a comment").replace("\n", " /* another */ // and\n", 1)
    (tmp_path / "a.qasm").write_text(HEADER + "qubit[2] q; x q[0]; cx q[0], q[1]; bit[2] c = measure q;")
    options = tmp_path / "a.qasm", "--target", saved(tmp_path, text)
    status, output, _ = command(capsys, "run", *options, "--json", "--shots", 9)
    assert (status, json.loads(output)["counts"]) == (0, [{"values": {"c": "11"}, "count": 9}])
    assert json.loads(command(capsys, "compile", *options, "--emit", "schedule")[1])["dt"] == 2e-8
    status, _, errors = command(capsys, "compile", *options, "--emit", "streams", "-o", tmp_path / "out")
    assert (status, "error:" in errors, (tmp_path / "out").exists()) == (1, True, False)


def test_durations_and_buffers_round_up_to_cycles():
    text = platform({"x": {"duration": 21, "type": "mw"}, "y": {"duration_cycles": 3}}, {"mw_flux_buffer": 41})
    assert timed(text, "x 0; cz 0 1; y 0") == [("x", 0, 2), ("cz", 5, 2), ("y", 7, 3)]
    assert timed(platform({"x": {"duration": 0.3}}, {"cycle_time": 0.1}), "x 0") == [("x", 0, 3)]


@pytest.mark.parametrize("first", ["mw", "flux", "readout"])
@pytest.mark.parametrize("second", ["mw", "flux", "readout"])
def test_a_buffer_stands_between_its_own_two_types(first, second):
    gates = {"mw": "x 0", "flux": "cz 0 1", "readout": "measure 0"}
    text = platform(settings={f"{first}_{second}_buffer": 60})
    for pair in {(first, second), (second, first)}:
        (_, _, end), (_, start, _) = timed(text, "; ".join(map(gates.get, pair)))
        assert start - end == 3 * (pair == (first, second))


def test_an_instruction_for_given_qubits_comes_before_the_general_one():
    text = platform({"x q1": {"duration": 60}, "cz q1,q2": {"duration": 100}})
    assert [op[2] for op in timed(text, "x 0; cz 0 1; x 1; cz 1 2; cz 2 1")] == [1, 2, 3, 5, 2]


def test_further_affected_qubits_are_held():
    text = platform({"measure q0": {"duration": 100, "qubits": ["q0", "q1"]}})
    assert timed(text, "measure 0; x 2; y 1") == [("measure", 0, 5), ("x", 0, 1), ("y", 5, 1)]


def test_disable_optimization_keeps_a_gate():
    text = platform({"x": {"duration": 20, "disable_optimization": True}})
    assert named(text, "x 0; x 0; y 0; y 0", 2) == "x 0; x 0"


def test_a_matrix_gives_an_unknown_gate_its_meaning(tmp_path):
    ql.set_option("output_dir", str(tmp_path))
    text = platform({"flip": {"duration": 20, "matrix": X_MATRIX}})
    try:
        assert program_of(text, "flip 0; measure 0").compile().run(5, 1).counts[0].values["b"] == "001"
    finally:
        ql.initialize()


@pytest.mark.parametrize("level", [0, 2, 3])
def test_a_placeholder_matrix_is_never_believed(level):
    wrong = {name: {"duration": 20, "matrix": X_MATRIX} for name in ("x90", "y", "tickle")}
    text = platform(wrong | {"x": {"duration": 20, "matrix": IDENTITY}})
    assert named(text, "x 0", level) == "x 0"
    assert named(text, "x90 0; x90 0", level) == ("x 0" if level else "x90 0; x90 0")
    assert named(text, "tickle 0; tickle 0", level) == "tickle 0; tickle 0"


def test_a_prototype_is_not_trusted_for_commutation():
    claimed = {"prototype": ["Z:qubit"], "duration": 20}
    text = platform({"y90": claimed, "tickle": claimed, "cz": {"prototype": ["Z:qubit"] * 2, "duration": 40}})
    assert named(text, "cz 0 1; tickle 0; cz 0 1", 3) == "cz 0 1; tickle 0; cz 0 1"
    assert "cz" in named(text, "cz 0 1; y90 0; cz 0 1", 3)


def test_a_name_is_overloaded_by_a_trailing_space():
    one, two = ({"prototype": ["U:qubit"] * count, "duration": 20 * count} for count in (1, 2))
    assert timed(platform({"park": one, "park ": two}), "park 0; park 0 1") == [("park", 0, 1), ("park", 1, 2)]


@pytest.mark.parametrize(
    ("instructions", "rules", "gates", "wanted"),
    [
        ({"flip q1": {"alias": "x q1"}}, {}, "flip 1", "x 1"),
        ({"flip": {"alias": "x", "prototype": ["X:qubit"]}}, {}, "flip 2", "x 2"),
        ({"flip": {"alias": "x"}}, {}, "flip 2", "x 2"),
        ({"h": {"decomposition": {"into": "y90 op(0); x op(0)"}}}, {}, "h 1", "y90 1; x 1"),
        ({"h": {"decomposition": {"into": ["y90 op(0)", "skip 1", "x op(0)"]}}}, {}, "h 1", "y90 1; x 1"),
        ({"h": {"decomposition": [{"name": "a", "into": "y90 op(0)\nx op(0)"}]}}, {}, "h 1", "y90 1; x 1"),
        ({}, {"cnot %0,%1": ["my90 %1", "cz %0,%1", "y90 %1"]}, "cnot 2 0", "my90 0; cz 2 0; y90 0"),
        ({}, {"echo %0": ["x %0"], "echo q1": ["y q1", "y q1"]}, "echo 1; cz 1 0; echo 0", "y 1; y 1; cz 1 0; x 0"),
        ({}, {"outer %0 %1": ["inner %1", "cz %1 %0"], "inner %0": ["x %0"]}, "outer 0 1", "x 1; cz 1 0"),
        ({}, {"kick q0": ["x q2"]}, "kick 0", "x 2"),
        ({"rx": {"duration": 20}}, {"turn %0": ["rx %0"]}, "turn 0 0.3", "rx 0"),
    ],
)
def test_aliases_and_decompositions(instructions, rules, gates, wanted):
    assert named(platform(instructions, gate_decomposition=rules), gates) == wanted


def test_a_decomposition_computes_its_angles():
    rule = {"prototype": ["Y:qubit", "L:real"], "decomposition": "x90 op(0); rz op(0), op(1); mx90 op(0)"}
    half = {"prototype": ["Z:qubit", "L:real"], "decomposition": "rz op(0), -op(1) / 2"}
    text = platform({"rz": {"duration": 20}, "ry": rule, "half": half})
    assert named(text, "ry 0 0.3") == "x90 0; rz 0; mx90 0"
    assert "rz(-0.15)" in program_of(text, "half 0 0.3").emit("qasm3")


def test_an_inexact_rule_is_warned_of_once_and_not_used():
    text = platform(gate_decomposition={"h %0": ["y90 %0"]})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qasm = program_of(text, "h 0; h 0; h 1; h 1; measure 0; measure 1").emit("qasm3")
    assert ["rule at $.gate_decomposition.h %0 does not make 'h'" in str(w.message) for w in caught] == [True]
    assert list(of_source(qasm).values()) == pytest.approx([1])
    assert "1" not in next(iter(of_source(qasm)))


def test_a_rule_that_leads_back_to_itself_is_an_error():
    text = platform(gate_decomposition={"a %0": ["b %0"], "b %0": ["x %0", "a %0"]})
    assert "leads back to itself" in error_of(named, text, "a 0").message


def test_the_topology_or_the_instructions_give_the_couplings():
    general = platform(topology=edges((0, 1), (1, 2)))
    implied = {name: entry for name, entry in BASIC.items() if name != "cz"}
    for text in (general, platform({f"cz q{a},q{a + 1}": {"duration": 40} for a in (0, 1)}, base=implied)):
        assert named(text, "cz 1 0") == "cz 0 1"
        assert "$2" in error_of(ops_of, text, "cz 0 2", mapper=False).message
        ops = ops_of(text, "cz 0 1; cz 1 2; cz 0 2", mapper=True)
        assert {tuple(op["qubits"]) for op in ops if op["name"] == "cz"} == {(0, 1), (1, 2)}
    assert named(platform(), "cz 0 2") == "cz 0 2"


@pytest.mark.parametrize("level", [0, 2])
def test_placement_respects_gates_that_only_some_qubits_have(tmp_path, level):
    own = {f"{name} q{qubit}": BASIC[name] for name in ("x", "y", "x90", "y90", "mx90", "my90") for qubit in (1, 2, 3)}
    own |= {f"measure q{qubit}": BASIC["measure"] for qubit in (2, 3)}
    file = saved(
        tmp_path, platform(own, {"qubit_number": 4}, {"cz": BASIC["cz"]}, topology=edges((0, 1), (1, 2), (2, 3)))
    )
    source = HEADER + "qubit[2] q; h q[0]; cx q[0], q[1]; bit[2] c = measure q;"
    ops = json.loads(qstrata.emit(source, "schedule", file, level))["ops"]
    assert {op["qubits"][0] for op in ops if op["name"] == "measure"} == {2, 3}
    assert_same(of_module(qstrata.compile(source, file, level)._module), of_source(source))


def instrument(**config):
    return platform(resources={"resources": {"box": {"type": "Instrument", "config": config}}})


@pytest.mark.parametrize(
    ("config", "gates", "wanted"),
    [
        ({"function": "exclusive"}, "x 0; x 1; x 2", [0, 0, 1]),
        ({"function": ["type"]}, "x 0; y 1", [0, 0]),
        ({"function": ["type"]}, "measure 0; y 1", [0, 5]),
        ({"function": "exclusive", "predicate": {"type": "readout"}}, "x 0; x 1", [0, 0]),
        ({"function": "exclusive", "predicate": {"type": ["readout"]}}, "measure 0; measure 1", [0, 5]),
        ({"predicate": {"type": "readout"}, "allow_overlap": True}, "measure 0; x 1; measure 1", [0, 0, 1]),
        ({"predicate": {"type": "readout"}}, "measure 0; x 1; measure 1", [0, 0, 5]),
    ],
)
def test_instruments(config, gates, wanted):
    assert starts(instrument(instruments=[{"name": "one", "qubit": [0, 1]}], **config), gates) == wanted


@pytest.mark.parametrize(
    ("text", "path", "words"),
    [
        (platform(settings={"qubit_number": 0}), "$.hardware_settings.qubit_number", ">= 1"),
        (platform(settings={"cycle_time": "fast"}), "$.hardware_settings.cycle_time", "expected"),
        (platform(settings={"mw_mw_buffer": -5}), "$.hardware_settings.mw_mw_buffer", ">= 0"),
        (platform({"x": {"duration": "long"}}), "$.instructions.x.duration", "expected"),
        (platform({"x": 3}), "$.instructions.x", "expected"),
        (platform({"x": {"duration": 1, "duration_cycles": 1}}), "$.instructions.x", "not both"),
        (platform({"x q7": {"duration": 1}}), "$.instructions.x q7", "0 to 2"),
        (platform({"x q0": {"qubits": ["q0", "q9"]}}), "$.instructions.x q0.qubits[1]", "q0 to q2"),
        (platform({"cz q0,q0": {}}), "$.instructions.cz q0,q0", "different"),
        (platform({"x": {"matrix": [[1]]}}), "$.instructions.x.matrix[0]", "length 2"),
        (platform({"x": {"alias": 3}}), "$.instructions.x.alias", "expected"),
        (platform({"x": {"alias": ""}}), "$.instructions.x.alias", "one gate"),
        (platform({"x": {"decomposition": {"name": "a"}}}), "$.instructions.x.decomposition", "into"),
        (platform({"x": {"cc_light_instr": "x s0\nqwait"}}), "$.instructions.x.cc_light_instr", "regex"),
        (platform({"x": {"qumis_instr": "hum"}}), "$.instructions.x.qumis_instr", "no instruction 'hum'"),
        (platform({"x": {"qumis_instr": "pulse"}}), "$.instructions.x", "qumis_instr_kw"),
        (
            platform({"x": {"qumis_instr": "pulse", "qumis_instr_kw": {"codeword": 1, "awg_nr": 3}}}),
            "$.instructions.x.qumis_instr_kw.awg_nr",
            "<= 2",
        ),
        (platform(gate_decomposition={"h %0": "x %0"}), "$.gate_decomposition.h %0", "expected"),
        (platform(gate_decomposition={"h %0": ["x %1"]}), "$.gate_decomposition.h %0", "does not have"),
        (platform(topology=edges((0, 1), (1, 3))), "$.topology.edges[1]", "0 to 2"),
        (platform(topology={"number_of_cores": 2}), "$.topology.number_of_cores", "not supported"),
        (platform(resources={"lasers": {}}), "$.resources.lasers", "not supported"),
        (platform(resources={"qwgs": {"connection_map": {"0": [5]}}}), "$.resources.qwgs.connection_map.0", "0 to 2"),
        (
            platform(resources={"qwgs": {"connection_map": {"4": [0, "q1"]}}}),
            "$.resources.qwgs.connection_map.4[1]",
            "expected",
        ),
        (
            platform(topology=edges((0, 1)), resources={"edges": {"connection_map": {"0": [4]}}}),
            "$.resources.edges.connection_map.0",
            "no edge 4",
        ),
        (instrument(instruments=[{"qbit": [0]}]), "$.resources.resources.box.config.instruments[0].qbit", "a name"),
    ],
    ids=lambda value: value if value.startswith("$") else "",
)
def test_an_error_names_the_json_path(tmp_path, text, path, words):
    error = error_of(qstrata.emit, HEADER + "x $0;", "schedule", saved(tmp_path, text))
    assert error.message.endswith(f"(at {path})")
    assert words in error.message
    assert (error.place.file, error.place.line > 1) == (str(tmp_path / "platform.json"), True)


@pytest.mark.skipif(not CORPUS.is_dir(), reason="needs OpenQL's own files")
@pytest.mark.parametrize("size", [7, 17])
def test_the_built_in_platforms_have_the_rules_and_durations_of_openql(tmp_path, size):
    """Every pair of operations on different qubits clashes on both or on neither, in some direction of its edges."""
    ours = RawPlatform(saved(tmp_path, json.dumps(platform_data(f"cc_light.s{size}"))))
    theirs = RawPlatform(CORPUS / f"v0.12_cc_light_s{size}.json")
    assert set(ours.edges.values()) == set(theirs.edges.values())
    ops = [Played(0, "cz", pair) for pair in ours.edges.values()]
    ops += (Played(time, name, (q,)) for q in range(size) for time, name in enumerate(("measure", "z", "measure")))
    ops += (Played(1, "h", (q,)) for q in range(size))
    pairs = [(a, b) for a in ops for b in ops if a < b and set(a.qubits).isdisjoint(b.qubits)]
    undirected = {op: op._replace(qubits=tuple(sorted(op.qubits))) for op in ops}
    clashing = [
        {frozenset(map(undirected.get, pair)) for pair in pairs if broken_rules(side, pair)} for side in (ours, theirs)
    ]
    assert clashing[0] == clashing[1] != set()
    for key in ours.entries.keys() & theirs.entries.keys():
        assert all(ours.entries[key][field] == theirs.entries[key][field] for field in ("duration", "type")), key


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("gates", ["rx(1.5707963) q; y q;", "rx(3.1415926) q; ry(pi / 2) q; rx(-1.5707963) q;"])
def test_a_run_of_gates_that_are_each_nearly_native_keeps_its_meaning(tmp_path, gates, level):
    source = f"{HEADER}qubit q; {gates} bit c = measure q;"
    module = compiled(source, "gates", target=str(saved(tmp_path, platform())), optimize=level)
    assert_same(of_module(module), of_source(source))
    assert 0 < ApproximationAttr.find(module).infidelity < 1e-12


@pytest.mark.parametrize("parts", [["x %0"], ["probe %0"], ["measure q1"]])
def test_a_rule_for_a_measurement_that_does_not_measure_is_not_used(parts):
    text = platform({"probe": {"duration": 20, "type": "readout"}}, gate_decomposition={"measure_z %0": parts})
    with pytest.warns(qstrata.SourceWarning, match="does not make 'measure_z'"):
        qasm = program_of(text, "x 0; measure_z 0").emit("qasm3")
    assert_same(of_source(qasm), {'{"b": "001"}': 1})


def test_a_rule_that_measures_past_the_bits_of_a_program_is_warned_of():
    chip = ql.Platform.from_json_string("chip", platform(gate_decomposition={"both q0": ["measure q0", "measure q2"]}))
    program, kernel = ql.Program("program", chip, 1), ql.Kernel("kernel", chip, 1)
    kernel.gate("both", [0])
    program.add_kernel(kernel)
    with pytest.warns(qstrata.SourceWarning, match=r"has no b\[2\]"):
        program.emit("schedule")


def test_a_rule_that_measures_leaves_the_variables_of_openqasm_alone(tmp_path):
    source = 'OPENQASM 2.0; include "qelib1.inc"; opaque peek a; qreg q[1]; creg b[1]; x q[0]; peek q[0];'
    target = saved(tmp_path, platform(gate_decomposition={"peek %0": ["measure %0"]}))
    assert_same(of_source(qstrata.emit(source, "qasm3", target)), {'{"b": "0"}': 1})


@pytest.mark.parametrize(
    "parts, start", [(["x %0", "barrier %0,%1", "y %1"], 1), (["x %0", "wait 5, %0, %1", "y %1"], 6)]
)
def test_a_rule_may_hold_a_barrier_or_a_wait(parts, start):
    assert timed(platform(gate_decomposition={"pair %0,%1": parts}), "pair 0 1")[-1] == ("y", start, 1)


def test_a_barrier_does_not_hide_a_rule_that_is_not_exact():
    with pytest.warns(qstrata.SourceWarning, match="does not make 'x'"):
        assert named(platform(gate_decomposition={"x %0": ["barrier %0", "y %0"]}), "x 0") == "x 0"


@pytest.mark.parametrize("rule", [{"alias": "x"}, {"prototype": ["U:qubit"], "decomposition": {"into": "x op(0)"}}])
@pytest.mark.parametrize("is_kept, wanted", [(True, "x 0; x 0"), (False, "")])
def test_disable_optimization_holds_for_the_parts_of_a_gate(rule, is_kept, wanted):
    assert named(platform({"flip": rule | {"disable_optimization": is_kept}}), "flip 0; flip 0", 2) == wanted


def test_an_instruction_with_a_cqasm_name_is_called_by_its_own_name_too():
    text = platform({"slow": {"duration": 60, "cqasm_name": "x"}, "read": {"duration": 40, "cqasm_name": "measure"}})
    assert timed(text, "slow 0; read 0") == [("slow", 0, 3), ("read", 3, 2)]
    assert_same(of_source(program_of(text, "slow 0; read 0").emit("qasm3")), {'{"b": "001"}': 1})


def test_buffers_hold_beside_instructions_of_no_type():
    text = platform({"z": {"duration": 20, "type": "none"}}, {"none_mw_buffer": 40, "mw_none_buffer": 60})
    assert [start for _, start, _ in timed(text, "z 0; x 0; z 0")] == [0, 3, 7]
