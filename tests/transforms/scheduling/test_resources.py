"""Every policy, with and without limits on the electronics, against an independent checker."""

import json
import statistics
from itertools import pairwise

import pytest
from harness import HEADER, assert_same, emit, error_of, of_source, of_streams
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_programs import EXTERNS, programs
from schedule_checker import end_of, problems_with

import qstrata

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

POLICIES = ["asap", "alap", "uniform"]
QUBITS = 5
PAIRS = [[a, a + 1] for a in range(QUBITS - 1)]
RESOURCES = [
    {"kind": "generator", "qubits": [0, 1, 2]},
    {"kind": "generator", "qubits": [3, 4]},
    {"kind": "readout", "qubits": [0, 1, 3]},
    {"kind": "exclusion", "couplings": [[0, 1], [2, 3]]},
    {"kind": "detuning", "couplings": [[1, 2]], "qubits": [0, 3]},
]
BUFFERS = {"drive flux": 7, "flux drive": 3, "flux readout": 40, "drive drive": 2}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("targets")

    def save(**keys):
        file = folder / f"{len(list(folder.iterdir()))}.json"
        file.write_text(json.dumps({"format": 1, **keys}))
        return str(file)

    return save


def timed(durations, qubits=QUBITS, **keys):
    return {"qubits": qubits, "dt": 1e-9, "gates": {name: {"duration": n} for name, n in durations.items()}, **keys}


def random_target(random):
    durations = {
        "rz": 0,
        "x": random.randint(5, 30),
        "sx": random.randint(5, 30),
        "cz": random.randint(20, 90),
        "measure": 120,
    }
    keys = {"resources": random.sample(RESOURCES, random.choice([0, 2, 5]))}
    return timed(durations, **keys, **({"buffers": BUFFERS} if random.random() < 0.4 else {}))


def random_ops(random, count, stretches, depth=1):
    lines, written = [], []
    for _ in range(count):
        one, pair = [random.randrange(QUBITS)], random.choice(PAIRS)
        name = random.choice(["x", "x", "sx", "sx", "rz", "cz", "cz", "measure", "delay", "barrier", *["box"] * depth])
        if name == "box":
            inner, inside = random_ops(random, 3, stretches, 0)
            lines.append(f"box {{ {inner} }}")
            written += inside
            continue
        qubits = pair if name in ("cz", "barrier") or (name == "delay" and random.random() < 0.2) else one
        least = random.choice([0, 4, 10.5, 50])
        length = f"{least}ns" + (f" + {random.choice(stretches)}" if stretches and random.random() < 0.7 else "")
        head = {"rz": "rz(0.5)", "delay": f"delay[{length}]"}.get(name, name)
        lines.append(f"{head} {', '.join(f'${qubit}' for qubit in qubits)};")
        written.append((name, qubits, least))
    return "\n".join(lines), written


@settings(max_examples=5 * settings().max_examples)
@given(random=st.randoms(use_true_random=True), policy=st.sampled_from(POLICIES), has_stretches=st.booleans())
def test_no_schedule_breaks_a_rule(saved, random, policy, has_stretches):
    target, stretches = random_target(random), [f"s{n}" for n in range(12)] * has_stretches
    body, written = random_ops(random, random.randint(3, 40), stretches)
    source = HEADER + "".join(f"stretch {name};" for name in stretches) + body
    try:
        schedule = emit(source, "schedule", target=saved(**target), optimize=0, schedule=policy)
    except qstrata.Error as error:
        assume("no value of stretch" not in error.message)
        raise
    assert problems_with(schedule, written, target) == []


def test_the_checker_sees_each_kind_of_violation(saved):
    target = timed({"x": 20, "sx": 20, "cz": 60}, resources=RESOURCES, buffers=BUFFERS)
    written = [("x", [0], 0), ("sx", [1], 0), ("cz", [0, 1], 0), ("cz", [2, 3], 0)]
    for starts, violation in [
        ((0, 0, 27, 87), "generator"),
        ((0, 20, 30, 90), "out of order"),
        ((0, 20, 41, 101), "no buffer"),
        ((0, 20, 47, 50), "exclusion"),
        ((0, 20.5, 48, 108), "off the grid"),
    ]:
        ops = [
            {"name": name, "qubits": qubits, "start": start, "duration": target["gates"][name]["duration"]}
            for (name, qubits, _), start in zip(written, starts, strict=True)
        ]
        assert violation in problems_with({"ops": ops, "duration": 999}, written, target)[0]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("body", "duration"),
    [
        ("x $0; x $1; x $2;", 20),
        ("x $0; sx $1; x $3;", 36),
        ("measure $0; measure $1; measure $3;", 100),
        ("cz $0, $1; cz $2, $3;", 120),
        ("cz $1, $2; x $0; x $4;", 80),
        ("cz $1, $2; measure $0;", 100),
    ],
)
def test_a_resource_holds_up_only_what_competes_for_it(saved, body, duration, policy):
    target = saved(**timed({"x": 20, "sx": 16, "cz": 60, "measure": 100}, resources=RESOURCES))
    assert emit(HEADER + body, "schedule", target=target, schedule=policy)["duration"] == duration


@given(st.randoms(use_true_random=True))
def test_uniform_is_as_long_as_asap_when_unconstrained(saved, random):
    target = saved(**{key: value for key, value in random_target(random).items() if key != "resources"})
    source = HEADER + random_ops(random, 40, [])[0]
    assert len({emit(source, "schedule", target=target, optimize=0, schedule=p)["duration"] for p in POLICIES}) == 1


def test_uniform_spreads_the_load(saved):
    source = HEADER + "x $0;" * 12 + "".join(f"x ${qubit};" * 2 for qubit in range(1, 7))
    loads = {}
    for policy in POLICIES:
        ops = emit(source, "schedule", target=saved(**timed({"x": 10}, 7)), optimize=0, schedule=policy)["ops"]
        loads[policy] = [sum(op["start"] <= time < end_of(op) for op in ops) for time in range(0, 120, 10)]
    assert loads["uniform"] == [2] * 12
    assert min(statistics.pvariance(loads[policy]) for policy in ("asap", "alap")) > 4


def test_commuting_gates_are_reordered_at_the_highest_level(saved):
    source = (
        HEADER + "".join(f"h ${a};" for a in range(QUBITS)) + "".join(f"cz ${a}, ${b}; rz(0.3) ${b};" for a, b in PAIRS)
    )
    source += "".join(f"h ${a}; bit c{a} = measure ${a};" for a in range(QUBITS))
    assert emit(source, "schedule", optimize=2)["duration"] - emit(source, "schedule", optimize=3)["duration"] == 120
    assert_same(of_streams(source, optimize=3), of_source(source))


@settings(max_examples=max(10, settings().max_examples // 2))
@given(source=programs, policy=st.sampled_from(POLICIES), decouple=st.sampled_from([None, "xx", "xy4", "uhrig:2"]))
def test_programs_with_feedback_run_right_and_keep_to_the_resources(saved, source, policy, decouple):
    resources = [{"kind": "generator", "qubits": [0, 1]}, {"kind": "readout", "qubits": [1, 2, 3]}]
    latencies = {"drive": 12, "drive1": 31, "flux": 3, "readout": 20}
    target = saved(device="transmon-cz", qubits=4, resources=resources, buffers=BUFFERS, channel_latencies=latencies)
    options, inputs = {"target": target, "schedule": policy, "decouple": decouple}, {"theta": 0.83}
    assert_same(of_streams(source, inputs, EXTERNS, **options), of_source(source, inputs, EXTERNS))
    pulses = [event for event in qstrata.compile(source, **options).trace(1, inputs, EXTERNS).events if event.samples]
    for frames in (("drive0", "drive1"), ("readout1", "readout2", "readout3")):
        shared = [pulse for pulse in pulses if pulse.frame in frames]
        for one, other in pairwise(shared):
            is_the_same = (one.arrives, one.samples) == (other.arrives, other.samples)
            assert is_the_same or one.arrives + one.duration <= other.arrives


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resources": [{"kind": "generator"}]}, 'has "qubits"'),
        ({"resources": [{"kind": "laser", "qubits": [0]}]}, "laser"),
        ({"resources": [{"kind": "readout", "qubits": [9]}]}, "are 0 to 1"),
        ({"buffers": {"drive": 3}}, "between two of"),
        ({"buffers": {"drive flux": -3}}, ">= 0"),
        ({"channel_latencies": {"drive7": 3}}, "a channel is"),
        ({"detunings": {"2": 1e6}}, "number of a qubit"),
    ],
)
def test_bad_electronics_are_refused_at_their_place(saved, keys, message):
    error = error_of(qstrata.compile, "qubit q;", saved(device="transmon-cz", qubits=2, **keys))
    assert (message in error.message, error.place.line) == (True, 1)
