"""Schedules and stretches, against times worked out from the gates' durations."""

import json
import math
from itertools import pairwise

import pytest
from harness import HEADER, chance_of, emit, error_of, of_streams
from hypothesis import given
from hypothesis import strategies as st

import qstrata


def timed_target(folder, **durations):
    file = folder / "timed.json"
    gates = {name.replace("_", " "): {"duration": samples} for name, samples in durations.items()}
    file.write_text(json.dumps({"format": 1, "qubits": 4, "dt": 1e-9, "gates": gates}))
    return str(file)


@pytest.fixture
def schedule(tmp_path):
    target = timed_target(tmp_path, x=20, y=40, cx=320)
    return lambda body, **options: emit(HEADER + body, "schedule", target=target, optimize=0, **options)


def starts(report, name):
    return [op["start"] for op in report["ops"] if op["name"] == name]


@given(random=st.randoms(use_true_random=True), policy=st.sampled_from(["alap", "asap"]))
def test_no_overlap_and_nothing_could_move_further(tmp_path_factory, random, policy):
    durations = {"x": random.randint(1, 50), "cx": random.randint(1, 400)}
    gates = [random.sample(range(4), random.randint(1, 2)) for _ in range(20)]
    body = "".join(f"{'c' * (len(qubits) - 1)}x {', '.join(f'${q}' for q in qubits)};" for qubits in gates)
    target = timed_target(tmp_path_factory.mktemp("target"), **durations)
    report = emit(HEADER + body, "schedule", target=target, optimize=0, schedule=policy)
    free, wanted = [0] * 4, []
    for qubits in gates[:: 1 if policy == "asap" else -1]:
        start, length = max(free[q] for q in qubits), durations["cx" if len(qubits) == 2 else "x"]
        free = [start + length if q in qubits else time for q, time in enumerate(free)]
        wanted.append((start, length, qubits))
    if policy == "alap":
        wanted = [(max(free) - start - length, length, qubits) for start, length, qubits in wanted]
    assert report["duration"] == max(free)
    assert sorted((op["start"], op["duration"], op["qubits"]) for op in report["ops"]) == sorted(wanted)


@given(x=st.integers(1, 60), cx=st.integers(60, 900), weight=st.integers(1, 5))
def test_weighted_stretches_share_the_slack(tmp_path_factory, x, cx, weight):
    target = timed_target(tmp_path_factory.mktemp("target"), x=x, cx=cx)
    body = f"stretch g; barrier $0, $1, $2; cx $0, $1; delay[g] $2; x $2; delay[{weight} * g] $2; barrier $0, $1, $2;"
    report = emit(HEADER + body, "schedule", target=target)
    assert report["stretches"]["g"] == pytest.approx((cx - x) / (weight + 1), abs=1e-3)
    spans = [(op["start"], op["start"] + op["duration"]) for op in report["ops"] if op["qubits"] == [2]]
    assert abs(spans[1][0] - (cx - x) / (weight + 1)) <= 0.5
    assert (spans[0][0], spans[-1][1]) == (0, cx)
    assert all(earlier[1] == later[0] for earlier, later in pairwise(spans))


@pytest.mark.parametrize("policy", ["alap", "asap"])
def test_a_fixed_delay_stays_exact_next_to_a_gate_on_two_qubits(schedule, policy):
    after = schedule("cx $0, $1; delay[50ns] $0; x $0; cx $1, $2; cx $0, $1;", schedule=policy)
    before = schedule("cx $0, $1; x $0; delay[50ns] $0; cx $1, $2; cx $0, $1;", schedule=policy)
    assert (starts(after, "x"), starts(before, "x")) == ([370], [570])


def test_starts_are_rounded_so_that_totals_stay_exact(schedule):
    report = schedule("delay[10.4ns] $0; x $0;" * 5)
    assert (report["duration"], starts(report, "x")) == (152, [10, 41, 71, 102, 132])


def test_a_box_can_be_as_long_as_a_stretch(schedule):
    report = schedule("stretch g; stretch a; cx $0, $1; box[g] { delay[a] $2; x $2; delay[a] $2; }")
    assert (report["stretches"], starts(report, "x")) == ({"a": 150, "g": 320}, [150])


def test_a_stretch_means_the_same_whether_or_not_its_loop_is_unrolled():
    source = f"{HEADER}stretch g; for int i in [0:1] {{ cz $0, $1; delay[g] $2; x $2; }} barrier $2; measure $0; delay[g] $2;"
    rolled, unrolled = (emit(source, "schedule", optimize=level) for level in (0, 2))
    assert rolled["ops"][0]["name"] == "for"
    assert rolled["duration"] == unrolled["duration"] == 2 * 60 + 400
    assert rolled["stretches"] == unrolled["stretches"] == {"g": 36}


def test_both_sides_of_a_branch_take_the_time_of_the_longer(schedule):
    report = schedule("input bit b; if (b) { x $0; } else { y $0; y $0; } x $0;")
    assert starts(report, "x") == [80]


@pytest.mark.parametrize(
    ("body", "mentions"),
    [
        ("box[100ns] { cx $0, $1; }", "lasts 100 dt, and what it holds needs 320 dt"),
        ("stretch g; box[200ns] { delay[g] $0; x $0; delay[g] $1; y $1; }", "stretch g"),
        ("duration d = 5ns; d -= 10ns; delay[d] $0;", "negative"),
        ("delay[1e9s] $0;", "more than"),
    ],
)
def test_timing_that_cannot_be_met(schedule, body, mentions):
    error = error_of(schedule, body)
    assert (error.place.line, mentions in error.message) == (3, True)


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("inside", ["x q; x q;", "id q;", "bit c; if (c) x q;", "for int i in [0:1] id q;"])
def test_a_box_whose_gates_vanish_keeps_its_place_and_its_length(inside, level):
    source = f"{HEADER}qubit q; sx q; box[1us] {{ {inside} }} sx q;"
    assert emit(source, "schedule", optimize=level)["duration"] == 1048


@pytest.mark.parametrize("level", [0, 2])
def test_delays_off_the_grid_add_up_exactly_in_a_loop(level):
    assert emit(f"{HEADER}qubit q; for int i in [0:99] delay[0.4ns] q;", "schedule", optimize=level)["duration"] == 40


@pytest.mark.parametrize(
    "body",
    [
        "box[200ns / 3] { x q[0]; } box[200ns / 3] { id q[0]; } cz q[0], q[1];",
        "box[24.5ns] { x q[0]; } box[24.5ns] { x q[0]; } box[24.5ns] { x q[0]; }",
        "stretch g; box[g] { delay[33.3ns] q[0]; x q[0]; }",
        "delay[0.5ns] q[0]; box[57.4ns] { delay[33.3ns] q[0]; x q[0]; }",
        "stretch g; box[g] { x q[1]; x q[1]; } box[g] { } x q[0];",
        "stretch g; angle[4] a; a[3] = measure q[1]; rz(a) q[1]; delay[g] q[1]; x q[0];",
        "stretch g; bit b = measure q[1]; box[g] { if (!b) x q[0]; }",
    ],
)
def test_rounded_and_stretchy_boxes_give_streams_that_run(body):
    assert qstrata.compile(f"{HEADER}qubit[2] q; {body} bit[2] c = measure q;").run(5).histogram("c") == {"01": 5}


def test_a_stretch_of_higher_order_takes_the_slack():
    source = f"{HEADER}@qstrata.order 1\nstretch a; stretch b; delay[a] $0; delay[b] $0; x $1;"
    assert emit(source, "schedule")["stretches"] == {"a": 24, "b": 0}


def test_a_stretch_cannot_fill_a_run_time_delay():
    start = f"{HEADER}input duration t; stretch g; delay[g] $0; x $1;"
    with pytest.warns(qstrata.SourceWarning, match="cannot fill the wait of unknown length"):
        qstrata.compile(f"{start} delay[t] $1;")
    assert emit(f"{start} barrier $0, $1; delay[t] $1;", "schedule")["stretches"] == {"g": 24}


@pytest.mark.parametrize("nanoseconds", [0, 250, 500])
def test_a_run_time_delay_lasts_as_long_as_it_says(nanoseconds):
    source = f"""{HEADER}input duration t; cal {{ extern frame drive0; }}
        defcal detune(float hertz) $0 {{ shift_frequency(drive0, hertz); }}
        duration d = 2 * t; sx $0; detune(1e6) $0; delay[d / 2] $0; detune(-1e6) $0; sx $0; bit c = measure $0;"""
    found = of_streams(source, {"t": nanoseconds * 1e-9})
    assert chance_of(found, c=1) == pytest.approx(math.cos(math.pi * nanoseconds / 1000) ** 2, abs=1e-6)
