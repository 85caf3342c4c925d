"""Each construct of the language, with the values that the specification gives it.

Every program runs on the interpreter and as streams, and again after it is printed at each level.
"""

import math
import warnings

import pytest
from harness import HEADER, assert_printing_keeps_meaning, certain_values, error_of, of_source, of_streams

import qstrata

INPUTS = {"one": 1}
"""Added to a constant, this keeps an expression from being folded."""

MODERN = {
    "complex arithmetic": (
        "complex z = 1 + 2im; complex[float[32]] w = (z * z - one) / 2im; float r = real(w); float i = imag(z ** 2);",
        {"z": [1, 2], "w": [2, 2], "r": 2, "i": 4},
    ),
    "complex functions": ("complex z = sqrt(-4.0 * one + 0im); bool b = z == 2im;", {"z": [0, 2], "b": True}),
    "narrow floats": (
        "float[16] h = 0.1 * one; float[32] s = h; h = 7e4 * one;",
        {"h": "Infinity", "s": 0.0999755859375},
    ),
    "wide integers": ("uint[130] u = one; u <<= 129; int[70] n = -one; n = n * 3 / 2;", {"u": 2**129, "n": -1}),
    "literals": (
        'int a = 0xFf + 0o17 + 0b1_01 + 1_000; float f = .5e1; bit[4] b = "10_01"; duration d = 2µs + 500ns;',
        {"a": 1275, "f": 5, "b": "1001", "d": 2.5e-6},
    ),
    "unicode names": ("float θ = τ / π * one; int ñ_1 = floor(ℇ);", {"θ": 2, "ñ_1": 2}),
    "arrays": (
        "array[int[8], 2, 3] m = {{1, 2, 3}, {4, 5, -6}}; m[one, -1] *= 2; m[0][0] = sizeof(m, 1); int e = m[-one][one];",
        {"m": [[3, 2, 3], [4, 5, -12]], "e": 5},
    ),
    "array slices": (
        "array[uint[4], 4] a = {1, 2, 3, 4}; array[uint[4], 2] b = a[3:-2:0]; a[0:1] = a[1:-1:0]; a[one + 1:one + 2] = b;",
        {"a": [2, 1, 4, 2], "b": [4, 2]},
    ),
    "array concatenation": (
        "array[float[32], 2] a = {1.5, 2}; array[float[32], 4] b = a ++ a; b[one] = 0.25;",
        {"b": [1.5, 0.25, 1.5, 2]},
    ),
    "arrays of each type": (
        "array[bool, 2] b; array[angle[2], 2] a; array[complex, 1] z; array[duration, 2] d = {1ns, 2ns};"
        "b[one] = true; a[one] = pi; z[0] = 1im * one; d[one] = 4 * d[0];",
        {"b": [False, True], "a": ["00", "10"], "z": [[0, 1]], "d": [1e-9, 4e-9]},
    ),
    "bits of an element": ('array[int[4], 2] a; a[one][0:1] = "11"; a[0][3] = 1;', {"a": [-8, 3]}),
    "array references": (
        "def add(mutable array[int, #dim = 1] to, readonly array[int, 2] by) {"
        "  for int i in [0:sizeof(to) - 1] to[i] += by[i % 2]; }"
        "array[int, 2, 3] m; array[int, 2] s = {1, 10}; add(m[one], s); add(m[0, 0:1], m[1, 1:2]);",
        {"m": [[10, 1, 0], [1, 10, 1]]},
    ),
    "an array that is set anew in each iteration": (
        "array[int, 2] a; array[int, 2] z; for int k in [0:one] { a = z; a[k] = 1; }",
        {"a": [0, 1]},
    ),
    "copies of array arguments": (
        "def total(readonly array[int, 2] y) -> int { int t; for int v in y t += v; return t; }"
        "def turn(mutable array[int, 2] y) -> int { y[0:1] = y[1:-1:0]; return total(y) * y[0]; }"
        "array[int, 2] a = {1, 2}; int r = turn(a) + 10 * turn(a);",
        {"a": [1, 2], "r": 36},
    ),
    "the names of functions and gates": ("float real = one; float s = real(2im + real) % 3;", {"real": 1, "s": 1}),
    "loops over everything": (
        'int n; array[int, 2] a = {100, 200}; bit[3] r = "101"; for int i in {1, one + 1} n += i;'
        "for bit b in r n += 10 * int(b); for int e in a n += e; for int i in [3:-one:2] n += 1000;",
        {"n": 2323},
    ),
    "switch": (
        "int n; for int[8] i in [-1:3] { switch (i * int[8](one)) { case -1, 0 { n += 1; } case 2 { continue; } "
        "default { n += 10; } } n += 100; }",
        {"n": 422},
    ),
    "scoping": ("int n = 1; { int n = 5; n += one; } if (n == 1) { int m = 2; n += m; }", {"n": 3}),
    "recursion on constants": (
        "def fib(int n) -> int { if (n < 2) return n; return fib(n - 1) + fib(n - 2); } int k = 10; int f = fib(k);",
        {"f": 55},
    ),
    "recursion that feeds itself": (
        "def ack(int m, int n) -> int { if (m == 0) return n + 1; if (n == 0) return ack(m - 1, 1);"
        "return ack(m - 1, ack(m, n - 1)); } int a = ack(2, 2);",
        {"a": 7},
    ),
    "recursion at run time": (
        "def fact(uint[16] n) -> uint[16] { if (n == 0) return 1; return n * fact(n - 1); } uint[16] f = fact(one + 4);",
        {"f": 120},
    ),
    "recursion on qubits": (
        "def flip(qubit[3] r, int k) { if (k >= 0) { x r[k]; flip(r, k - 2); } } qubit[3] q; flip(q, 2); bit[3] c = measure q;",
        {"c": "101"},
    ),
    "aliases": (
        "qubit[4] q; qubit e; let a = q[{3, 0}] ++ e; x a[one:2]; let l = q[-2:]; x l[0];"
        "bit[5] c; let low = c[0:3]; low = measure q; c[-1] = measure e;",
        {"c": "10101"},
    ),
    "a slice of run-time length": ("qubit[4] q; x q[one:one + 1]; bit[4] c = measure q;", {"c": "0110"}),
    "run-time exponents": (
        "qubit[2] q; pow(one * 0.5) @ x q[0]; sx q[0]; pow(4 * one) @ t q[1]; bit[2] c = measure q;",
        {"c": "01"},
    ),
    "a controlled phase": (
        "gate g a { gphase(pi / 2); } qubit[2] q; h q[0]; ctrl @ pow(2) @ g q[0], q[1]; h q[0]; bit[2] c = measure q;",
        {"c": "01"},
    ),
    "a run-time delay": (
        "qubit[2] q; duration d = 10ns; for int i in [0:one] d *= 2; x q[0]; delay[d] q[0]; cx q[0], q[1]; bit[2] c = measure q;",
        {"d": 4e-8, "c": "11"},
    ),
    "nop": ("qubit[2] q; box { nop q[0]; x q[1]; } bit[2] c = measure q;", {"c": "10"}),
    "a calibration": (
        'defcalgrammar "openpulse"; cal { extern frame drive0; } defcal half(angle[8] a) $0 { shift_phase(drive0, a);'
        "play(drive0, constant(0.25, 20ns)); delay[4ns] drive0; } half(0) $0; half(0) $0; bit c = measure $0;",
        {"c": 1},
    ),
}

DRAFTS = {
    "kernel": ("kernel twice(int[8]) -> int[8]; int[8] n; twice(4) -> n;", {"n": 8}),
    "kernel with bits after it": ('kernel twice bit[2] -> bit[3]; bit[2] c = "11"; bit[3] n = twice(c);', {"n": "110"}),
    "length": ("length l = 2 * 5ns; qubit q; stretch2 g; delay[g] q;", {"l": 1e-8}),
    "fixed": ("fixed[3, 4] f = 1.25 * one; f = f * f - 2; float r = f;", {"f": -0.4375, "r": -0.4375}),
    "a fixed for an extern": ("kernel twice(fixed[3, 4]) -> fixed[4, 2]; fixed[4, 2] f = twice(0.75);", {"f": 1.5}),
    "size after the name": ("qubit q[2]; bit c[2]; x q[1]; measure q -> c;", {"c": "10"}),
    "physical qubits": ("qubit $0; x %0; bit c = measure $0;", {"c": 1}),
    "untyped const and for": ("const n = 3; int s; for i in [1:n] { s += i; }", {"s": 6}),
    "increments": ("int n = one; n++; n++; n--;", {"n": 2}),
    "several names": ("qubit a, b[2]; bit c, d[2]; x b; c = measure a; d = measure b;", {"c": 0, "d": "11"}),
    "qubits after the parentheses": (
        "def read(int[8]:n) qubit:a -> bit { rx(n * pi) a; return measure a; } qubit q; bit c = read(1) q;",
        {"c": 1},
    ),
    "concatenation": ("qubit[2] a; qubit b; let r = a || b; x r[0, 2]; bit[3] c = measure r;", {"c": "101"}),
    "membership": ("bool b = one in {0, 3}; bool c = one in {1, 3};", {"b": False, "c": True}),
    "euler_gamma": ("float g = euler_gamma;", {"g": math.e}),
}
EXTERNS = {"twice": lambda number: 2 * number}


def program(body):
    return f"{HEADER}input int one;\n{body}"


@pytest.mark.parametrize(("body", "wanted"), MODERN.values(), ids=MODERN)
def test_a_construct_has_its_meaning_and_keeps_it_in_print(body, wanted):
    source = program(body)
    if "defcal" in body:
        (outcome,) = qstrata.compile(source, strict=True).run(20, inputs=INPUTS).counts
        values = outcome.values
    else:
        values = certain_values(source, INPUTS)
    assert {name: values[name] for name in wanted} == wanted
    assert_printing_keeps_meaning(source, INPUTS)


@pytest.mark.parametrize(("body", "wanted"), DRAFTS.values(), ids=DRAFTS)
def test_a_draft_spelling_warns_is_refused_when_strict_and_is_upgraded_in_print(body, wanted):
    source = program(body)
    with pytest.warns(qstrata.SourceWarning, match="is a draft spelling; write"):
        values = certain_values(source, INPUTS, EXTERNS)
    assert {name: values[name] for name in wanted} == wanted
    assert "draft spelling" in error_of(qstrata.compile, source, strict=True).message
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert_printing_keeps_meaning(source, INPUTS, EXTERNS)


def test_the_keywords_of_the_drafts_are_still_names():
    source = program("int length = 2; int kernel = length + one; int fixed = kernel * 2; int lengthof = fixed;")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert certain_values(source, INPUTS)["lengthof"] == 6


@pytest.mark.parametrize(
    ("body", "seconds"),
    [
        ("duration d = durationof({x q[0];});", 24e-9),
        ("duration d = durationof({cz q[0], q[1];}) - durationof({x q[0];});", 36e-9),
        ("duration d = durationof({x q[0]; x q[1]; barrier q; sx q[1]; delay[2ns] q[1];});", 50e-9),
        ("duration d = durationof({for int i in [0:99] { x q[0]; barrier q; }});", 2400e-9),
        ("duration d = durationof({delay[2 * durationof({cz q[0], q[1];})] q[0];});", 120e-9),
    ],
)
def test_durationof_times_a_block_and_does_not_run_it(body, seconds):
    source = f"{HEADER}qubit[2] q; {body} delay[d] q; bit[2] c = measure q;"
    for result in (qstrata.compile(source).run(5), qstrata.interpret(source, 5)):
        (outcome,) = result.counts
        assert math.isclose(outcome.values["d"], seconds)
        assert outcome.values["c"] == "00"
    assert_printing_keeps_meaning(source)


@pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")
def test_the_length_of_a_labelled_box():
    source = f"{HEADER}qubit[2] q; boxas first {{ x q[0]; cz q[0], q[1]; }} duration d = lengthof(first);"
    assert qstrata.compile(source).run(1).counts[0].values == {"d": 84e-9}
    assert_printing_keeps_meaning(source)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("array[int, 2] a;\na[one + 1] = 1;", "index 2 is out of range"),
        ("qubit[2] q;\nx q[-3 * one];", "index -3 is out of range"),
        ("int n;\nn = 1 / (one - 1);", "division by zero"),
        ("qubit q;\ndelay[(one - 2) * 5ns] q;", "is negative"),
        (
            "def down(int n) -> int { if (n == 0) return 0;\nreturn down(n - 1); } int n = down(64 * one);",
            "more than 64 deep",
        ),
    ],
)
def test_a_run_time_error_names_its_line(body, message):
    for run in (of_source, of_streams):
        error = error_of(run, program(body), INPUTS)
        assert (error.place.line, message in error.message) == (5, True)
