"""Time as the emulator sees it: deadlines, sweeps, latencies, echoes and decoupling."""

import json
import math
import warnings
from xml.etree import ElementTree

import pytest
from harness import HEADER, ROOT, assert_printing_keeps_meaning, chance_of, command, emit, error_of, of_streams
from hypothesis import given
from hypothesis import strategies as st

import qstrata

LATENCIES = {"drive": 10, "drive1": 35, "flux": 2, "readout": 20, "acquire": 28}


@pytest.fixture(scope="module")
def device(tmp_path_factory):
    folder = tmp_path_factory.mktemp("targets")

    def save(**keys):
        file = folder / f"{len(list(folder.iterdir()))}.json"
        file.write_text(json.dumps({"format": 1, "device": "transmon-cz", "qubits": 3, **keys}))
        return str(file)

    return save


def pulses(executable, frame, seed=1, **inputs):
    return [event.arrives for event in executable.trace(seed, inputs).events if event.samples and event.frame == frame]


@given(random=st.randoms(use_true_random=True), policy=st.sampled_from(["asap", "alap", "uniform"]))
def test_signals_reach_the_qubits_at_the_times_of_the_schedule(device, random, policy):
    forms = ["x ${};", "sx ${};", "cz ${}, ${};", "delay[33.3ns] ${};", "measure ${};", "box[99.5ns] {{ x ${}; }}"]
    source = HEADER + "".join(random.choice(forms).format(*random.sample(range(3), 2)) for _ in range(15))
    options = {"target": device(channel_latencies=random.choice([{}, LATENCIES])), "schedule": policy, "optimize": 0}
    frames = {"x": "drive", "sx": "drive", "cz": "flux", "measure": "readout"}
    scheduled = [
        (frames[op["name"]] + "_".join(map(str, sorted(op["qubits"]))), op["start"], op["duration"])
        for op in emit(source, "schedule", **options)["ops"]
        if op["name"] != "delay"
    ]
    events = qstrata.compile(source, **options).trace(1).events
    assert sorted((e.frame, e.arrives, e.duration) for e in events if e.samples) == sorted(scheduled)


def test_leaving_the_compensation_out_shows(device, tmp_path):
    source = f"{HEADER}x $1; cz $0, $1; bit c = measure $1; if (c) x $0; bit d = measure $0;"
    executable = qstrata.compile(source, device(channel_latencies=LATENCIES))
    assert executable.run(5).counts[0].values == {"c": 1, "d": 1}
    executable.save(tmp_path / "out")
    for file in (tmp_path / "out").glob("*.asm"):
        file.write_text("".join(line for line in file.read_text().splitlines(True) if "set_delay" not in line))
    assert "overlap on qubit 1" in error_of(qstrata.load(tmp_path / "out").run).message


@pytest.mark.parametrize(("weight", "lag"), [(1, 0), (3, 250), (7, 375)])
def test_an_echo_refocuses_only_when_its_stretches_are_equal(device, weight, lag):
    source = f"""{HEADER}stretch g; sx $0; box[524ns] {{ delay[g] $0; x $0; delay[{weight} * g] $0; }} sx $0;
        bit c = measure $0;"""
    found = of_streams(source, target=device(detunings={"0": 1e6}))
    assert chance_of(found, c=1) == pytest.approx(math.sin(math.pi * lag / 1000) ** 2, abs=0.01)


RETRY = f"""{HEADER}input int[8] tries; qubit[2] q;
box[{{}}] {{{{ int[8] left = tries; while (left > 0) {{{{ x q[0]; left -= 1; }}}} }}}}
cz q[0], q[1]; bit c = measure q[0];"""


def test_a_deadline_pads_a_shot_that_is_early_and_stops_one_that_is_late():
    executable = qstrata.compile(RETRY.format("240ns"))
    assert {tuple(pulses(executable, "flux0_1", tries=tries)) for tries in (0, 3, 10)} == {(340,)}
    assert executable.run(5, inputs={"tries": 3}).histogram("c") == {1: 5}
    assert not any("sync" in event.instruction for event in executable.trace(1, {"tries": 2}).events)
    error = error_of(executable.run, inputs={"tries": 11})
    assert (error.place.line, "took 264 dt" in error.message) == (4, True)
    assert_printing_keeps_meaning(RETRY.format("240ns"), {"tries": 3})


def test_a_branch_that_overruns_is_an_error_only_in_the_shots_that_take_it():
    source = f"{HEADER}input bit b; qubit q;\nbox[50ns] {{ x q; if (b) delay[40ns] q; }} bit c = measure q;"
    executable = qstrata.compile(source)
    assert pulses(executable, "readout0", b=0) == [150]
    assert "overran" in error_of(executable.run, inputs={"b": 1}).message
    assert "needs at least 24 dt" in error_of(qstrata.compile, source.replace("50ns", "20ns")).message


def test_a_deadline_around_a_delay_from_an_input():
    executable = qstrata.compile(f"{HEADER}input duration t; box[1us] {{ delay[t] $0; x $0; }} x $0;")
    assert pulses(executable, "drive0", t=300e-9) == [400, 1100]


@pytest.mark.parametrize("policy", ["asap", "alap", "uniform"])
@pytest.mark.parametrize(("after", "frame"), [("measure $0;", "readout0"), ("cz $0, $1;", "flux0_1")])
def test_a_sweep_stays_a_loop_and_each_delay_is_exact(after, frame, policy):
    source = f"{HEADER}for int i in [1:50] {{ x $0; delay[i * 150ns] $0; {after} }}"
    assert emit(source, "stats")["counts"]["delay"] == 1
    executable = qstrata.compile(source, schedule=policy)
    gaps = [b - a - 24 for a, b in zip(pulses(executable, "drive0"), pulses(executable, frame), strict=True)]
    assert gaps == [150 * i for i in range(1, 51)]


@pytest.mark.parametrize("sequence", ["xx", "xy4", "uhrig", "uhrig:6"])
def test_decoupling_refocuses_a_qubit_that_waits_for_feedback(device, sequence):
    source = f"""{HEADER}sx $0; barrier $0, $1; x $1; bit m = measure $1; if (!m) x $0; sx $0; bit c = measure $0;"""
    target = device(detunings={"0": 0.8e6})
    assert chance_of(of_streams(source, target=target), c=1) < 0.1
    assert chance_of(of_streams(source, target=target, decouple=sequence), c=1) > 0.97
    plain, filled = (emit(source, "schedule", target=target, decouple=choice) for choice in (None, sequence))
    assert filled["duration"] == plain["duration"]
    assert all(op in filled["ops"] for op in plain["ops"])


@pytest.mark.parametrize(
    "idle", ["delay[2us] $0;", "delay[2us];", "delay[40ns] $0;" * 50, "for int i in [0:0] { delay[2us] $0; }"]
)
def test_idle_time_that_is_written_as_delays_is_filled_only_on_request(device, idle):
    source = f"{HEADER}delay[1us] $0; sx $0; sx $1; {idle} sx $0; bit c = measure $0;"
    options = {"target": device(detunings={"0": 0.25e6}), "decouple": "xy4"}
    with pytest.warns(qstrata.SourceWarning, match="--decouple-delays fills them"):
        assert chance_of(of_streams(source, **options), c=1) < 0.01
    with warnings.catch_warnings(action="error"):
        assert chance_of(of_streams(source, **options, decouple_delays=True), c=1) > 0.99
        plain, filled = (
            emit(source, "schedule", target=options["target"]),
            emit(source, "schedule", **options, decouple_delays=True),
        )
    assert filled["duration"] == plain["duration"]
    assert all(op in filled["ops"] for op in plain["ops"] if op["name"] in ("sx", "measure"))
    assert min(op["start"] for op in filled["ops"] if op["name"] == "x") > 1024


@pytest.mark.parametrize("idle", ["box[2us] { sx $0; }", "input duration t; delay[t] $0;"])
def test_decoupling_that_adds_no_pulse_says_why(idle):
    with pytest.warns(qstrata.SourceWarning, match="decoupling added no pulse"):
        qstrata.compile(f"{HEADER}sx $0; {idle} sx $0;", decouple="xx")


def test_uhrig_pulses_stand_where_the_formula_says():
    source = f"{HEADER}sx $0; barrier; delay[2us] $1; barrier; sx $0;"
    centres = [op["start"] + 12 - 24 for op in emit(source, "schedule", decouple="uhrig")["ops"] if op["name"] == "x"]
    assert centres == [round(2000 * math.sin(math.pi * j / 10) ** 2) for j in range(1, 5)]


PICTURED = f"{HEADER}sx $0; cz $0, $1; bit c = measure $0; // $<b> & $\nif (c) x $1; // $\\frac$ <i>"


def texts_in(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_a_timeline_names_qubits_and_gates_and_is_always_the_same():
    svg = qstrata.draw(PICTURED)._repr_svg_()
    assert {"$0", "$1", "cz", "measure", "if"} <= set(texts_in(svg))
    assert svg == qstrata.draw(PICTURED)._repr_svg_()


def test_a_timing_diagram_cites_instructions_and_source_as_text(device):
    executable = qstrata.compile(PICTURED.replace("sx", "x"), device(channel_latencies=LATENCIES))
    texts = texts_in(qstrata.draw(executable.trace(1))._repr_svg_())
    assert {"drive0", "flux0_1", "acquire0", "as scheduled, before compensation", "4: x $1; // $\\frac$ <i>"} <= set(
        texts
    )
    assert any(text.startswith("capture r0, acquire0") for text in texts)


def test_the_commands_draw_and_trace(tmp_path, capsys):
    (tmp_path / "a.qasm").write_text(PICTURED)
    command(capsys, "compile", tmp_path / "a.qasm", "-o", tmp_path / "out")
    for subject in ("a.qasm", "out"):
        assert command(capsys, "draw", tmp_path / subject, "-o", tmp_path / f"{subject}.png")[0] == 0
        assert (tmp_path / f"{subject}.png").read_bytes().startswith(b"\x89PNG")
    status, _, errors = command(capsys, "draw", tmp_path / "a.qasm", "-o", tmp_path / "a.gif")
    assert (status, ".svg or .png" in errors, (tmp_path / "a.gif").exists()) == (1, True, False)
    rows = [line.split() for line in command(capsys, "run", tmp_path / "out", "--trace", "--seed", 1)[1].splitlines()]
    assert next(row for row in rows if "flux0_1," in row)[:3] == ["24", "local0", "play"]


ELECTRONICS = ROOT / "examples/electronics.json"


@pytest.mark.parametrize("policy", ["asap", "alap", "uniform"])
@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("sx $0; delay[100ns] $0; sx $0; x $1; delay[66ns] $1; x $1;", [100, 66]),
        ("x $0; delay[100ns] $0; measure $0; x $1; delay[200ns] $1; measure $1;", [100, 200]),
        ("sx $0; delay[30ns] $0; sx $0; x $1; delay[10ns] $1; x $1;", [30, 10]),
        ("sx $0; delay[t] $0; sx $0; x $1;", [1000]),
        ("sx $0; delay[t] $0; sx $0; x $1; delay[100ns] $1; x $1;", [1000, 100]),
    ],
)
def test_a_shared_resource_leaves_delays_exact(body, wanted, policy):
    executable = qstrata.compile(f"{HEADER}input duration t; {body}", ELECTRONICS, schedule=policy)
    for qubit, delay in enumerate(wanted):
        first, second = (time for role in ("drive", "readout") for time in pulses(executable, f"{role}{qubit}", t=1e-6))
        assert second - first - 24 == delay


@pytest.mark.parametrize("level", [0, 2])
def test_a_delay_counts_toward_a_buffer_at_run_time_too(device, level):
    source = f"{HEADER}for int i in [0:3] {{ x $0; delay[i * 20ns] $0; measure $0; }}"
    executable = qstrata.compile(source, device(buffers={"drive readout": 30}), level)
    times = zip(pulses(executable, "drive0"), pulses(executable, "readout0"), strict=True)
    assert [second - first - 24 for first, second in times] == [30, 30, 40, 60]


def test_qubits_on_one_generator_are_decoupled_together_or_with_a_warning():
    source = f"{HEADER}input duration t; sx $0; sx $1; barrier; delay[2us] $2; barrier; sx $0; sx $1;"
    executable = qstrata.compile(source, ELECTRONICS, decouple="xx")
    assert pulses(executable, "drive0", t=0) == pulses(executable, "drive1", t=0) == [0, 512, 1512, 2024]
    with pytest.warns(qstrata.SourceWarning, match="is not decoupled"):
        qstrata.compile(f"{source} delay[t] $2;", ELECTRONICS, decouple="xx")
