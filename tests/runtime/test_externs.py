"""Externs and inputs: Python, C, their order, their concurrency, and an optimiser around one compile."""

import ctypes
import itertools
import json
import math
import runpy
import shutil
import subprocess
import sys

import pytest
from harness import HEADER, ROOT, command, error_of

import qstrata
from qstrata.runtime.device.qubits import Device

C_SOURCE = """
#include <complex.h>
#include <stddef.h>
#include <stdint.h>
int8_t halve(int8_t n) { return n / 2; }
double mix(float x, uint8_t bits, double radians) { return x * bits + radians; }
double complex turn(double complex z) { return z * I; }
void add(int32_t *to, size_t count, int32_t by) { while (count--) to[count] += by; }
"""
USES_C = """extern halve(int[8]) -> int[8]; extern mix(float[32], bit[3], angle[2]) -> float;
extern turn(complex) -> complex; extern add(mutable array[int[32], #dim = 2], int[32]);
int[8] n = halve(-7); float f = mix(1.5, "110", pi); complex z = turn(1 + 2im);
array[int[32], 2, 2] a = {{1, 2}, {3, 4}}; add(a, n);"""
FROM_C = {"n": -3, "f": 9 + math.pi, "z": [-2, 1], "a": [[-2, -1], [0, 1]]}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if shutil.which("cc") is None:
        pytest.skip("there is no C compiler")
    folder = tmp_path_factory.mktemp("c")
    (folder / "externs.c").write_text(C_SOURCE)
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "externs.so", "externs.c"], cwd=folder, check=True)
    return folder / "externs.so"


def test_c_functions_from_python(library):
    loaded = ctypes.CDLL(str(library))
    externs = {name: loaded[name] for name in ("halve", "mix", "turn", "add")}
    assert qstrata.compile(USES_C).run(2, externs=externs).counts[0].values == FROM_C
    assert qstrata.interpret(USES_C, 2, externs=externs).counts[0].values == FROM_C


def test_c_functions_from_the_command_line(library, tmp_path, capsys):
    (tmp_path / "a.qasm").write_text(USES_C)
    _, output, _ = command(capsys, "run", tmp_path / "a.qasm", "--extern", library, "--json", "--shots", 1)
    assert json.loads(output)["counts"][0]["values"] == FROM_C


def test_python_changes_a_mutable_array_in_place():
    source = "extern sort(mutable array[int, #dim = 1]) -> int; array[int, 4] a = {9, 3, 2, 1}; int n = sort(a[1:]);"
    externs = {"sort": lambda numbers: numbers.sort() or len(numbers)}
    assert qstrata.compile(source).run(1, externs=externs).counts[0].values == {"a": [9, 1, 2, 3], "n": 3}


def test_gates_go_on_during_a_slow_call_until_its_value_is_needed(tmp_path, monkeypatch):
    target = tmp_path / "slow.json"
    target.write_text('{"format": 1, "device": "transmon-cz", "qubits": 1, "latencies": {"extern": 50000}}')
    source = f"{HEADER}extern ask() -> bit; bit b = ask(); x $0; barrier $0; x $0; if (b) x $0; bit c = measure $0;"
    played, play = [], Device.play
    monkeypatch.setattr(Device, "play", lambda *given: played.append((given[2].frame, given[2].start)) or play(*given))
    result = qstrata.compile(source, target).run(1, externs={"ask": lambda: 1})
    first, second, conditional = (tick for frame, tick in played if frame == "drive0")
    assert first < second < 1000 < 50000 < conditional
    assert result.counts[0].values == {"b": 1, "c": 1}


@pytest.mark.parametrize("level", ["source", "streams"])
def test_an_extern_sees_each_shot_whole_and_in_turn(level):
    source = f"{HEADER}extern next() -> int; qubit q; h q; int a = next(); {{ bit m = measure q; if (m) x q; }} int b = next();"
    externs = {"next": itertools.count().__next__}
    run = qstrata.compile(source).run if level == "streams" else lambda *given: qstrata.interpret(source, *given)
    assert sorted(tuple(values.values()) for values, _ in run(40, 1, {}, externs).counts) == [
        (n, n + 1) for n in range(0, 80, 2)
    ]


@pytest.mark.parametrize(("function", "message"), [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: 4, "uint[2]")])
def test_a_failing_extern_names_the_call(function, message):
    error = error_of(qstrata.compile("extern f() -> uint[2];\nint n = f();").run, externs={"f": function})
    assert (error.place.line, message in error.message) == (2, True)


@pytest.mark.parametrize(
    ("type_", "text", "value"),
    [
        ("complex", "1 - 2.5im", [1, -2.5]),
        ("complex", "[1, 2]", [1, 2]),
        ("array[int[4], 2, 2]", "{{1, -2}, {3, 4}}", [[1, -2], [3, 4]]),
        ("array[bit[2], 2]", '["01", "10"]', ["01", "10"]),
        ("duration", "2µs", 2e-6),
        ("duration", "30dt", 3e-8),
    ],
)
def test_inputs_as_text(type_, text, value):
    assert qstrata.compile(f"input {type_} v;").run(1, inputs={"v": text}).counts[0].values == {"v": value}


def test_an_ill_typed_input_is_named():
    error = error_of(qstrata.compile("input array[int[4], 2] v;").run, inputs={"v": [1, 8]})
    assert "input 'v' must be a list of 2 values, each an integer that fits int[4]" in error.message


def test_the_vqe_example_finds_the_ground_energy_with_one_compile(monkeypatch, capsys):
    compiles, compile_ = [], qstrata.compile
    monkeypatch.setattr(qstrata, "compile", lambda *given, **named: compiles.append(1) or compile_(*given, **named))
    runpy.run_path(str(ROOT / "examples/vqe.py"), run_name="__main__")
    assert float(capsys.readouterr().out.split()[1]) == pytest.approx(-math.sqrt(5), abs=0.03)
    assert len(compiles) == 1


@pytest.fixture
def few_digits():
    """Python's limit on the digits of an integer, which the commands lift and a caller of the API need not."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(sys.int_info.default_max_str_digits)
    yield
    sys.set_int_max_str_digits(limit)


@pytest.mark.filterwarnings("error")
def test_values_too_wide_to_print_in_decimal(few_digits):
    table = ", ".join(str(n + 0.5) for n in range(300))
    source = f"""{HEADER}extern flip(mutable array[float, 300], uint[16000]); input uint[2] i; output float r;
    array[float, 300] a = {{{table}}}; flip(a, uint[16000](1) << 15999); r = a[i];"""
    externs = {"flip": lambda array, _: array.reverse()}
    assert qstrata.compile(source, verify=True).run(2, inputs={"i": 1}, externs=externs).histogram("r") == {298.5: 2}
    assert qstrata.interpret(source, 2, inputs={"i": 1}, externs=externs).histogram("r") == {298.5: 2}
