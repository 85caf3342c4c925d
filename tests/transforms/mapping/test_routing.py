"""Placement and routing on random devices."""

from dataclasses import replace
from random import Random

import pytest
from harness import HEADER, assert_same, compiled, emit, error_of, of_module, of_source, of_streams, target_file
from hypothesis import given, settings
from hypothesis import strategies as st

import qstrata
from qstrata._driver.pipeline import pass_class
from qstrata.dialects.qasm.attributes import LayoutAttr
from qstrata.target.names import named_target
from qstrata.transforms.mapping.search.chip import Chip
from qstrata.transforms.mapping.search.searches import STRATEGIES, Searcher
from qstrata.transforms.mapping.search.tasks import Task


def write_target(folder, qubits, couplings, **keys):
    return target_file(folder, qubits=qubits, couplings=couplings, **keys)


def pairs_used(module):
    gates = (op for op in module.walk() if op.name == "qasm.gate" and len(op.qubits) == 2)
    return [sorted(qubit.owner.index.data for qubit in op.qubits) for op in gates]


def random_device(random, size):
    """Connected: a tree, and perhaps a few couplings more."""
    names = random.sample(range(size), size)
    pairs = [(random.randrange(qubit), qubit) for qubit in range(1, size)]
    pairs += (tuple(sorted(random.sample(range(size), 2))) for _ in range(random.randrange(3)))
    return [[names[a], names[b]] for a, b in dict.fromkeys(pairs)]


def nested_program(random, qubits):
    budget = iter(range(4))

    def statement(depth, in_loop, in_routine):
        a, b, c = (f"q[{index}]" for index in random.sample(range(qubits), 3))
        gates = [f"ry({random.random():.2f}) {a}; cx {a}, {b};", f"cx {a}, {b};", f"cz {a}, {b};", f"cp(w) {a}, {b};"]
        gates += [
            f"swap {a}, {b};",
            f"cx {a}, {b}; rz(w * k) {b}; cx {a}, {b};",
            f"ccx {a}, {b}, {c};",
            f"sx {a};",
            f"t {a};",
        ]
        luck = random.random()
        if luck < 0.08 and next(budget, None) is not None:
            return f"m = measure {a}; k += int(m);"
        if luck < 0.16:
            exits = ["break;", "continue;"] * in_loop + ["return k;"] * in_routine
            others = [f"barrier {a}, {b};", f"cx q[k % 2], q[{random.randrange(2, qubits)}];"]
            return random.choice([*(f"if (m) {way}" for way in exits), *others])
        if luck > 0.35 or not depth:
            return random.choice(gates)

        def block(in_loop=in_loop):
            return (
                "{ " + " ".join(statement(depth - 1, in_loop, in_routine) for _ in range(random.randint(1, 4))) + " }"
            )

        return random.choice(
            [
                lambda: f"if (m) {block()}",
                lambda: f"if (k % 2 == 0) {block()} else {block()}",
                lambda: f"switch (k) {{ case 0 {block()} case 1 {block()} default {block()} }}",
                lambda: f"for int i{depth} in [0:1 + int(m)] {block(True)}",
                lambda: f"{{ int n = 0; while (n < 2) {{ n += 1; {block(True)} }} }}",
                lambda: f"box {block()}",
                lambda: "x q[0];" if in_routine else "k = routine(q, m, k, w);",
            ]
        )()

    return f"""{HEADER}input float w;
    def routine(qubit[{qubits}] q, bit m, int k, float w) -> int {{ {" ".join(statement(1, False, True) for _ in range(4))} return k + 1; }}
    qubit[{qubits}] q; int k; h q[0]; ry(1) q[1]; cx q[1], q[2]; bit m = measure q[0];
    {" ".join(statement(2, False, False) for _ in range(random.randint(5, 25)))} bit[{qubits}] c = measure q;"""


@given(random=st.randoms(use_true_random=True))
def test_every_gate_is_on_a_coupling_and_the_distribution_is_kept(tmp_path_factory, random):
    qubits = random.randint(4, 6)
    source, couplings = nested_program(random, qubits), random_device(random, size := qubits + random.randrange(4))
    device = random.choice(["transmon-cz", "transmon-cr"])
    target = write_target(tmp_path_factory.mktemp("device"), size, couplings, device=device)
    options = {"optimize": random.choice([0, 1, 2, 2, 3]), "objective": random.choice(["gates", "duration"])}
    module = compiled(source, "gates", target=target, **options)
    allowed = couplings + [pair[::-1] for pair in couplings] * (device == "transmon-cz")
    gates = (op for op in module.walk() if op.name == "qasm.gate" and len(op.qubits) == 2)
    assert all([qubit.owner.index.data for qubit in op.qubits] in allowed for op in gates)
    assert_same(of_module(module, {"w": 0.7}), of_source(source, {"w": 0.7}))


@settings(max_examples=settings().max_examples // 2)
@given(st.randoms(use_true_random=True), st.booleans(), st.integers(1, 9))
def test_the_compiled_kernel_takes_the_same_steps(random, is_timed, width):
    target = replace(named_target("full:9", 9), couplings=tuple(map(tuple, random_device(random, 9))))
    tasks = [Task(tuple(random.sample(range(7), 2)), (at // 3, at // 3), 1, 1, True) for at in range(40)]
    found = []
    for gates in (1, 10**6):
        searcher = Searcher(Chip(target, [], (), 7), 7, gates, 2, 0, is_timed, True)
        assert searcher.engine.is_compiled == (gates > 1)
        found.append(
            searcher.search(searcher.problem(tasks, STRATEGIES[1]), range(7), width, 5, {2, 3}, {1, 2}, room=9)
        )
    assert found[0] == found[1]


def cost(body, target, **options):
    return emit(f"{HEADER}{body}", "stats", target=target, **options)["two_qubit_gates"]


@pytest.mark.parametrize(
    "body, target, layout, gates",
    [
        # A swap that merges with a gate adds one.
        ("qubit[3] q; cx q[0], q[1]; h q; cx q[1], q[2]; h q; cx q[2], q[0];", "line:3", None, 4),
        # The gates commute, so the one that needs the swap goes last.
        ("qubit[3] q; cz q[0], q[2]; cz q[0], q[1]; cz q[1], q[2];", "line:3", "0,1,2", 4),
        # A move into an unused qubit adds two.
        ("qubit[2] q; crz(0.3) q[0], q[1];", "line:3", "0,2", 4),
        # A bridge adds three, and leaves the qubits where the rest wants them.
        ("qubit[3] q; cx q[0], q[2]; barrier q; cx q[0], q[1]; barrier q; cx q[1], q[2];", "line:3", "0,1,2", 6),
    ],
)
def test_what_the_router_knows(body, target, layout, gates):
    assert cost(body, target, layout=layout) == gates
    qstrata.emit(HEADER + body, "stats", target, layout=layout, verify=True)


def test_an_unused_qubit_is_not_taken_for_zero_unless_the_target_says_so(tmp_path):
    target = write_target(tmp_path, 3, [[0, 1], [1, 2]], first_state="unknown")
    assert (cost(body := "qubit[2] q; ch q[0], q[1];", target, layout="0,2"), cost(body, "line:3", layout="0,2")) == (
        4,
        3,
    )


def test_the_swaps_of_a_loop_stand_in_front_of_it():
    source = f"{HEADER}input int n; qubit[5] q; for int i in [1:n] {{ cx q[0], q[4]; h q; cx q[4], q[2]; h q; }}"
    (loop,) = (
        op for op in compiled(source, "gates", target="line:5", layout="0,1,2,3,4").ops if op.name == "classical.for"
    )
    assert len(pairs_used(loop)) == 2


def test_branches_that_move_alike_need_not_move_back():
    side = "cx q[0], q[1]; h q; cx q[1], q[2]; h q; cx q[2], q[0];"
    body = f"input bool b; qubit[3] q; if (b) {{ {side} }} else {{ t q; {side} }}"
    assert cost(body, "line:3") == 8


@pytest.mark.parametrize(
    "statement",
    ["box { cx q[0], q[3]; h q; cx q[3], q[1]; h q; cx q[1], q[4]; h q; cx q[4], q[0]; }", "g q[0], q[3], q[1], q[4];"],
)
def test_noswap_gets_a_layout_that_needs_none(statement):
    ring = "gate g a, b, c, d { cx a, b; h b; cx b, c; h c; cx c, d; h d; cx d, a; }"
    source = f"{HEADER}{ring} qubit[5] q; h q; t q;\n@openqasm.noswap\n{statement} bit[5] c = measure q;"
    module = compiled(source, "gates", target="grid:3x3", layout="0,2,4,6,8", optimize=1)
    marked = [op for op in module.ops if "qasm.annotations" in op.attributes]
    ops = list(module.ops)
    inside = ops[ops.index(next(op for op in marked if pairs_used(op))) : ops.index(marked[-1]) + 1]
    assert sum(len(pairs_used(op)) for op in inside) == 4
    assert_same(of_module(module), of_source(source))
    assert "noswap" in error_of(compiled, source, "gates", target="line:5").message


def test_the_objective_of_duration_avoids_a_slow_coupling(tmp_path):
    gates = {"U": {"duration": 1}, "cx": {"duration": 10}, "cx 0 1": {"duration": 500}, "cx 1 0": {"duration": 500}}
    target = write_target(tmp_path, 6, [[q, (q + 1) % 6] for q in range(6)], device=None, dt=1e-9, gates=gates)
    for layout in ("0,3", "3,0", "1,4"):
        source = f"{HEADER}qubit[2] q; ch q[0], q[1];"
        assert emit(source, "schedule", target=target, layout=layout, objective="duration")["duration"] < 100


def clifford_program(random, qubits):
    """A random circuit, a teleportation of three of its qubits, and the circuit undone."""
    steps = [(random.choice(["h", "s", "x"]), [random.randrange(qubits)]) for _ in range(2 * qubits)]
    steps += [
        (random.choice(["cx", "cz"]), [at % qubits, (at + random.randint(1, 9)) % qubits]) for at in range(2 * qubits)
    ]
    random.shuffle(steps)
    ones = random.sample(range(qubits), qubits // 3)

    def lines(steps, spell):
        return "".join(f"{name} {', '.join(map(spell, operands))};\n" for name, operands in steps)

    moved = "".join(
        f"h a[{i}]; cx a[{i}], b[{i}]; cx q[{i}], a[{i}]; h q[{i}]; m = measure q[{i}]; if (m) z b[{i}]; m = measure a[{i}]; if (m) x b[{i}];\n"
        for i in range(3)
    )
    undone = [("sdg" if name == "s" else name, operands) for name, operands in reversed(steps)]
    source = f"""{HEADER}qubit[{qubits}] q; qubit[3] a; qubit[3] b; bit m; output bit[{qubits}] c; let r = b ++ q[3:{qubits - 1}];
    {lines([("x", [qubit]) for qubit in ones] + steps, "q[{}]".format)} barrier q; {moved} {lines(undone, "r[{}]".format)} c = measure r;"""
    return source, "".join(str(int(qubit in ones)) for qubit in reversed(range(qubits)))


@pytest.mark.parametrize("level", [2, 3])
def test_a_hundred_qubits_with_feedback_on_heavy_hex(level):
    source, answer = clifford_program(Random(level), 94)
    assert qstrata.compile(source, "heavy-hex:7", level).run(6, seed=1).histogram("c") == {answer: 6}


STAR = "cx r[0], r[1]; h r[0]; cx r[0], r[2];"


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize(
    "statement",
    [
        "def f(qubit[3] r) {{ {} }}\n@openqasm.noswap\nf(r);",
        "@openqasm.noswap\ndef f(qubit[3] r) {{ {} }}\nf(r);",
        "@openqasm.noswap\nif (true) {{ {} }}",
        "@openqasm.noswap\nfor int i in [0:0] {{ h r[i]; {} }}",
        "def f(qubit[3] r, bool b) {{\n@openqasm.noswap\nif (b) {{ {} }} }} f(r, true);",
    ],
)
def test_noswap_holds_for_all_that_its_statement_becomes(statement, level):
    options = {"target": "line:3", "layout": "0,1,2", "optimize": level}
    module = compiled(f"{HEADER}qubit[3] r; x r;\n{statement.format(STAR)}", "gates", **options)
    marked = ["qasm.annotations" in op.attributes for op in module.ops if pairs_used(op)]
    assert marked == sorted(marked) and sum(marked) == 2
    triangle = f"{HEADER}qubit[3] r;\n{statement.format(STAR + 'cx r[1], r[2];')}"
    assert "noswap" in error_of(compiled, triangle, "gates", **options).message


@pytest.mark.parametrize(
    "copies",
    [
        "for int i in [1:3] {\n@openqasm.noswap\ncx q[0], q[i]; }",
        "def f(qubit a, qubit b) {\n@openqasm.noswap\ncx a, b; } f(q[0], q[1]); f(q[0], q[2]); f(q[0], q[3]);",
    ],
)
def test_swaps_may_stand_between_the_copies_of_a_statement_under_noswap(copies):
    source = f"{HEADER}qubit[4] q; h q[0]; {copies} bit[4] c = measure q;"
    assert_same(of_module(compiled(source, "gates", target="line:4")), of_source(source))


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("barrier", ["barrier q;", ""])
def test_an_experiment_runs_on_the_qubit_that_it_was_given(barrier, level):
    experiment = f"x q[1]; delay[500ns] q[1]; c[1] = measure q[1]; {barrier}"
    source = f"{HEADER}qubit[3] q; bit[3] c; {experiment} h q[0]; cx q[0], q[2]; c[0] = measure q[0];"
    text = emit(source, "qasm3", target="line:3", layout="0,1,2", optimize=level)
    assert all(part in text[: text.index("cz ")] for part in ("x $1;", "[500ns] $1;", "measure $1;"))


@settings(max_examples=20)
@given(st.randoms(use_true_random=False))
def test_the_first_layout_says_where_each_qubit_first_acts(random):
    gates = "".join("h q[{0}]; cx q[{0}], q[{1}];".format(*random.sample(range(4), 2)) for _ in range(6))
    source = f"{HEADER}qubit[4] q; {gates} bit[4] c = measure q;"
    module = compiled(source, "source")
    passes = [("attach-target", {"target": "line:6"}), ("resolve-qubits", {}), ("place-qubits", {"layout": "0,5,2,3"})]
    for name, options in [*passes, ("route-qubits", {"optimize": True})]:
        pass_class(name)(**options).apply(None, module)
    first = next(op for op in module.ops if op.name == "qasm.gate")
    initial = LayoutAttr.find(module).initial
    assert first.call.name == "h" and first.qubits[0].owner.index.data in initial


@pytest.mark.parametrize(
    "body", ["qubit[2] q; cx q[0], q[1];", "qubit[3] q; cz q[0], q[1]; cz q[1], q[2]; cz q[0], q[2];"]
)
def test_placement_for_duration_keeps_off_slow_couplings(body, tmp_path):
    slow = {f"cz {pair}": {"duration": 900} for pair in ("0 1", "0 3")}
    gates = {"U": {"duration": 1}, "cz": {"duration": 100}} | slow
    target = write_target(tmp_path, 4, [[0, 1], [1, 2], [2, 3], [3, 0]], device=None, dt=1e-9, gates=gates)
    assert emit(HEADER + body, "schedule", target=target, objective="duration")["duration"] < 900


def test_routing_for_duration_takes_a_quick_detour(tmp_path):
    slow = {f"cz {pair}": {"duration": 900} for pair in ("0 1", "1 2")}
    gates = {"U": {"duration": 1}, "cz": {"duration": 100}} | slow
    target = write_target(tmp_path, 5, [[q, (q + 1) % 5] for q in range(5)], device=None, dt=1e-9, gates=gates)
    source = f"{HEADER}qubit[2] q; cx q[0], q[1];"
    assert emit(source, "schedule", target=target, layout="0,2", objective="duration")["duration"] < 900


def test_a_layer_of_commuting_gates_does_not_become_a_staircase():
    layers = "".join(f"cp(0.3) q[{at}], q[{at + 1}];" for at in (*range(0, 15, 2), *range(1, 15, 2)))
    source = f"{HEADER}qubit[16] q; h q; {layers} cp(0.3) q[0], q[2]; h q; bit[16] c = measure q;"
    assert emit(source, "stats", target="line:16")["depth"] < 1.5 * emit(source, "stats")["depth"]


def test_the_idle_qubits_that_swaps_pass_through_do_not_fill_the_emulator():
    body = "qubit[3] q; U(1, 2, 3) q; cx q[0], q[1]; cx q[1], q[2]; ry(1) q; cx q[0], q[2]; bit[3] c = measure q;"
    assert_same(of_streams(HEADER + body, target="line:60", layout="0,30,59"), of_source(HEADER + body))
