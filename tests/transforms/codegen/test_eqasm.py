"""QuMIS and CC-Light text, run on decoders that share nothing with the compiler."""

import json
import math
import os
import random
import re
from collections import defaultdict
from itertools import cycle, pairwise

import pytest
from eqasm_decoders import CcLight, Played, Qumis, RawPlatform, broken_rules, decode, signals_of
from harness import HEADER, ROOT, chance_of, command, error_of, of_source

import qstrata
import qstrata.openql as ql
from qstrata.target.platforms.built_in import platform_data

CORPUS = ROOT.parent / "shared/corpus/openql"
TRANSMONS, SPINS = (ROOT / f"examples/openql/{name}.json" for name in ("superconducting", "spin"))
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="needs OpenQL's own files")
pytestmark = pytest.mark.filterwarnings("ignore:.*the platform's rule")


def theirs(*names):
    return [pytest.param(CORPUS / f"platforms/{name}.json", marks=needs_corpus, id=name) for name in names]


OURS = [pytest.param(file, id=file.stem) for file in (TRANSMONS, SPINS)]
SURFACES = theirs("v0.12_cc_light_s7", "v0.12_cc_light_s17")
CC_LIGHTS = [*SURFACES, *theirs("v0.8_hardware_config_cc_light", "v0.8_test_cfg_cc_light_buffers_latencies")]
ALLXY = "i,i x,x y,y x,y y,x x90,i y90,i x90,y90 y90,x90 x90,y y90,x x,y90 y,x90 x90,x x,x90 y90,y y,y90".split()
ALLXY += "x,i y,i x90,x90 y90,y90".split()
GROUPS = {}
STIM_NAMES = dict(
    zip("i x y x90 y90 mx90 my90".split(), "I X Y SQRT_X SQRT_Y SQRT_X_DAG SQRT_Y_DAG".split(), strict=True)
)


def program_of(file, gates):
    platform = ql.Platform("platform", str(file))
    program, kernel = ql.Program("program", platform), ql.Kernel("kernel", platform)
    for name, *qubits in gates:
        kernel.clifford(name, *qubits) if isinstance(name, int) else kernel.gate(name, qubits)
    program.add_kernel(kernel)
    return program


def schedule_of(text):
    ops = json.loads(text)["ops"]
    return sorted(Played(op["start"], op["name"], tuple(op["qubits"])) for op in ops if op["name"] != "delay")


def aligned(ops, platform):
    """From the first operation, and by what is sent, since two names may share a mnemonic."""
    origin = min(op.time for op in ops)
    return sorted(
        (op.time - origin, platform.entry(op.name, op.qubits).get("cc_light_instr", op.name), op.qubits) for op in ops
    )


def played_by(text, file, **options):
    platform = RawPlatform(file)
    return platform.as_scheduled(decode(text, platform, **options).played)


def as_qasm(ops):
    """A name says its axis and its angle in degrees, with an `m` for minus."""
    lines = [HEADER, f"qubit[{max(max(op.qubits) for op in ops) + 1}] q; bit c;"]
    for op in ops:
        operands = ", ".join(f"q[{qubit}]" for qubit in op.qubits)
        if turn := re.fullmatch(r"(m?)r?([xy])(m?)(\d*)", op.name):
            angle = math.radians(int(turn[4] or 180)) * (-1 if turn[1] or turn[3] else 1)
            lines.append(f"r{turn[2]}({angle}) {operands};")
        else:
            gate = {"prepz": "reset", "measure": "c = measure", "measz": "c = measure", "i": "id", "cz": "cz"}[op.name]
            lines.append(f"{gate} {operands};")
    return "\n".join(lines)


def chances_of_one(ops):
    """For each run of operations that a measurement ends."""
    ends = [at + 1 for at, op in enumerate(ops) if op.name.startswith("meas")]
    return [chance_of(of_source(as_qasm(ops[start:end])), c=1) for start, end in zip([0, *ends], ends, strict=False)]


def allxy():
    return [(name, 0) for pair in ALLXY for name in ("prepz", *pair.split(","), "measure")]


@pytest.mark.parametrize("file", [*OURS, *CC_LIGHTS, *theirs("v0.8_spin_demo_2811")])
def test_allxy_gives_its_staircase_with_every_pulse(file):
    ops = played_by(program_of(file, allxy()).emit("eqasm"), file)
    assert len(ops) == 4 * len(ALLXY)
    assert chances_of_one(ops) == pytest.approx([0] * 5 + [0.5] * 12 + [1] * 4, abs=1e-9)


@pytest.mark.parametrize("file", theirs("v0.8_test_cfg_cbox", "v0.8_spin_demo_2811"))
def test_qumis_sends_the_signals_of_every_instruction_early_by_its_latency(file):
    """These files give several instructions the same signals, so the signals themselves are compared."""
    program, platform = program_of(file, [*allxy(), ("rx180", 1), ("ry90", 1), ("ry90", 0)]), RawPlatform(file)
    ops, sent = schedule_of(program.emit("schedule")), Qumis(program.emit("eqasm"), platform).signals
    wanted = [signals_of(platform, platform.entry(op.name, op.qubits), op.time - platform.latency(op)) for op in ops]

    def cycles(signals):
        origin = min(signals)[0]
        return {
            (time - origin + at, channel, value if "awg" in channel else None)
            for time, channel, value in signals
            for at in range(1 if "awg" in channel else value)
        }

    assert len(ops) == 4 * len(ALLXY) + 3
    assert cycles(sent) == cycles(set().union(*wanted))


@pytest.mark.parametrize("file", OURS)
@pytest.mark.parametrize("length", [1, 6, 40])
def test_a_benchmarking_sequence_returns_to_zero(file, length):
    """Stim finds the inverse, from the pulses that each Clifford gate decodes to."""
    import stim

    def clifford(numbers):
        ops = played_by(program_of(file, [("i", 0), *((number, 0) for number in numbers)]).emit("eqasm"), file)
        return stim.Circuit("\n".join(f"{STIM_NAMES[op.name]} 0" for op in ops)).to_tableau()

    group = GROUPS.get(file) or GROUPS.setdefault(file, [clifford([number]) for number in range(24)])
    assert len({str(member) for member in group}) == 24
    numbers, product = random.Random(length).choices(range(24), k=length), group[0]
    for number in numbers:
        product = product.then(group[number])
    gates = [("prepz", 0), *((number, 0) for number in (*numbers, group.index(product.inverse()))), ("measure", 0)]
    ops = played_by(program_of(file, gates).emit("eqasm"), file)
    assert len(ops) > length
    assert chances_of_one(ops) == pytest.approx([0], abs=1e-9)


def random_gates(platform, seed, count, is_routed=False):
    chance, qubits = random.Random(seed), range(platform.settings["qubit_number"])
    pairs = list(platform.edges.values()) or [(0, 1)]
    names = ["x", "y", "x90", "y90", "i"] * 3 + ["cz"] * 8 + ["measure", "prepz"]
    return [
        (name, *(chance.sample(qubits, 2) if is_routed else chance.choice(pairs)))
        if name == "cz"
        else (name, chance.choice(qubits))
        for name in chance.choices(names, k=count)
    ]


@pytest.mark.parametrize("file", [*OURS, *CC_LIGHTS])
@pytest.mark.parametrize("policy", ["ASAP", "ALAP", "uniform"])
def test_the_decoded_times_are_the_schedule_and_break_no_rule(file, policy):
    platform = RawPlatform(file)
    program = program_of(file, gates := random_gates(platform, policy, 150))
    ops = played_by(program.emit("eqasm", schedule=policy), file)
    assert aligned(ops, platform) == aligned(schedule_of(program.emit("schedule", schedule=policy)), platform)
    assert len(ops) == len(gates)
    assert broken_rules(platform, ops) == []


@pytest.fixture(params=["cc_light.s7", "cc_light.s17", *SURFACES])
def surface(request, tmp_path):
    if not isinstance(request.param, str):
        return request.param
    (tmp_path / "platform.json").write_text(json.dumps(platform_data(request.param)))
    return tmp_path / "platform.json"


@pytest.mark.parametrize("level", [0, 2])
def test_routed_circuits_break_no_rule(surface, level):
    platform = RawPlatform(surface)
    program = program_of(surface, random_gates(platform, level, 100, is_routed=True))
    ops = played_by(program.emit("eqasm", level, mapper=True), surface)
    assert len(ops) > 50
    assert broken_rules(platform, ops) == []


def test_a_routed_circuit_still_computes_its_bits(surface):
    """The platforms have `cnot` and `swap`, so the decoded operations only move bits around."""
    platform, chance = RawPlatform(surface), random.Random(1)
    count = platform.settings["qubit_number"]
    gates = [("x", qubit) for qubit in range(0, count, 2)]
    gates += (("cnot", *chance.sample(range(count), 2)) for _ in range(40))
    for qubit in range(count):
        gates += ("barrier",), ("measure", qubit)

    def measured(steps):
        bits, found = [0] * count, []
        for name, *qubits in steps:
            if name == "swap":
                bits[qubits[0]], bits[qubits[1]] = bits[qubits[1]], bits[qubits[0]]
            elif name.startswith("meas"):
                found.append(bits[qubits[0]])
            elif name != "barrier":
                bits[qubits[-1]] ^= {"x": 1, "cnot": bits[qubits[0]]}[name]
        return found

    ops = played_by(program_of(surface, gates).emit("eqasm", mapper=True), surface)
    assert measured((op.name, *op.qubits) for op in ops) == measured(gates)


@pytest.mark.parametrize(
    ("rule", "ops"),
    [
        ("qubits", [(0, "cz", (0, 2)), (2, "cz", (2, 5))]),
        ("buffer", [(0, "x", (0,)), (1, "cz", (0, 2))]),
        ("topology", [(0, "cz", (0, 1))]),
        ("qwgs", [(0, "x", (0,)), (0, "y", (1,))]),
        ("meas_units", [(0, "measure", (0,)), (1, "measure", (2,))]),
        ("edges", [(0, "cz", (0, 2)), (2, "cz", (3, 1))]),
        ("detuned_qubits", [(0, "cz", (0, 2)), (1, "x", (3,))]),
    ],
)
def test_the_checker_sees_each_rule_broken(rule, ops):
    assert {found[0] for found in broken_rules(RawPlatform(TRANSMONS), [Played(*op) for op in ops])} == {rule}


@needs_corpus
@pytest.mark.parametrize("name", [*(f"buffers_{n}" for n in range(11)), *(f"latencies_{n}" for n in (0, 3, 4, 5))])
def test_buffers_and_latencies_give_the_times_that_openql_wrote(name):
    """In its other files, OpenQL adds a buffer between any two bundles after latencies have moved them."""
    file = CORPUS / "platforms/v0.8_test_cfg_cc_light_buffers_latencies.json"
    platform = RawPlatform(file)
    wanted = CcLight((CORPUS / f"eqasm/test_ccl_{name}.qisa").read_text(), platform).played
    text = program_of(file, [(op.name, *op.qubits) for op in wanted]).emit("eqasm", schedule="ASAP")
    assert aligned(CcLight(text, platform).played, platform) == aligned(wanted, platform)


@pytest.mark.parametrize("body", ["x $0; y $1; x $0; y $1;", "x $0; for int i in [1:3] { y $1; x $0; } y $1;"])
def test_a_buffer_holds_on_a_shared_generator(tmp_path, body):
    data, file = RawPlatform(TRANSMONS).data, tmp_path / "buffered.json"
    data["hardware_settings"]["mw_mw_buffer"] = 60
    file.write_text(json.dumps(data))
    times = [op.time for op in played_by(qstrata.emit(HEADER + body, "eqasm", file, 0), file)]
    assert min(later - earlier for earlier, later in pairwise(times)) == 4


@pytest.mark.parametrize("file", OURS)
@pytest.mark.parametrize(
    "body",
    [
        "box { x $0; y $0; x $0; } y $1; x $1; y $1; x $1;",
        "y $1; measure $1; box[2us] { x $0; box { y $0; } } x $0;",
        "x $0; delay[30ms] $0; x $0; y $1;",
    ],
)
def test_boxes_and_long_delays_keep_their_times(file, body):
    platform = RawPlatform(file)
    text, report = (qstrata.emit(HEADER + body, kind, file, 0) for kind in ("eqasm", "schedule"))
    assert aligned(played_by(text, file), platform) == aligned(schedule_of(report), platform)


def edited(folder, file, **instructions):
    data = RawPlatform(file).data
    for key, changes in instructions.items():
        data["instructions"][key] |= changes
    (folder / "edited.json").write_text(json.dumps(data))
    return folder / "edited.json"


@pytest.mark.parametrize("body", ["x $0; y $0; x $0;", "box { x $0; } y $0; x $0;", "x $0; box { y $0; x $0; }"])
def test_a_latency_does_not_reorder_the_gates_of_a_qubit(tmp_path, body):
    file = edited(tmp_path, TRANSMONS, x={"latency": 100}, y={"latency": 0})
    text, report = (qstrata.emit(HEADER + body, kind, file, 0) for kind in ("eqasm", "schedule"))
    platform = RawPlatform(file)
    assert [op.name for op in CcLight(text, platform).played] == ["x", "y", "x"]
    assert aligned(played_by(text, file), platform) == aligned(schedule_of(report), platform)


def test_a_box_of_fixed_length_is_not_opened(tmp_path):
    file = edited(tmp_path, TRANSMONS, x={"latency": 100}, y={"latency": 0})
    error = error_of(qstrata.emit, HEADER + "box[40ns] { x $0; y $0; }", "eqasm", file, 0)
    assert (error.place.line, "this box lasts 2 dt" in error.message) == (3, True)


def test_triggers_that_outlast_their_instruction_stay_apart_and_whole(tmp_path):
    file = edited(tmp_path, SPINS, **{"cz q0,q1": {"qumis_instr_kw": {"trigger_bit": 1, "trigger_duration": 30000}}})
    machine = Qumis(qstrata.emit(HEADER + "cz $0, $1; x $0; cz $0, $1;", "eqasm", file, 0), RawPlatform(file))
    assert [op.name for op in machine.played] == ["cz", "x", "cz"]
    assert [width for _, width, _ in machine.triggers] == [2047, 953] * 2


def test_more_masks_than_registers():
    chance, platform = random.Random(1), RawPlatform(TRANSMONS)
    layers = [sorted(chance.sample(range(7), chance.randint(1, 6))) for _ in range(120)]
    assert len(set(map(tuple, layers))) > 32
    body = "".join("".join(f"x ${qubit}; " for qubit in layer) + "barrier;\n" for layer in layers)
    ops = CcLight(qstrata.emit(HEADER + body, "eqasm", TRANSMONS, 0), platform).played
    assert [[op.qubits[0] for op in ops if op.time == time] for time in sorted({op.time for op in ops})] == layers


@pytest.mark.parametrize("file", OURS)
def test_nested_loops_stay_loops(file):
    body = "reset $0; for int i in [1:30] { x $0; for int j in [1:20] { y $0; x $1; } measure $0; } x $0;"
    text = qstrata.emit(HEADER + body, "eqasm", file, 0)
    ops = played_by(text, file)
    assert len(text.splitlines()) < 70
    assert [op.name for op in ops if op.qubits == (0,)] == ["prepz", *["x", *["y"] * 20, "measure"] * 30, "x"]
    assert broken_rules(RawPlatform(file), ops) == []


def test_qumis_runs_as_many_shots_as_the_platform_says():
    assert Qumis(qstrata.emit(HEADER + "x $0;", "qumis", SPINS), RawPlatform(SPINS)).shots == 1000


class RandomFeedback:
    """A program in OpenQASM and in Python. A barrier follows each gate, so that no level may remove it."""

    QUBITS = (0, 1, 2)

    def __init__(self, seed):
        self.chance, self.counters = random.Random(seed), 0
        self.qasm, self.python = self.block(2, 7, ())
        self.qasm = f"{HEADER}bit a; bit b; bit[3] c; uint[4] n; int[32] k;\n{self.qasm}"

    def condition(self, counters):
        at, number, sign = (
            self.chance.randrange(3),
            self.chance.randrange(5),
            self.chance.choice("== != < >= >".split()),
        )
        return self.chance.choice(
            [
                *[("a", "a"), ("!b", "not b"), ("a && b", "a and b"), ("a != b", "a != b")],
                *[(f"c[{at}]", f"c >> {at} & 1"), (f"c == {number}",) * 2, (f"n {sign} {number * 3}",) * 2],
                *[(f"k {sign} {(number - 2) * 400_000}",) * 2] * 2,
                *((f"{counter} {sign} 1",) * 2 for counter in counters),
            ]
        )

    def statement(self, depth, counters):
        chance = self.chance
        qubit, bit, at, gate = chance.choice(self.QUBITS), chance.choice("ab"), chance.randrange(3), chance.choice("xy")
        simple = [
            *[(f"{gate} ${qubit}; barrier ${qubit};", f"play('{gate}', {qubit})")] * 3,
            ("cz $0, $2; barrier $0, $2;", "play('cz', 0, 2)"),
            *[(f"{bit} = measure ${qubit}; barrier ${qubit};", f"{bit} = measure({qubit})")] * 2,
            (f"c[{at}] = measure ${qubit}; barrier ${qubit};", f"c = c & ~(1 << {at}) | measure({qubit}) << {at}"),
            (f"n += {5 + at};", f"n = (n + {5 + at}) % 16"),
            (f"k += {(at - 1) * 700_000 + 1};", f"k += {(at - 1) * 700_000 + 1}"),
            ("b ^= a;", "b ^= a"),
        ]
        if not depth or chance.random() < 0.5:
            return chance.choice(simple)
        kind, self.counters = chance.choice(["if", "if", "if", "for", "while", "break", "box"]), self.counters + 1
        name, (test, truth) = f"i{self.counters}", self.condition(counters)
        text, code = self.block(depth - 1, 3, (*counters, name) if kind == "for" else counters)
        code = code.replace("\n", "\n ")
        if kind == "if":
            other, alternative = self.block(depth - 1, chance.randrange(3), counters)
            alternative = alternative.replace("\n", "\n ")
            return f"if ({test}) {{ {text} }} else {{ {other} }}", f"if {truth}:\n {code}\nelse:\n {alternative}"
        if kind == "for":
            return f"for int[32] {name} in [0:{at + 1}] {{ {text} }}", f"for {name} in range({at + 2}):\n {code}"
        if kind == "break":
            return (
                f"for int[32] {name} in [0:2] {{ {text} if ({test}) break; }}",
                f"for _ in range(3):\n {code}\n if {truth}: break",
            )
        if kind == "box":
            return f"box {{ {text} }}", f"if True:\n {code}"
        return (
            f"while ({bit}) {{ {text} {bit} = measure $3; barrier $3; }}",
            f"while {bit}:\n {code}\n {bit} = measure(3)",
        )

    def block(self, depth, count, counters):
        parts = [self.statement(depth, counters) for _ in range(count)]
        return "\n".join(text for text, _ in parts), "\n".join([*(code for _, code in parts), "pass"])

    @staticmethod
    def outcomes(seed):
        """Each qubit has its own, since measurements of different qubits may change places."""
        chances = [random.Random(seed * 4 + qubit) for qubit in range(4)]
        return lambda qubit: int(chances[qubit].random() < (0.4 if qubit == 3 else 0.6))

    def wanted(self, seed):
        found, outcome = defaultdict(list), self.outcomes(seed)

        def play(name, *qubits):
            for qubit in qubits:
                found[qubit].append(name)

        def measure(qubit):
            play("measure", qubit)
            return outcome(qubit)

        exec(self.python, dict.fromkeys("abcnk", 0) | {"play": play, "measure": measure})
        return found


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", 20))))
def test_cc_light_follows_the_branches_and_loops_of_the_source(seed, level):
    program, platform = RandomFeedback(seed), RawPlatform(TRANSMONS)
    text = qstrata.emit(program.qasm, "eqasm", TRANSMONS, level)
    for shot in range(6):
        ops, found = played_by(text, TRANSMONS, outcome=program.outcomes(shot)), defaultdict(list)
        for op in ops:
            for qubit in op.qubits:
                found[qubit].append(op.name)
        assert found == program.wanted(shot), program.qasm
        assert broken_rules(platform, ops) == [], program.qasm


@pytest.mark.parametrize(("results", "flips"), [([0], 0), ([1, 0], 1), ([1, 1, 1, 0], 3)])
def test_a_loop_of_the_builder_repeats_until_it_measures_zero(results, flips):
    platform = ql.Platform("platform", str(TRANSMONS))
    program, kernel = ql.Program("reset", platform, 1, 2), ql.Kernel("attempt", platform, 1, 2)
    bit, zero = ql.CReg(0), ql.CReg(1)
    kernel.classical(zero, ql.Operation(0))
    kernel.gate("measure", [0], bit)
    kernel.condgate("x", [0], "COND_UNARY", [0])
    program.add_do_while(kernel, ql.Operation(bit, "!=", zero))
    given = cycle(results)
    ops = played_by(program.emit("eqasm"), TRANSMONS, outcome=lambda qubit: next(given))
    assert [op.name for op in ops] == ["measure", "x"] * flips + ["measure"]


@pytest.mark.parametrize(
    ("target", "kind", "body", "words"),
    [
        (SPINS, "eqasm", "bit b = measure $0;\nif (b) x $1;", "QuMIS cannot express feedback"),
        (SPINS, "eqasm", "bit b = measure $0;\nwhile (b) b = measure $0;", "QuMIS cannot express feedback"),
        (TRANSMONS, "qumis", "\nx $0;", "QuMIS cannot express 'x'"),
        ("cc_light", "eqasm", "\nrx(0.3) $0;", "CC-Light cannot express 'r"),
        (TRANSMONS, "eqasm", "\ninput bool b; if (b) x $0;", "CC-Light cannot express inputs"),
        (TRANSMONS, "eqasm", "extern f(bit); bit b = measure $0;\nf(b);", "CC-Light cannot express inputs, externs"),
        (TRANSMONS, "eqasm", "bit[2] c; c[0] = measure $0; int[32] n = int[32](c[0]);\nif (n * n == 1) x $0;", "'mul'"),
        (TRANSMONS, "eqasm", "bit b = measure $0;\nif (float(b) > 0.5) x $0;", "CC-Light cannot express"),
        (TRANSMONS, "eqasm", "\nrx(0.3) $0;", "rx"),
    ],
)
def test_what_an_instruction_set_lacks_is_an_error_at_its_line(target, kind, body, words):
    error = error_of(qstrata.emit, HEADER + body, kind, target)
    assert words in error.message
    assert error.place.line == 4


def test_eqasm_needs_a_platform():
    assert "needs an OpenQL platform" in error_of(qstrata.emit, HEADER + "x $0;", "eqasm", "line:2").message


@pytest.mark.parametrize(("file", "pair"), [(TRANSMONS, "$0, $2"), (SPINS, "$0, $1")])
def test_the_trace_and_the_diagram_have_both_times(tmp_path, capsys, file, pair):
    source, platform = tmp_path / "a.qasm", RawPlatform(file)
    source.write_text(f"{HEADER}reset $0;\nx $0;\ncz {pair};\nbit b = measure $0;\n")
    status, table, _ = command(capsys, "run", source, "--target", file, "-O0", "--trace")
    rows = [re.split(" {2,}", line.strip()) for line in table.splitlines()[1:]]
    played = decode(qstrata.emit(source, "eqasm", file, 0), platform).played
    assert (status, [row[5].partition(":")[0] for row in rows]) == (0, ["3", "4", "5", "6"])
    assert [int(row[0]) for row in rows] == [op.time for op in schedule_of(qstrata.emit(source, "schedule", file, 0))]
    assert [int(row[3]) - int(rows[0][3]) for row in rows] == [op.time - played[0].time for op in played]

    assert command(capsys, "draw", source, "--target", file, "--by", "channel", "-o", tmp_path / "a.svg")[0] == 0
    picture = (tmp_path / "a.svg").read_text()
    channels = ["awg0", "marker1", "marker2", "marker4"] if platform.is_qumis else ["q0", "q2"]
    assert all(f">{text}<" in picture for text in (*channels, "as scheduled, before compensation"))
