"""Programs of OpenQASM 3 with one outcome, worked out from the specification."""

import math

import pytest
from harness import HEADER, certain_values, chance_of, error_of, of_source, of_streams

import qstrata

# `one` is a measurement, so nothing that depends on it is folded, and the controllers compute it.
PRELUDE = f"{HEADER}qubit probe; x probe; bit one = measure probe;\n"

VALUES = [
    ("uint[8]", "255 + one", 0),
    ("int[8]", "127 + one", -128),
    ("int", "-7 * one / 2", -3),
    ("int", "-7 * one % 2", -1),
    ("int", "2 ** 3 ** (2 * one)", 512),
    ("int", "-2 ** (2 * one)", -4),
    ("int", "-8 * one >> 1", -4),
    ("int", "one + one + one", 3),
    ("int", "int[8](-4 * one) / uint[8](2)", -2),
    ("uint[4]", "uint[4](9 * one) << 70", 0),
    ("int[100]", "int[100](3 * one) ** 60", 3**60),
    ("int", "int(-2.7 * one)", -2),
    ("int", "0xfF + 0b1_0 + 0o17 + 1_000 * one", 1272),
    ("bool", "one && !(2 < one) || 1 / (one - 1) > 0", True),
    ("bool", 'bit[4](uint[4](9 * one)) > "0111"', True),
    ("bool", "bit[2](uint[2](3 * one)) == -1", False),
    ("float", "sqrt(2.25 * one) + floor(-0.5) + mod(7.5, 2)", 2.0),
    ("float[32]", "0.1 * one", 0.10000000149011612),
    ("float", "1.0 / (one - 1)", "Infinity"),
    ("float", "log(-1.0 * one)", "NaN"),
    ("float", "500ns / 1ns * one", 500.0),
    ("angle[4]", "angle[4](7 * pi / 8 * one) + angle[4](pi / 8)", "1000"),
    ("angle[4]", "-angle[4](pi / 8 * one)", "1111"),
    ("angle[4]", "angle[4](7 * pi / 8) / uint[4](2 * one)", "0011"),
    ("angle[4]", "angle[4](5 * pi / 4) * (2 * one)", "0100"),
    ("angle[2]", "angle[4](3 * pi / 4 * one)", "10"),
    ("angle[2]", "angle[4](pi / 4 * one)", "00"),
    ("uint[4]", "angle[4](5 * pi / 4 * one) / angle[4](pi / 8)", 10),
    ("bit[8]", 'rotl("1000_1111", 2 * one)', "00111110"),
    ("bit[8]", 'rotr("1000_1111", -10 * one)', "00111110"),
    ("bit[4]", '~"1010" ^ bit[4](one)', "0100"),
    ("uint", "popcount(uint[9](-one))", 9),
    ("bit[3]", "uint[8](22 * one)[{4, 0, -7}]", "101"),
    ("bit[4]", "uint[8](22 * one)[4:-1:1]", "1101"),
    ("bit", "uint[8](22)[one + 1]", 1),
    ("duration", "2 * (1us - 250ns) / 3", 5e-7),
]


@pytest.mark.parametrize(("type_", "expression", "wanted"), VALUES, ids=[row[1] for row in VALUES])
def test_expression(type_, expression, wanted):
    statement = f"{type_} v = {expression};"
    assert certain_values(PRELUDE + statement)["v"] == wanted
    if "/ (one - 1) >" not in expression:
        assert certain_values(f"{HEADER}const bit one = 1; {statement}")["v"] == wanted


PROGRAMS = {
    "scopes": ("int v = 1; { int v = 2; v += 1; } if (one) { v += 10; int v = 5; }", 11),
    "a variable of a loop starts at zero each iteration": ("int v; for int i in [1:40] { int n; n += one; v += n; }", 40),
    "the counter can be assigned to": ("int v; for int i in [0:2:6] { i += one; v += i; }", 16),
    "empty and downward ranges": ("int v; for int i in [3:one] v += 100; for int i in [3:-one:1] v = v * 10 + i;", 321),
    "sets and registers": ('int v; for int i in {5, one, 2} v = v * 10 + i; for bit b in "110" v = v * 2 + b;', 4099),
    "break and continue": ("int v; for int i in [1:99] { if (i % 2) continue; if (i > 6 * one) break; v += i; }", 12),
    "break leaves one loop": ("int v; while (v < 30) { while (true) { v += 7; if (one) break; } v += 1; }", 32),
    "switch": ("int v; for int i in [-1:4] { switch (i * one) { case -1, 2 { v += 1; } case 3 { } default { v += 10; } } }", 32),
    "end": ("int v = 1; def stop(bit b) { while (true) { if (b) end; } } stop(one); v = 2;", 1),
    "return from loops": ("def f(int n) -> int { for int i in [0:50] { while (true) { if (i == n) return i * 2; break; } } return -1; } int v = f(20 * one) + f(77);", 39),
    "arguments are copies": ("def f(int n) { n += 1; } int v = one; f(v);", 1),
    "a call in a condition runs each iteration": ("def flip(qubit q) -> bit { x q; return measure q; } int v; while (!flip(probe)) v += 1;", 1),
    "short circuit": ("def flip(qubit q) -> bit { x q; return 1; } bool b = one || flip(probe); int v = measure probe;", 1),
    "bits at run time": ("uint[8] v = 1; v[one + 2] = 1; v[-one] = one; v[0] = 0;", 136),
    "aliases of bits": ('bit[4] v; bit w; let both = v[1:2] ++ w; both = "101"; both[1] = w;', "0110"),
    "qubits at run time": ("qubit[5] q; x q[3 * one]; cx q[3], q[-one]; let odd = q[1:2:3]; x odd[one - 1]; bit[5] v = measure q;", "11010"),
    "a loop in a gate": ("gate g(t) a { for int i in [1:4] rx(t * i / 10) a; } qubit q; g(pi * one) q; bit v = measure q;", 1),
    "a power at run time": ("gate g a { h a; t a; h a; } qubit q; pow(-4 * one) @ g q; bit v = measure q;", 1),
    "a real power at run time": ("qubit[2] q; x q[0]; pow(0.25 * one) @ swap q[0], q[1]; pow(0.75) @ swap q[0], q[1]; bit[2] v = measure q;", "10"),
    "a large power": ("gate g a { h a; s a; } qubit q; pow(3001) @ g q; inv @ g q; bit v = measure q;", 0),
    "an angle is a real from 0 to 2 pi": ("qubit q; angle[4] a = -pi * one; h q; ctrl @ rz(a) probe, q; rz(-pi) q; h q; bit v = measure q;", 0),
}  # fmt: skip


@pytest.mark.parametrize("name", PROGRAMS)
def test_program(name):
    body, wanted = PROGRAMS[name]
    assert certain_values(PRELUDE + body)["v"] == wanted


def test_outputs_are_those_declared_or_else_every_global_variable():
    body = "input int n; const int k = 2; stretch g; duration d = 2 * g; bool b; { int local; }"
    assert certain_values(HEADER + body, {"n": -3}) == {"n": -3, "b": False}
    assert certain_values(f"{HEADER}{body} output bit[2] c;", {"n": -3}) == {"c": "00"}


def test_one_executable_runs_with_many_inputs():
    executable = qstrata.compile(f"{HEADER}input float theta; output bit c; qubit q; ry(theta) q; c = measure q;")
    for theta in (0.4, 2.0, -5):
        ones = executable.run(20_000, seed=1, inputs={"theta": theta}).histogram("c")[1]
        assert ones / 20_000 == pytest.approx(math.sin(theta / 2) ** 2, abs=0.015)


@pytest.mark.parametrize(("version", "option", "wanted"), [("3.0", None, 0), ("3.1", None, 0.5), ("3.1", "paper", 0)])
@pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")
def test_the_phase_of_u(version, option, wanted):
    source = f'OPENQASM {version}; include "stdgates.inc"; qubit[2] q;'
    source += "h q[0]; ctrl @ U(pi, 0, pi) q[0], q[1]; cx q[0], q[1]; h q[0]; bit c = measure q[0];"
    assert chance_of(of_streams(source, u_phase=option), c=1) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    ("statement", "mentions"),
    [
        ("int v = 1 / (one - 1);", "division by zero"),
        ("1 % (one - 1);", "division by zero"),
        ("qubit[2] q; x q[2 * one];", "index 2 is out of range for size 2"),
        ("qubit[2] q; cx q[one], q[1];", "same qubit"),
        ("int v = 2 ** -one;", "negative power -1"),
        ("int v = 1 << -one;", "cannot be negative"),
        ("rx(1.0 / (one - 1)) probe;", "an angle that is computed at run time must be finite"),
        ("for int i in [0:one - 1:3] x probe;", "step of a range cannot be zero"),
        ("def f(bit b) -> int { if (!b) return 1; } f(one);", "without returning"),
    ],
)
def test_a_run_time_error_names_its_line(statement, mentions):
    for run in (of_source, of_streams):
        error = error_of(run, PRELUDE + statement)
        assert (error.place.line, error.place.text) == (4, statement)
        assert mentions in error.message


def test_a_branch_that_is_not_taken_raises_no_error():
    source = PRELUDE + "qubit[2] q; int v; for int i in [0:3] { if (one && i < 2) x q[i]; if (!one) v = 1 / (i - 1); }"
    assert certain_values(source + "bit[2] c = measure q;")["c"] == "11"
