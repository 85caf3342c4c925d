"""The contract of the `qstrata` command and of the Python API."""

import gc
import json
import shutil
import subprocess
import sys
import time

import pytest
from harness import HEADER, ROOT, chance_of, command, error_of, of_streams

import qstrata
from qstrata._base import files, progress
from qstrata._driver.pipeline import Compile
from qstrata.tools import opt

BELL = f"{HEADER}qubit[2] q;\nh q[0];\ncx q[0], q[1];\nbit[2] c = measure q;\n"


@pytest.fixture
def bell(tmp_path):
    (tmp_path / "bell.qasm").write_text(BELL)
    return tmp_path / "bell.qasm"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_demo_gives_the_distribution_of_phase_estimation():
    """On the eigenvector |1>, each round reads 1 with probability sin²(half the phase left over)."""
    from math import cos, pi, sin

    wanted = {"000": 0.5}
    for bits in range(8):
        chance, register = 0.5, 0
        for turn in (1, 2, 3):
            bit, left = bits >> turn - 1 & 1, 2**turn * 3 * pi / 8 - register * pi / 4
            chance, register = chance * (sin if bit else cos)(left / 2) ** 2, (register | bit) << 1 & 7
        wanted[f"{register:03b}"] = wanted.get(f"{register:03b}", 0) + chance
    found = of_streams(ROOT / "examples/phase_estimation.qasm")
    assert {outcome: chance_of(found, c=outcome) for outcome in wanted} == pytest.approx(wanted, abs=1e-7)


def test_run_prints_the_same_json_for_a_file_a_folder_and_the_api(capsys, bell, tmp_path):
    assert command(capsys, "compile", bell, "-o", tmp_path / "built") == (0, "", "")
    shutil.move(tmp_path / "built", tmp_path / "moved")
    runs = [
        command(capsys, "run", path, "--shots", 300, "--seed", 4, "--json")[1] for path in (bell, tmp_path / "moved")
    ]
    result = json.loads(runs[0])
    assert result == json.loads(runs[1]) == qstrata.compile(BELL).run(shots=300, seed=4).to_json()
    assert result["shots"] == sum(row["count"] for row in result["counts"]) == 300
    assert sorted(row["values"]["c"] for row in result["counts"]) == ["00", "11"]


def test_an_executable_can_be_saved_loaded_and_saved_again(tmp_path):
    qstrata.compile(BELL, target="line:5").save(tmp_path / "first")
    qstrata.load(tmp_path / "first").save(tmp_path / "second")
    assert contents(tmp_path / "first") == contents(tmp_path / "second")
    assert json.loads((tmp_path / "first/manifest.json").read_text())["format"] == 1


def test_a_new_executable_replaces_an_old_one_and_nothing_else(tmp_path):
    qstrata.compile(BELL).save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    qstrata.compile(f"{HEADER}x $0;").save(tmp_path)
    assert {"notes.txt", "local0.asm"} <= contents(tmp_path).keys()
    assert "local1.asm" not in contents(tmp_path)


def test_a_file_that_we_did_not_write_is_not_overwritten(tmp_path, capsys, bell):
    (tmp_path / "manifest.json").write_text('{"name": "a web page"}')
    before = contents(tmp_path)
    assert "would overwrite" in error_of(qstrata.compile(BELL).save, tmp_path).message
    assert command(capsys, "compile", bell, "--emit", "qasm3", "-o", bell)[0] == 1
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing_move", range(10))
def test_a_failure_while_saving_leaves_the_old_executable(tmp_path, monkeypatch, failing_move):
    qstrata.compile(f"{HEADER}x $0;").save(tmp_path)
    before, moves, replace = contents(tmp_path), iter(range(99)), files.Path.replace

    def flaky(source, destination):
        if next(moves) == failing_move:
            raise OSError(28, "No space left on device")
        return replace(source, destination)

    monkeypatch.setattr(files.Path, "replace", flaky)
    assert "No space left" in error_of(qstrata.compile(BELL).save, tmp_path).message
    assert contents(tmp_path) == before


def test_a_fault_gives_its_place_the_line_and_a_caret_and_writes_nothing(capsys, bell, tmp_path):
    bell.write_text(BELL.replace("q[1];", "r[1];"))
    status, output, errors = command(capsys, "compile", bell, "-o", tmp_path / "out")
    assert (status, output) == (1, "")
    assert errors == f"{bell}:5:10: error: unknown name 'r'\ncx q[0], r[1];\n         ^\n"
    assert not (tmp_path / "out").exists()


def test_a_fault_in_a_saved_executable_quotes_a_source_that_is_gone(capsys, bell, tmp_path):
    bell.write_text(f"{HEADER}input int n;\n  int m = 6 / n; // µ\n", encoding="utf-8")
    command(capsys, "compile", bell, "-o", tmp_path / "out")
    bell.unlink()
    status, _, errors = command(capsys, "run", tmp_path / "out", "--input", "n=0")
    assert (status, errors.splitlines()[:2]) == (1, [f"{bell}:4:7: error: division by zero", "  int m = 6 / n; // µ"])


@pytest.mark.parametrize("level", ["streams", "source"])
def test_inputs_and_externs_on_the_command_line(capsys, bell, tmp_path, level):
    types = {"bit[4] r": "0011", "bool b": "true", "int[8] i": "-0x10", "angle[4] a": "3.14159", "float f": "1e-3"}
    inputs = "".join(f"input {declared};" for declared in types)
    bell.write_text(f"{inputs} extern f2(bit[4], angle[4], int[8]) -> float; float v = f2(r, a, i);")
    (tmp_path / "externs.py").write_text("def f2(r, a, i):\n    return r * i + a\n")
    options = [word for declared, value in types.items() for word in ("--input", f"{declared.split()[1]}={value}")]
    _, output, _ = command(
        capsys, "run", bell, "--level", level, "--json", "--extern", tmp_path / "externs.py", *options
    )
    wanted = {"r": "0011", "b": True, "i": -16, "a": "1000", "f": 0.001, "v": pytest.approx(-48 + 3.14159265)}
    assert json.loads(output)["counts"] == [{"values": wanted, "count": 1000}]


@pytest.mark.parametrize("run", [qstrata.interpret, lambda source, **given: qstrata.compile(source).run(**given)])
@pytest.mark.parametrize(
    ("given", "mentions"),
    [
        ({"inputs": {}}, "no value is given for input 'n' (uint[4])"),
        ({"inputs": {"n": 1, "m": 2}}, "there is no input 'm'"),
        ({"inputs": {"n": 16}}, "an integer that fits uint[4], not 16"),
        ({"inputs": {"n": 1.5}}, "an integer"),
        ({"externs": {}}, "no function is given for extern 'f'"),
        ({"externs": {"f": lambda n: 1 / 0}}, "extern 'f' failed: ZeroDivisionError"),
        ({"externs": {"f": lambda n: None}}, "the result of extern 'f' must be 0 or 1"),
        ({"shots": 0}, "number of shots"),
        ({"seed": -1}, "seed"),
    ],
)
def test_what_a_run_is_given_is_checked(run, given, mentions):
    good = {"inputs": {"n": 3}, "externs": {"f": lambda n: 1}}
    source = "input uint[4] n; extern f(uint[4]) -> bit; bit b = f(n);"
    assert mentions in error_of(run, source, **good | given).message


@pytest.mark.parametrize(
    ("arguments", "mentions"),
    [
        (["--target", "line:x"], "line:5"),
        (["--target", "line:0"], "0 qubits"),
        (["--target", "nowhere"], "unknown target"),
        (["--target", "gone.json"], "cannot read"),
        (["--emit", "punched-cards"], "cannot emit"),
        (["--schedule", "whenever"], "schedule"),
        (["--tolerance", "nan"], "tolerance"),
    ],
)
def test_a_bad_option_is_a_diagnostic(capsys, bell, arguments, mentions):
    status, _, errors = command(capsys, "compile", bell, *arguments)
    assert (status, "error: " in errors, mentions in errors) == (1, True, True)


def test_the_printed_pipeline_is_the_compile(capsys, bell, tmp_path):
    target = tmp_path / 'an "odd", \\ name.json'
    target.write_text('{"format": 1, "device": "transmon-cz", "qubits": 3, "couplings": [[0, 2], [2, 1]]}')
    options = ["--target", target, "-O3", "--schedule", "asap", "--tolerance", "1e-9"]
    pipeline, wanted = (command(capsys, "compile", bell, *options, *extra)[1] for extra in (["--print-pipeline"], []))
    assert opt.main([str(bell), "-p", pipeline.strip(), "-t", "streams"]) == 0
    assert capsys.readouterr().out == wanted


def test_draft_spellings_warn_and_strict_refuses_them(capsys, bell):
    bell.write_text("const n = 3;")
    status, _, errors = command(capsys, "compile", bell, "--syntax-only")
    assert (status, errors.startswith(f"{bell}:1:7: warning: ")) == (0, True)
    assert command(capsys, "compile", bell, "--syntax-only", "--strict")[0] == 1


def test_text_of_the_source_stays_a_comment(tmp_path):
    source = f"{HEADER}qubit q; x q; /* \x0b halt \x85 halt \u2028 halt \x1b[2J */ bit c = measure q;"
    qstrata.compile(source).save(tmp_path)
    assert (tmp_path / "local0.asm").read_text(encoding="utf-8").replace("\n", "").isprintable()
    assert qstrata.load(tmp_path).run(5).histogram("c") == {1: 5}


def test_compiling_restores_the_interpreter_even_after_an_error():
    limit = sys.getrecursionlimit()
    error_of(qstrata.compile, "nonsense;")
    assert gc.isenabled()
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import qstrata.dialects.pulse, qstrata.dialects.controller", "qstrata.frontend numpy scipy"),
        (f"import qstrata; qstrata.compile({BELL!r})", "numpy scipy rustworkx xdsl.dialects.func xdsl.dialects.math"),
    ],
)
def test_imports_are_lazy(code, absent, tmp_path):
    check = f"{code}\nimport sys; print([name for name in {absent.split()} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", check], cwd=tmp_path, text=True).strip() == "[]"


def test_timing_lists_each_pass_beside_the_output(capsys):
    status, output, errors = command(capsys, "compile", ROOT / "examples/echo.qasm", "--emit", "stats", "--timing")
    rows = [line.split(maxsplit=3) for line in errors.splitlines()]
    assert status == 0 and json.loads(output)["counts"]
    assert [row[3] for row in rows[2:-2]] == [name for name, _ in Compile(until="gates").passes()]
    assert sum(float(row[0]) for row in rows[:-1]) == pytest.approx(float(rows[-1][0]), abs=0.01)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_a_bar_only_at_a_terminal(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    seen = ""
    with progress.watched(False):
        progress.begin("route-qubits", 0.4)
        for _ in range(200 if is_terminal else 5):
            time.sleep(0.05)
            if "40%" in (seen := seen + capsys.readouterr().err):
                break
    assert ("route-qubits" in seen and "40%" in seen) if is_terminal else not seen
