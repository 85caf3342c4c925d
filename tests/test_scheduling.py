"""Schedules and stretches, against times worked out from the gates' durations."""

import json
from itertools import pairwise

import pytest
from harness import HEADER, emit, error_of
from hypothesis import given
from hypothesis import strategies as st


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
