"""IR of any level is a program: a compile goes on from where it stands."""

import json

import pytest
from harness import HEADER, ROOT, assert_same, command, error_of, of_source, of_streams, stages, target_file

import qstrata
from qstrata import ir

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

SOURCE = (
    HEADER
    + """input float w; qubit[3] q; stretch g; output bit[3] c;
ry(w) q[0]; cx q[0], q[2]; bit m = measure q[2];
box[2us] { delay[g] q[1]; x q[1]; delay[g] q[1]; }
if (m) h q[1];
for int i in [1:40] rx(0.01 * i) q[0];
c = measure q;"""
)
INPUTS = {"w": 0.7}


def at(level, source=SOURCE, target="line:3"):
    return qstrata.emit(source, "ir", target, level=level)


def test_the_ir_after_every_pass_compiles_to_the_same_results():
    wanted = of_source(SOURCE, INPUTS)
    for name, module in stages(SOURCE, target="line:3"):
        assert_same(of_streams(module, INPUTS), wanted, f"after {name}")


@pytest.mark.parametrize("level", ["schedule", "streams"])
@pytest.mark.parametrize("target", [None, "line:3"])
def test_late_ir_gives_the_same_bytes(level, target):
    assert qstrata.emit(at(level), "streams", target) == qstrata.emit(SOURCE, "streams", "line:3")


@pytest.mark.parametrize("level", ["source", "gates", "schedule", "streams"])
def test_every_function_takes_every_level(level):
    text = at(level, HEADER + "qubit[2] q; x q[0]; cx q[0], q[1]; bit[2] c = measure q;")
    assert qstrata.interpret(text, 5).histogram("c") == {"11": 5}
    assert qstrata.compile(qstrata.parse(text)).run(5).histogram("c") == {"11": 5}
    assert "<svg" in qstrata.draw(text)._repr_svg_()
    assert ir.text(qstrata.parse(text)) == text


def test_the_default_output_of_emit_ir_runs(tmp_path, capsys):
    program, saved = ROOT / "examples/feedback.qasm", tmp_path / "feedback.mlir"
    assert command(capsys, "compile", program, "--emit", "ir", "-o", saved)[0] == 0
    assert command(capsys, "run", saved, "--seed", 1) == command(capsys, "run", program, "--seed", 1)


def test_a_schedule_still_gives_its_reports():
    assert qstrata.emit(at("schedule"), "schedule") == qstrata.emit(SOURCE, "schedule", "line:3")
    counts = (json.loads(qstrata.emit(source, "stats", "line:3"))["counts"] for source in (at("schedule"), SOURCE))
    assert next(counts) == next(counts)


@pytest.mark.parametrize(("kind", "target"), [("q1asm", "qblox:2"), ("eqasm", "cc_light")])
@pytest.mark.parametrize("level", ["gates", "schedule"])
def test_ir_resumes_for_an_instrument(kind, target, level):
    source = HEADER + "x $0; bit c = measure $0;"
    assert qstrata.emit(at(level, source, target), kind) == qstrata.emit(source, kind, target)
    assert qstrata.compile(at(level, source, target)).run(5).histogram("c") == {1: 5}


@pytest.mark.parametrize(
    ("level", "kind", "options", "mentions"),
    [
        ("streams", "stats", {}, "already compiled to streams"),
        ("streams", "qasm3", {}, "already compiled to streams"),
        ("streams", "streams", {"decouple": "xx"}, "too late for the option 'decouple'"),
        ("schedule", "streams", {"decouple": "xx"}, "too late for the option 'decouple'"),
        ("schedule", "streams", {"layout": [2, 1, 0]}, "too late for the option 'layout'"),
        ("schedule", "streams", {"target": "line:4"}, "already has a target"),
        ("schedule", "qasm2", {}, "OpenQASM 2"),
    ],
)
def test_what_comes_too_late_is_an_error(level, kind, options, mentions):
    assert mentions in error_of(qstrata.emit, at(level), kind, **options).message


def test_linked_pulses_never_pass_for_those_of_a_calibration_file(tmp_path):
    (tmp_path / "x.inc").write_text("defcal x $0 { play(drive_ch($0), constant(0.25, 40ns)); }")
    target = target_file(tmp_path, calibrations=["x.inc"])
    text = at("schedule", HEADER + "x $0;", target)
    assert "already has a target" in error_of(qstrata.compile, text, target).message


def test_a_policy_that_is_asked_for_schedules_the_ir_again():
    source = HEADER + "x $0; x $1; sx $1; barrier $0, $1;"
    late = qstrata.emit(source, "ir", "line:2", 0, level="schedule")
    early = qstrata.emit(source, "schedule", "line:2", 0, schedule="asap")
    assert qstrata.emit(late, "schedule", schedule="asap") == early != qstrata.emit(late, "schedule")


@pytest.mark.parametrize(
    "option", [{"optimize": 3}, {"objective": "duration"}, {"tolerance": 0.01}, {"schedule": "asap"}]
)
def test_an_option_that_can_tune_nothing_gets_a_warning(option):
    with pytest.warns(qstrata.SourceWarning, match=f"'{next(iter(option))}' has no effect"):
        qstrata.compile(at("streams"), **option)
