"""cQASM in and out, with both versions of QX as oracles."""

import json
import math
import random
import re
from collections import Counter

import pytest
from harness import HEADER, ROOT, assert_same, compiled, error_of, of_module, of_source
from peers import run_on_qx

import qstrata
import qstrata.openql as ql
from qstrata._base.diagnostics import SourceWarning
from qstrata._driver.pipeline import compiling
from qstrata.backends.cqasm.version3 import cqasm3_text

START = "version 1.0\nqubits 3\n"
QASM = HEADER + "qubit[3] q; bit[3] c;\n"
PLATFORM = ROOT / "examples" / "openql" / "superconducting.json"
CORPUS = sorted((ROOT.parent / "shared" / "corpus" / "openql" / "cqasm").glob("*.cq"))
SHOTS = 1000
MAY_LOSE_A_BIT = pytest.mark.filterwarnings("ignore:.*keeps only each qubit's last measurement")
MAY_LOSE_A_CONSTANT = pytest.mark.filterwarnings("ignore:.*so the constant")


def chances(found, name):
    total = Counter()
    for outcome, chance in found.items():
        total[json.loads(outcome)[name]] += chance
    return total


def statements(text):
    return [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("#")][2:]


def aligned(text, counts, name, wanted):
    """The frequencies of the qubits' bits and the chances of a result, on the bits that the text says it keeps."""
    width = len(next(iter(wanted)))
    if text.startswith("version 3"):
        holders = {qubit: at for at, qubit in re.findall(rf"{name}\[(\d+)\] = measure q\[(\d+)\]", text)}
        pairs = [(at, qubit) for qubit, at in holders.items()]
    else:
        pairs = re.findall(rf"{name}\[(\d+)\] is b\[(\d+)\]", text) or [(at, at) for at in range(width)]
    # Routing can bring a second qubit to where one was measured, and QX shows only the later outcome.
    assert len(pairs) >= width - 1, text
    found, kept = Counter(), Counter()
    for bits, count in counts.items():
        found["".join(bits[-1 - int(qubit)] for _, qubit in pairs)] += count / sum(counts.values())
    for bits, chance in wanted.items():
        kept["".join(bits[-1 - int(at)] for at, _ in pairs)] += chance
    return found, kept


def assert_reads_back(text, source):
    assert_same(*aligned(text, chances(of_source(text), "b"), "c", chances(of_source(source), "c")), text)


def assert_qx_agrees(version, cases, name, folder):
    """Each frequency is within five standard deviations, and an impossible outcome never appears."""
    for (text, ideal), counts in zip(cases, run_on_qx(version, [t for t, _ in cases], SHOTS, folder), strict=True):
        found, wanted = aligned(text, counts, name, ideal)
        for outcome in found.keys() | wanted.keys():
            chance = min(1, wanted[outcome])
            room = 5 * math.sqrt(chance * (1 - chance) / SHOTS) + (2 / SHOTS if chance > 1e-9 else 1e-9)
            assert abs(found[outcome] - chance) <= room, f"{outcome}\n{text}"


def random_qasm(seed, has_feedback):
    choose = random.Random(seed)

    def gate(qubits):
        count = choose.choice([n for n in (1, 1, 1, 2, 2, 3) if n <= len(qubits)])
        names = (
            "h h x y z s sdg t tdg sx id rx(@) ry(@) rz(@) p(@) U(@,@,@) inv#sx",
            "cx cz cy ch swap cp(@) crx(@) negctrl#ry(@)",
            "ccx cswap",
        )
        name = re.sub("@", lambda _: f"{choose.uniform(-4, 4):.3f}", choose.choice(names[count - 1].split()))
        return f"{name.replace('#', ' @ ')} {', '.join(f'q[{at}]' for at in choose.sample(qubits, count))};"

    def gates(count, qubits=(0, 1, 2, 3)):
        return " ".join(gate(qubits) for _ in range(count))

    lines = [HEADER, "qubit[4] q; bit[4] c; ry(1) q;", gates(4), f"for int i in [1:3] {{ {gates(2)} }}", gates(3)]
    lines += ["barrier q; delay[40ns] q[1]; reset q[2];" * (seed % 3 == 0), "c[0] = measure q[0]; c[1] = measure q[1];"]
    for _ in range(2):
        test = choose.choice(["c[0]", "!c[1]", "c[0] && !c[1]", "c[0] || c[1]", "c[0] != c[1]", "c == 2"])
        sides = gates(2, (2, 3)), gates(1, (2, 3))
        lines.append(f"if ({test}) {{ {sides[0]} }} else {{ {sides[1]} }}" if has_feedback else " ".join(sides))
    return "\n".join([*lines, "c[2] = measure q[2]; c[3] = measure q[3];"])


def random_program(seed, platform, has_feedback):
    choose, program = random.Random(seed), ql.Program("random", platform, 3)
    kernels = [ql.Kernel(name, platform, 3) for name in ("first", "again", "last")]
    for kernel in kernels:
        for _ in range(4):
            name = choose.choice("h x y z s sdag t tdag x90 y90 mx90 my90 cnot cz swap toffoli".split())
            kernel.gate(name, choose.sample(range(3), {"cnot": 2, "cz": 2, "swap": 2, "toffoli": 3}.get(name, 1)))
        kernel.hadamard(choose.randrange(3))
    last = kernels[2]
    last.measure(0)
    last.measure(1)
    if has_feedback:
        last.condgate("x", [2], choose.choice(["COND_AND", "COND_NOR", "COND_XOR", "COND_NAND"]), [0, 1])
    last.measure(2)
    program.add_kernel(kernels[0])
    program.add_for(kernels[1], 3)
    program.add_kernel(last)
    return program


@pytest.mark.parametrize(("version", "kind"), [(1, "cqasm"), (3, "cqasm3")])
@MAY_LOSE_A_BIT
def test_qx_runs_openqasm_to_the_interpreters_distribution(version, kind, tmp_path):
    cases = []
    for seed in range(12 if version == 1 else 6):
        source = random_qasm(seed, version == 1)
        wanted, target = chances(of_source(source), "c"), ("line:4", "full:4", "grid:2x3")[seed % 3]
        cases.append((qstrata.emit(source, kind, target, seed % 4, level="gates"), wanted))
        # With no target the waits stay, and the older QX has none.
        cases.append((qstrata.emit(re.sub(r"delay.*?;", "", source) if version == 1 else source, kind), wanted))
    assert_qx_agrees(version, cases, "c", tmp_path)


@pytest.mark.parametrize(("version", "kind"), [(1, "cqasm"), (3, "cqasm3")])
def test_qx_runs_kernels_to_the_interpreters_distribution(version, kind, tmp_path):
    cases = []
    for seed in range(9):
        name = ("none", "cc_light", PLATFORM)[seed % 3]
        program = random_program(seed, ql.Platform("platform", name), version == 1)
        text = program.emit(kind, seed % 2 == 1, level="gates", mapper=name != "none")
        cases.append((text, chances(of_module(program._module(True)), "b")))
    assert_qx_agrees(version, cases, "b", tmp_path)


def test_what_is_read_means_what_it_does_to_qx(tmp_path):
    turns = "ry q[0], 0.7\nry q[1], 1.9\nrx q[2], 1.1\nt q[0:2]\n"
    bodies = [f"{name} q[0]" for name in "i h x y z s sdag t tdag x90 y90 mx90 my90 prep_x prep_y prep_z".split()]
    bodies += ["rx q[0], 0.9", "ry q[0], -pi/3", "rz q[0], 2", "cnot q[0], q[1]", "cz q[0], q[1]", "swap q[0], q[2]"]
    bodies += ["toffoli q[0], q[1], q[2]", "cr q[0], q[1], 1.3", "crk q[1], q[0], 2", "{ x q[0] | h q[1,2] }"]
    bodies += [".thrice(3)\nrx q[0], 0.4\ncnot q[0], q[1]\n.rest"]
    bodies += ["measure q[0:1]\nc-x b[0:1], q[2]", "measure q[0]\nnot b[0]\nc-y b[0], q[1]", "map q[1], a\nH a"]
    texts = [f"{START}{turns}{body}\nrx q[0:2], 0.8\nmeasure_all\n" for body in bodies]
    texts += [f"{START}{turns}measure_x q[0]\nmeasure_y q[1]\n", f"{START}{turns}measure q[0]\nnot b[0,2]\n"]
    wanted = [chances(of_source(text), "b") for text in texts]
    written = [qstrata.emit(text, "cqasm") for text in texts]
    assert_qx_agrees(1, list(zip(texts + written, wanted * 2, strict=True)), "b", tmp_path)


@pytest.mark.parametrize("seed", range(9))
@MAY_LOSE_A_BIT
def test_a_schedule_reads_back_to_the_same_distribution(seed):
    source, policy = random_qasm(seed, True), ("alap", "asap", "uniform")[seed % 3]
    text = qstrata.emit(source, "cqasm", "line:4", seed % 2 * 2, schedule=policy)
    assert "skip" in text
    assert_reads_back(text, source)


@pytest.mark.parametrize("policy", ["alap", "asap"])
@pytest.mark.parametrize("place", ["{loop} {other}", "{other} {loop}", "{loop} {second}"])
def test_gates_beside_a_loop_are_not_repeated_with_it(policy, place):
    parts = {"loop": "for int i in [1:4] { rx(0.3) q[0]; }", "second": "for int i in [1:3] { sx q[1]; }"}
    source = QASM + place.format(other="x q[1]; sx q[1]; " * 9, **parts) + "c = measure q;"
    text = qstrata.emit(source, "cqasm", "line:3", 0, schedule=policy)
    assert_reads_back(text, source)


def test_bundles_and_skips_show_the_schedule():
    source = START + "x q[0]\ny q[0]\nx q[1]\ncz q[0], q[2]\nwait q[2], 7\nx q[2]\nmeasure q[0,2]\n"
    clock, found = 0, []
    for line in statements(qstrata.emit(source, "cqasm", "cc_light", 0)):
        is_skip = line.startswith("skip")
        found += [] if is_skip else [(clock, re.findall(r"q\[(\d)", part)) for part in line.split("|")]
        clock += int(line.split()[1]) if is_skip else 1
    schedule = json.loads(qstrata.emit(source, "schedule", "cc_light", 0))
    wanted = [(op["start"], list(map(str, op["qubits"]))) for op in schedule["ops"] if op["name"] != "delay"]
    assert (sorted(found), clock) == (sorted(wanted), schedule["duration"])


def test_the_structure_of_a_file_passes_through():
    lines = ["error_model depolarizing_channel, 0.001", ".Start", "h q[0]", "wait 3", "wait q[1], 2", ".again(500000)"]
    lines += ["odd q[0], 0.5", "odd q[0], q[1]", "measure q[0]", ".end", "c-x b[0], q[1]", "display", "display_binary"]
    assert statements(qstrata.emit(START + "\n".join(lines), "cqasm")) == lines


@pytest.mark.parametrize(("version", "kind"), [(1, "cqasm"), (3, "cqasm3")])
def test_states_after_resets_and_other_bases_are_right_on_qx(version, kind, tmp_path):
    """QX's own `reset` (version 3) and `measure_x` (version 1) leave other states than the language says."""
    names = "prep_z prep_x prep_y measure_x measure_y".split()
    sources = [f"{START}h q[0]\ncnot q[0], q[1]\n{name} q[0]\nry q[0:1], 1\nmeasure_all\n" for name in names]
    cases = [
        (qstrata.emit(source, kind, "none", 0, level="gates"), chances(of_source(source), "b")) for source in sources
    ]
    assert_qx_agrees(version, cases, "b", tmp_path)


def test_qx_applies_the_error_model(tmp_path):
    source = START + "error_model depolarizing_channel, 0.2\nx q[0]\nmeasure_all\n"
    (counts,) = run_on_qx(1, [qstrata.emit(source, "cqasm", "line:3", level="gates")], 200, tmp_path)
    assert len(counts) > 1


@pytest.mark.parametrize(
    ("body", "bits"),
    [
        ("x q[0]\nmeasure q[0], b[2]\ncond (b[2] && !b[0]) x q[1]\nmeasure q[1]", "110"),
        ("x q[0:1]\nmeasure q[0:1]\nmap b[1], flag\nc-x b[0], flag, q[2]\nmeasure q[2]", "111"),
        ("x q[0]\nmeasure q[0]\nc-not b[0], b[1]", "011"),
        ("var i: int\nforeach (i = 2..0) { x q[0] }\nmeasure q[0]", "001"),
        ("var i: int\nfor (i = 0; i < 5; i = i + 1) { if (i == 1) { continue }\nx q[1] }\nx q[0]\nmeasure_all", "001"),
        ("repeat { x q[0]\nmeasure q[0]\nx q[1] } until (!b[0])\nx q[2]\nmeasure_all", "100"),
        ("while (!b[1]) { cnot q[0], q[1]\nx q[0]\nmeasure q[1] }\nmeasure q[0]", "010"),
        ("if (b[0]) { x q[0] } else if (!b[1]) { x q[1] } else { x q[2] }\nmeasure_all", "010"),
        (".never(0)\nx q[0]\n.once\nx q[1]\nmeasure_all", "010"),
    ],
)
def test_conditions_and_loops(body, bits):
    assert_same(chances(of_source(f"version 1.2\nqubits 3\n{body}\n"), "b"), {bits: 1})


@pytest.mark.parametrize(
    "body",
    [
        "int n = 1; for int i in [0:2] { n *= 2; rx(n) q[1]; }",
        "int n = 1; for int i in [0:2] { n *= 2; x q[1]; } rx(n) q[1];",
        "h q[0]; c[0] = measure q[0]; for int i in [0:2] { c[0] = !c[0]; h q[1]; } if (c[0]) x q[2]; c[0] = 0;",
    ],
)
@MAY_LOSE_A_CONSTANT
def test_a_loop_that_computes_a_value_is_unrolled(body):
    source = QASM + body + "c[1] = measure q[1]; c[2] = measure q[2];"
    text = qstrata.emit(source, "cqasm")
    assert_reads_back(text, source)


@pytest.mark.skipif(not CORPUS, reason="needs OpenQL's files")
@MAY_LOSE_A_BIT
@pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.stem)
def test_files_of_openql_are_read_with_no_platform(path):
    text = qstrata.emit(path, "cqasm")
    assert f"qubits {max(map(int, re.findall(r'q.([0-9]+)', path.read_text()))) + 1}\n" in text
    assert statements(qstrata.emit(text, "cqasm")) == statements(text)
    if " is b[" not in text:
        assert_same(chances(of_source(text), "b"), chances(of_source(path), "b"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x q[3]", "at most 2"),
        ("x q[2:1]", "must go upward"),
        ("cnot q[0], q[0]", "the same qubit"),
        ("cnot q[0:1], q[2]", "equal lengths"),
        ("rx q[0]", "an angle"),
        ("rx q[0], 1e400", "finite"),
        ("rx q[0], 1/0", "division by zero"),
        ("x r[0]", "unknown name"),
        ("x q[0] q[1]", "the end of the line"),
        ("skip -1", "negative"),
        ("wait 1.5", "'wait' does not take these operands"),
        ("measure_all q[0]", "no operands"),
        ("measure_parity q[0], z, q[1], z", "not supported"),
        ("c-u b[0], q[0]", "not supported"),
        ("goto start", "not supported"),
        ("break", "in a loop"),
        (".a(-1)", "repetitions"),
        ("error_model x; y", "an error model"),
        ("rx q[0], " + "(" * 5000, "too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_input_names_its_line(line, message):
    error = error_of(qstrata.emit, f"{START}h q[0]\n{line}\nh q[1]\n", "cqasm")
    assert (error.place.line, message in error.message) == (4, True), error


@pytest.mark.parametrize(
    ("kind", "line", "message"),
    [
        ("cqasm3", "if (c[0]) x q[1];", "no feedback"),
        ("cqasm", "if (c[0]) reset q[1];", "on a condition"),
        ("cqasm", "reset q[0]; if (c[0]) x q[1];", "written since"),
        ("cqasm", "while (c[0]) { h q[0]; c[0] = measure q[0]; }", "iteration count is not known"),
        ("cqasm", "rx(int(c[0])) q[1];", "known at compile time"),
        ("cqasm", "input float a; rx(a) q[1];", "no inputs"),
    ],
)
def test_what_cannot_be_written_is_an_error(kind, line, message):
    error = error_of(qstrata.emit, f"{QASM}h q[0]; c[0] = measure q[0];\n{line}\nc[1] = measure q[1];", kind)
    assert (error.place.line, message in error.message) == (5, True), error


@pytest.mark.parametrize("kind", ["cqasm", "cqasm3"])
@pytest.mark.parametrize("line", ["c[1] = 1;", "c[1] = !c[0];"])
def test_a_result_that_is_not_measured_is_warned_of(kind, line):
    with pytest.warns(SourceWarning, match="'c' is not all among its results"):
        qstrata.emit(f"{QASM}h q[0]; c[0] = measure q[0]; {line}", kind)


def test_version_3_of_a_schedule_turns_the_bases_that_it_lacks(tmp_path):
    source = f"{START}prep_x q[0]\nprep_y q[1]\nmeasure_x q[0]\nmeasure_y q[1]\n"
    with compiling():
        text = cqasm3_text(compiled(source, "schedule", target="none", optimize=0))
    assert_qx_agrees(3, [(text, {"000": 1.0})], "b", tmp_path)


def test_a_wait_on_a_condition_is_made_once_and_warned_of():
    source = f"{QASM}h q; c[0] = measure q[0]; c[1] = measure q[1]; if (c[0] || c[1]) delay[100ns] q[2];"
    with pytest.warns(SourceWarning, match="every shot makes this one"):
        assert statements(qstrata.emit(source, "cqasm")).count("wait q[2], 100") == 1


@MAY_LOSE_A_CONSTANT
def test_a_repeated_loop_can_set_the_iteration_count_of_the_next():
    source = (
        QASM + "int n = 1; for int i in [1:2000] { x q[0]; n = 3; } for int j in [1:n] ry(0.3) q[1]; c = measure q;"
    )
    assert_reads_back(qstrata.emit(source, "cqasm", optimize=0), source)


@pytest.mark.parametrize("kind", ["cqasm", "cqasm3"])
@pytest.mark.parametrize("declaration", ["bit r = 1;", 'bit[2] r = "10";', "float r = 0.5;"])
def test_a_constant_result_is_not_left_out_silently(kind, declaration):
    with pytest.warns(SourceWarning, match="the constant 'r' is not among"):
        qstrata.emit(f"{QASM}{declaration} c = measure q;", kind)


def test_a_name_for_several_qubits_or_bits_takes_indices():
    source = START + "map q[1:2], data\nmap b[1:2], read\nx data[1]\nmeasure data[1]\nc-x read[1], q[0]\nmeasure q[0]\n"
    assert_same(of_source(source), {'{"b": "101"}': 1})
    assert "at most 1" in error_of(qstrata.emit, source + "x data[2]\n", "cqasm").message


def test_the_counter_of_a_for_loop_does_not_stay_in_memory():
    source = "version 1.2\nqubits 1\nvar i: int\nfor (i = 0; i < 3; i = i + 1) { x q[0] }\n"
    assert "classical.variable" not in qstrata.emit(source, "ir", "cc_light", level="schedule")
    assert "a loop whose iteration count is not known" in error_of(qstrata.emit, source, "cqasm").message


def test_an_index_in_a_comment_declares_no_qubit():
    module = qstrata.parse("version 1.2\n/* q[40]\n*/\nx q[1] # q[50]\n")
    assert [op.name for op in module.ops].count("qasm.qubit") == 2
