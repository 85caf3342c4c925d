"""Stretches: the paper's closed forms, a plain solver as an oracle, and stretchy gates."""

import json
import math

import numpy as np
import pytest
from harness import HEADER, ROOT, assert_printing_keeps_meaning, chance_of, compiled, emit, error_of, of_streams
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import qstrata
from qstrata._driver.pipeline import pass_class
from qstrata.backends.reports.schedule import schedule
from qstrata.transforms.scheduling.solver.lexicographic import Conflict, Program

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

durations = st.integers(1, 400)


@pytest.fixture(scope="module")
def timed(tmp_path_factory):
    file = tmp_path_factory.mktemp("targets") / "timed.json"

    def save(gates):
        entries = {name: {"duration": duration} for name, duration in gates.items()}
        file.write_text(json.dumps({"format": 1, "qubits": 6, "dt": 1e-9, "gates": entries}))
        return str(file)

    return save


@given(x=st.integers(1, 90), y=st.integers(1, 90), first=durations, second=durations, u=durations)
def test_equations_6_to_10_of_the_paper(timed, x, y, first, second, u):
    source = f"""{HEADER}stretch s; stretch t; stretch r;
        duration start = s - .5 * durationof({{x $0;}});
        duration middle = s - .5 * durationof({{x $0;}}) - .5 * durationof({{y $0;}});
        duration last = s - .5 * durationof({{y $0;}});
        box {{
          delay[start] $0; x $0; delay[middle] $0; y $0; delay[middle] $0; x $0; delay[middle] $0; y $0; delay[last] $0;
          delay[t] $1; cx $2, $3; cx $1, $2; h $3; delay[r] $3;
        }}"""
    target = timed({"x": x, "y": y, "cx 2 3": first, "cx 1 2": second, "h": u})
    found = emit(source, "schedule", target=target)
    if first + second >= 5 * (x + y) / 2 and second >= u:
        assert found["stretches"] == pytest.approx({"s": (first + second) / 5, "t": first, "r": second - u})
    # Where the paper's problem has no answer, the block grows.
    assert found["duration"] == math.floor(max(first + max(second, u), 5 * (x + y) / 2) + 0.5)


@given(left=durations, right=durations, is_reversed=st.booleans())
def test_equations_11_to_13_of_the_paper(timed, left, right, is_reversed):
    declared = "".join(f"stretch {name};" for name in ("dcba" if is_reversed else "abcd"))
    source = f"{HEADER}{declared} delay[a] $0; delay[b] $1; h $0; h $1; delay[c] $0; delay[d] $1;"
    slack, none = [max(0, right - left), max(0, left - right)], [0, 0]
    wanted = dict(zip("abcd", slack + none if is_reversed else none + slack, strict=True))
    assert emit(source, "schedule", target=timed({"h 0": left, "h 1": right}))["stretches"] == wanted


@settings(max_examples=2 * settings().max_examples)
@given(st.randoms(use_true_random=True))
def test_the_batched_solver_agrees_with_one_solve_for_each_unknown(random):
    times, shares = random.randint(2, 7), random.random() < 0.4
    edges = [(a, a + 1) for a in range(times - 1)] + [sorted(random.sample(range(times), 2)) for _ in range(times)]
    count, rows = times, [({0: 1.0}, 0.0, True), ({times - 1: 1.0}, -2000.0, True)]
    for a, b in edges:
        terms = {b: 1.0, a: -1.0}
        for _ in range(random.choice([0, 1, 1, 2])):
            terms[count], count = -float(random.randint(1, 3)), count + 1
            if shares and count > times + 1:
                terms[random.randrange(times, count - 1)] = -1.0
        rows.append((terms, -float(random.randint(0, 90)), len(terms) > 2))
    order = random.sample(range(times, count), count - times)
    program = Program(count)
    for terms, constant, is_zero in rows:
        program.require(dict(terms), constant, is_zero)

    def dense(is_zero):
        chosen = [row for row in rows if row[2] == is_zero]
        matrix = np.array([[-terms.get(n, 0) for n in range(count)] for terms, _, _ in chosen]).reshape(-1, count)
        return matrix, [constant for _, constant, _ in chosen]

    bounds = [(0, None)] * count
    if not linprog(np.zeros(count), *dense(False), *dense(True), bounds).success:
        with pytest.raises(Conflict):
            program.minimize({})
        return
    program.minimize({})
    program.minimize_in_turn(order)
    for unknown in order:
        least = linprog(np.eye(count)[unknown], *dense(False), *dense(True), bounds).fun
        assert program.values[unknown] == pytest.approx(least, abs=1e-3)
        bounds[unknown] = (0, program.values[unknown] + 1e-6)
    for terms, constant, is_zero in rows:
        value = constant + sum(weight * program.values[unknown] for unknown, weight in terms.items())
        assert value == pytest.approx(0, abs=1e-6) if is_zero else value > -1e-6


@given(random=st.randoms(use_true_random=True), policy=st.sampled_from(["alap", "asap"]))
def test_a_policy_stated_as_stretches_gives_the_schedule_of_that_policy(timed, random, policy):
    gates = [random.choice(["x ${};", "sx ${};", "cz ${}, ${};", "barrier ${}, ${};"]) for _ in range(30)]
    source = HEADER + "".join(gate.format(*random.sample(range(6), 2)) for gate in gates)
    target = timed({name: random.randint(5, 90) for name in ("x", "sx", "cz")})
    module, other = compiled(source, "gates", target=target, optimize=0), {"alap": "asap", "asap": "alap"}[policy]
    for name, chosen in (("insert-stretches", policy), ("resolve-stretches", other), ("schedule", other)):
        pass_class(name)(chosen).apply(None, module)
        module.verify()

    def times(report):
        return sorted((op["qubits"], op["start"], op["name"]) for op in report["ops"] if op["name"] != "delay")

    assert times(schedule(module)) == times(emit(source, "schedule", target=target, optimize=0, schedule=policy))


def test_the_number_of_solves_does_not_grow_with_the_number_of_stretches(timed, monkeypatch):
    import scipy.optimize

    solves, counts = [], []
    monkeypatch.setattr(scipy.optimize, "linprog", lambda *given, **named: solves.append(1) or linprog(*given, **named))
    for layers in (2, 20):
        layer = "stretch a{0}; stretch b{0}; cz $0, $1; delay[a{0}] $2; delay[a{0}] $3; x $2; x $3; delay[b{0}] $2; barrier;"
        emit(
            HEADER + "".join(map(layer.format, range(layers))),
            "schedule",
            target=timed({"x": 20, "cz": 70}),
            optimize=0,
        )
        counts.append(len(solves) - sum(counts))
    assert counts[0] == counts[1] <= 6


def test_a_conflict_names_only_the_stretches_in_it():
    source = f"{HEADER}stretch a; stretch b; stretch c;\ndelay[a] $0;\ndelay[a] $1; x $1;\ndelay[b] $2;\ndelay[c] $3;"
    assert error_of(qstrata.compile, source).message.endswith("stretch a fits the timing of every qubit (lines 4, 5)")


ECHO = "gate echo q { stretch a; duration half = a - durationof({x q;}) / 2; delay[half] q; x q; delay[half] q; }"


@pytest.mark.parametrize(
    ("body", "starts"),
    [
        ("echo $0; delay[200ns] $1;", [88]),
        ("echo[100ns] $0; echo[60ns] $0;", [38, 118]),
        ("gate twice q { echo[50ns] q; echo q; } twice $0; delay[150ns] $1;", [13, 88]),
        ("stretch g; gate late q { delay[g] q; x q; } late $0; late $0; delay[100ns] $1;", [26, 76]),
    ],
)
def test_stretches_in_a_gate_take_part_in_the_block_of_its_call(body, starts):
    source = f"{HEADER}{ECHO} {body}"
    assert [op["start"] for op in emit(source, "schedule")["ops"] if op["name"] == "x"] == starts
    assert_printing_keeps_meaning(f"{source} bit c = measure $0;")


ROTARY = """defcal rotary(float amplitude, duration d) q { play(frameof(drive_ch(q)), constant(amplitude, d)); }
    stretch g; cz $0, $1; rotary(0.25)[g] $2; rotary({})[2 * g] $2; rotary(0.25)[g] $2; barrier; bit c = measure $2;"""


@pytest.mark.parametrize(("middle", "turns"), [(-0.25, 0), (0.25, 0.75), (0, 0.375)])
def test_a_stretchy_pulse_lasts_as_long_as_its_stretch(middle, turns):
    source = HEADER + ROTARY.replace("{}", str(middle))
    ops = [(op["start"], op["duration"]) for op in emit(source, "schedule")["ops"] if op["name"] == "rotary"]
    assert ops == [(0, 15), (15, 30), (45, 15)]
    assert chance_of(of_streams(source), c=1) == pytest.approx(math.sin(math.pi * turns) ** 2, abs=1e-6)
    assert_printing_keeps_meaning(source)


def test_a_stretchy_gate_of_a_target_with_no_pulses(timed):
    source = f"{HEADER}opaque rotary(a) q; stretch g; cz $0, $1; rotary(1)[g] $2; rotary(-1)[3 * g] $2;"
    for least, lengths in ((0, [20, 60]), (30, [30, 90])):
        ops = emit(source, "schedule", target=timed({"cz": 80, "rotary": least}))["ops"]
        assert [op["duration"] for op in ops if op["name"] == "rotary"] == lengths


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("input int i; qubit[2] q; stretch g; delay[g] q[i];", "chosen at run time"),
        ("x[50ns] $0;", "cannot take a duration"),
        ("defcal g q { } g[50ns] $0;", "takes no duration"),
        ("defcal g(duration d) q { } g $0;", "needs a duration"),
        ("defcal g(duration d) q { delay[2 * d] q; } g[50ns] $0;", "its calibration takes 100"),
        (f"{ECHO} inv @ echo $0;", "a modifier on a gate that contains delays"),
        (f"{ECHO} echo[10ns] $0;", "no value of stretch a fits"),
    ],
)
def test_what_cannot_stretch_is_refused(body, message):
    assert message in error_of(qstrata.compile, HEADER + body).message


def test_the_length_of_a_calibrated_gate_by_its_name():
    source = f"{HEADER}defcal g $1 {{ delay[70ns] $1; }} delay[2 * lengthof(g)] $0;"
    assert emit(source, "schedule")["duration"] == 140


def test_swaps_stand_in_front_of_a_box_and_leave_its_timing_alone():
    triangle = "cz q[0], q[1]; cz q[1], q[2]; cz q[2], q[0]; cz q[2], q[3]; cz q[3], q[1];"
    for pair in ("q[0], q[1]", "q[0], q[2]", "q[0], q[3]"):
        source = (
            f"{HEADER}qubit[4] q; {triangle} box[260ns] {{ stretch a; delay[a] {pair}; cz {pair}; delay[a] {pair}; }}"
        )
        found = emit(source, "schedule", target="line:4")
        assert found["stretches"] == {"a": 100}


@pytest.mark.parametrize(("gate", "length"), [("cz", 60), ("cx", 108), ("ctrl @ x", 108)])
def test_a_centred_gate_stays_centred_when_it_is_decomposed(gate, length):
    source = f"{HEADER}stretch a; box[400ns] {{ delay[a] $0; delay[a] $1; {gate} $0, $1; delay[a] $0; delay[a] $1; }}"
    assert emit(source, "schedule")["stretches"] == {"a": (400 - length) / 2}


def test_other_gates_make_room_for_an_echo_on_their_generator():
    body = "delay[a] $0; x $0; delay[a] $0;" + "sx $1; cz $1, $2;" * 3 + "sx $1;"
    found = emit(
        f"{HEADER}stretch a; box[400ns] {{ {body} }}", "schedule", target=str(ROOT / "examples/electronics.json")
    )
    assert found["stretches"] == {"a": 188}
    assert not [op for op in found["ops"] if op["name"] == "sx" and 188 - 24 < op["start"] < 212]


@pytest.mark.parametrize("body", ["for int i in [1:4] { delay[a] $0; x $0; }", "wait($0, a);"])
def test_a_stretch_that_cannot_fill_its_box_gets_a_warning(body):
    with pytest.warns(qstrata.SourceWarning, match="does not fill the box"):
        qstrata.compile(f"{HEADER}def wait(qubit q, duration d) {{ delay[d] q; }} stretch a; box[1us] {{ {body} }}")
