"""A loop that cannot end is reported long before the limit on instructions, and one that can end never is."""

import pytest
from harness import HEADER, assert_same, error_of, of_source, of_streams, target_file
from hypothesis import given, settings
from random_programs import EXTERNS, programs

import qstrata
from qstrata.runtime.simulation import recurrence

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

START = HEADER + "qubit[2] q;\nbit b;\nint n;\nfloat w;\n"
INPUTS = {"theta": 0.83}
LEVELS = ["source", "streams"]

ENDLESS = [
    "while (true) x q[0];",
    "while (true) { }",
    "while (true) { n += 1; rx(0.1 * n) q[0]; }",
    "while (true) { h q[0]; b = measure q[0]; if (b) x q[1]; }",
    "while (n < 10) { h q[0]; cx q[0], q[1]; }",
    "while (!b) { b = measure q[0]; }",
    "while (!b) { n += 1; reset q[0]; b = measure q[0]; }",
    "while (!b) { x q[0]; cx q[0], q[1]; x q[0]; b = measure q[0]; }",
    "while (true) { b = measure q[0]; if (b) break; }",
    "while (n != 5) { n = (n + 2) % 8; x q[0]; }",
    "while (!b) { for int i in [0:20] x q[1]; b = measure q[0]; }",
    "while (!b) { n = 0; while (n < 3) { n += 1; x q[1]; } b = measure q[0]; }",
    "def spin(qubit a) { while (true) x a; } spin(q[0]);",
]

ENDING = [
    "while (n < 1500) { n += 1; x q[0]; }",
    "while (true) { n += 1; if (n == 1500) break; }",
    "while (true) { n += 1; if (n == 1500) end; }",
    "while (!b) { n += 1; b = n > 1500; }",
    "while (w < 1) { w += 0.001; n += 1; }",
    "int m; while (m < 2) { n += 1; m = n / 700; }",
    "int m; int k; while (k == 0) { k = m; m = n / 1500; n += 1; }",
    "while (!b) { n += 1; reset q[0]; ry(0.03) q[0]; b = measure q[0]; }",
    "while (!b) { n += 1; reset q; ry(0.03) q[0]; cx q[0], q[1]; b = measure q[1]; }",
    "while (!b) { n += 1; w += 1e-5; reset q[0]; rx(w) q[0]; b = measure q[0]; }",
    "while (!b) { n += 1; reset q[0]; rx(pi * int(n / 1000)) q[0]; b = measure q[0]; }",
    "while (!b) { n += 1; pow(int(n / 1000)) @ x q[0]; b = measure q[0]; }",
    "while (!b) { n += 1; x q[int(n / 1000)]; b = measure q[1]; }",
    "while (!b) { n += 1; if (n == 1000) x q[0]; b = measure q[0]; }",
    "for int i in [1:700] { b = 0; while (!b) { x q[0]; b = measure q[0]; } n += 1; }",
    "for int i in [1:700] { int m; while (m < 3) { m += 1; x q[0]; } n += 1; }",
    "while (n < 700) { int m; while (true) { m += 1; if (m == 3) break; } n += 1; }",
    "array[int, 2] a; while (a[1] == 0) { n += 1; a[n / 1500] = 1; }",
    "def up(mutable array[int, 1] a) { a[0] += 1; } array[int, 1] a; while (a[0] < 900) up(a); n = a[0];",
    "def up(int k) -> int { return k + 1; } while (n < 900) n = up(n);",
    "def count() -> int { int k; while (true) { k += 1; if (k == 900) return k; } return 0; } n = count();",
    "def stop(int k) { if (k == 900) end; } while (true) { n += 1; stop(n); }",
]


@pytest.fixture
def early_watch(monkeypatch):
    """Short loops are watched as long ones are."""
    monkeypatch.setattr(recurrence, "_FIRST_WATCH", 200)
    monkeypatch.setattr(recurrence, "_WATCHES_APART", 2)
    monkeypatch.setattr(recurrence, "_WATCHED_SHARE", 1)


def run(source, level, target=None, **options):
    if level == "source":
        return qstrata.interpret(source, shots=1, seed=2, **options)
    return qstrata.compile(source, target).run(shots=1, seed=2, **options)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("loop", ENDLESS)
def test_an_endless_loop_is_reported_at_its_line(early_watch, loop, level):
    error = error_of(run, START + loop, level, limits={"instructions": 50_000})
    assert (error.message, error.place.line) == (recurrence.ENDLESS, 7)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("loop", ENDING)
def test_a_loop_that_ends_is_left_to_run(early_watch, loop, level):
    assert run(START + loop, level).counts[0].values["n"] >= 100


@pytest.mark.parametrize("level", LEVELS)
def test_the_first_watch_is_long_before_the_limit(level):
    error = error_of(run, START + ENDLESS[0], level, limits={"instructions": 100_000})
    assert error.message == recurrence.ENDLESS


@pytest.mark.parametrize("level", LEVELS)
def test_a_loop_that_waits_for_an_extern_is_left_to_run(early_watch, level):
    answers = iter([0] * 1000 + [1])
    source = START + "extern ready() -> bit; while (!b) { b = ready(); n += 1; }"
    assert run(source, level, externs={"ready": lambda: next(answers)}).counts[0].values["n"] == 1001


@pytest.mark.parametrize("level", LEVELS)
def test_a_drift_too_slow_to_show_in_one_iteration_runs_to_the_limit(early_watch, level):
    source = START + "while (!b) { reset q[0]; w += 1e-9; rx(w) q[0]; b = measure q[0]; }"
    assert "--limit instructions=8000" in error_of(run, source, level, limits={"instructions": 8000}).message


@pytest.mark.parametrize(
    ("noise", "loop"),
    [
        ({"t1": 1e-3}, "x q[0]; b = 1; while (b) { n += 1; b = measure q[0]; }"),
        ({"readout_error": 0.001}, "while (!b) { n += 1; b = measure q[0]; }"),
    ],
)
def test_a_loop_that_only_noise_can_end_is_left_to_run(early_watch, tmp_path, noise, loop):
    target = target_file(tmp_path, noise={"all": noise})
    assert run(START + loop, "streams", target).counts[0].values["n"] > 50


def test_a_loop_that_a_drifting_frame_ends_is_left_to_run(early_watch):
    """The pulses of every iteration are alike but for their phase, which decides whether the two of them cancel."""
    source = (
        START
        + "while (!b) { n += 1; reset q[0]; sx q[0]; rz(pi * int(n / 400)) q[0]; inv @ sx q[0]; b = measure q[0]; }"
    )
    assert run(source, "streams").counts[0].values["n"] == 400


@settings(max_examples=max(10, settings().max_examples // 4))
@given(programs)
def test_watching_every_instruction_changes_no_result(source):
    wanted = of_source(source, INPUTS, EXTERNS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recurrence, "_FIRST_WATCH", 1)
        patch.setattr(recurrence.Watcher, "span", 10_000)
        assert_same(of_source(source, INPUTS, EXTERNS), wanted)
        assert_same(of_streams(source, INPUTS, EXTERNS), wanted)
