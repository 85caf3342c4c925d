"""Warnings on integer quotients that become real quantities, and on narrow results that wrap and are widened."""

import itertools
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qstrata._driver.reading import read_module
from qstrata.dialects.semantics.arithmetic import function_of, wrap
from qstrata.frontend.openqasm.warnings.integer_ranges import Range, range_of

HEAD = """OPENQASM 3.0; include "stdgates.inc"; defcalgrammar "openpulse"; qubit[4] r; let q = r[0];
input int n; input uint[8] a; input uint[8] b; input int[8] k; input bool flag;
"""


def warnings_of(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_module(text)
    return [str(warning.message).splitlines()[0] for warning in caught]


INEXACT = [
    "for int i in [1:3] { rx(i / 4) q; }",
    "for int i in [0:100000] { rx(pi * (i / 4)) q; }",
    "gphase(n / 4);",
    "rx(float(n / 4)) q;",
    "rx(ceiling(n / 4)) q;",
    "rx(2 * arcsin(sqrt(1 / n))) q;",
    "rx(n * (1 / 4)) q;",
    "rx(n + 1 / 4) q;",
    "float x = 1 / 4; rx(x) q;",
    "const float x = 1 / 4; rx(x) q; ry(x) q;",
    "const int x = 7 / 2; gate g t { rx(x) t; }",
    "int m = n / 4; float x = m; rx(x) q; ry(x) q;",
    "int m = n; m /= 4; rx(m) q;",
    "float x = 0; x += n / 4; rx(x) q;",
    "float x = 0; while (flag) { rx(x) q; x = n / 4; }",
    "float x = 0; for int i in [0:n] { if (flag) { x = n / 4; break; } x = 1; } rx(x) q;",
    "float x = n / 2; pow(x) @ z q;",
    "angle x = pi * (n / 4);",
    "angle x = 1 / 4;",
    "angle x = pi; x *= n / 4;",
    "input angle u; input angle v; rx(u / v) q;",
    "delay[(n / 4) * 1ns] q;",
    "duration d = 100ns * (1 / 4);",
    "def f(float x, qubit t) { rx(x) t; } f(n / 4, q);",
    "def f(int x, qubit t) { rx(x) t; } f(1 / 4, q);",
    "def f(int x) -> float { return x / 4; } rx(f(8)) q; rx(f(3)) q;",
    "def f(int x, qubit t) { rx(x / 4) t; }",
    "def f(int x, qubit t) { rx(x / 4) t; if (x > 0) { f(x - 1, t); } } f(8, q);",
    "def f(mutable array[float, 2] v, int x) { v[0] = x / 4; } array[float, 2] w; f(w, n); rx(w[0]) q;",
    "array[float, 2] w = {1 / 4, 0.5}; rx(w[0]) q;",
    "for float x in {0, 1 / 4} { rx(x) q; }",
    "for float x in {0, 1 / 4, 1, 2, 3, 4} { rx(x) q; }",
    "gate g t { for int i in [0:3] { rx(i / 4) t; } }",
    "cal { play(drive_ch($0), constant(n / 4, 20ns)); }",
    "cal { play(drive_ch($0), constant((n / 4) * 1im, 20ns)); }",
    "cal { waveform w = drag(0.5, 20ns, 5ns, n / 4); }",
    "cal { waveform w = scale(constant(0.5, 20ns), 1 / 2); }",
    "cal { waveform w = {1 / 2, 0.5}; }",
    "cal { shift_phase(drive_ch($0), pi * (n / 4)); }",
    "defcal g(float x) $0 { } g(n / 4) $0;",
    "defcal g(int x) $0 { play(drive_ch($0), constant(0.1 * x, 20ns)); } g(n / 4) $0;",
    "float x = n / 4; defcal g $0 { play(drive_ch($0), constant(x, 20ns)); } g $0;",
]
NARROW = [
    "int c = a + b;",
    "uint[8] u = 200; uint[8] v = 100; int c = u + v;",
    "const uint[8] u = 200; const int c = u + u;",
    "int c = a - b;",
    "uint[16] c = a * b;",
    "int c = a << 4;",
    "int c = a ** b;",
    "int c = -a;",
    "float c = float(k * k);",
    "int c = a + b + a * b;",
    "uint[8] c = (a + b) / 2;",
    "int c = (a + b) >> 1;",
    "int c = n; c += a * b;",
    "if (a + b > 255) { x q; }",
    "rx(a * b) q;",
    "def f(int x) { } f(a + b);",
    "def f(uint[8] x) -> int { return x * x; } int c = f(16);",
    "input int[32] w; int c = w * w;",
    "uint[8] s = 1; while (flag) { s += 1; } int c = s + s;",
]
QUIET = [
    "x r[n / 4]; for int i in [0:n / 2] { rx(i) q; } if (n / 2 == 1) { rx(1) q; } int m = n / 3;",
    "array[float, 2] w = {0.1, 0.2}; rx(w[n / 4]) q; rx(w[1 / 2]) q;",
    "rx((2 * n) / 2) q; rx((6 * n + 3) / 3) q; rx(n / 1) q; rx(8 / 4) q; rx((n << 2) / 4) q;",
    "for int i in [0:4:16] { rx(i / 4) q; } for int i in [0:4:n] { rx(i / 4) q; }",
    "for int i in [0:3:300000] { rx(i / 3) q; } for int i in {4, 8, 20} { rx(i / 4) q; }",
    "for int i in [1:4] { rx(12 / i) q; rx(i * (i + 1) / 2) q; }",
    "int m = 8; rx(m / 4) q; while (flag) { m += 4; rx(m / 4) q; }",
    "int m = 16; for int i in [0:3] { m /= 2; rx(pi / m) q; }",
    "if (n % 4 == 0) { rx(n / 4) q; }",
    "rx(int(n / 4)) q; rx(floor(n / 4)) q; rx(uint[8](n / 4)) q; rx(int(1 / 4)) q; rx(floor(1 / 4)) q;",
    "int m = n / 4; rx(int(m)) q;",
    "rx(pi * n / 4) q; rx(n / 4.0) q; delay[n * 1ns / 4] q; pow(n / 2) @ x q; angle v = pi; rx(v / 3) q;",
    "rx(pi * ((n / 4) % 2)) q;",
    "int m = n / 4; x r[m]; m = 3; rx(m) q;",
    "float x = n / 4; rx(n) q;",
    "def f(int x) -> int { return x / 4; } rx(f(8)) q; x r[f(n)];",
    "def f(int x) -> int { return x; } x r[f(n / 4)]; rx(f(n)) q;",
    "defcal g(int x) $0 { for int i in [1:x] { delay[20ns] drive_ch($0); } } g(n / 4) $0;",
    "cal { set_frequency(drive_ch($0), 5e9 + n / 4); }",
    "uint[8] c = a + b; int d = c; c += b; c = a + b + 1; c = a * b - n;",
    "int c = int(a) + b; c = a + 1; c = uint[8](a + b); c = -k;",
    "int c = (a + b) % 256; c = (a + b) & 15; c = (a * b) % 4;",
    "uint[8] u = 20; uint[8] v = 10; int c = u * v; c = u - v; c = u << 3;",
    "for uint[8] i in [0:15] { int c = i * i; } for uint[16] i in [0:250] { int c = i * i; }",
    "bit[4] m = measure r; uint[8] u = uint[8](m); int c = u * u;",
    "int c = (a & 15) * (b >> 4);",
    "if (a < 100 && b < 100) { int c = a + b; }",
    "uint[8] i = 0; while (i < 10) { int c = i * i; i += 1; }",
    "def f(uint[8] x) -> int { return x * x; } int c = f(15);",
    "if (a + b == a) { x q; }",
    "int c = n * n; float x = n + n;",
]


@pytest.mark.parametrize("text", INEXACT)
def test_an_inexact_quotient_that_becomes_a_real_quantity_warns_once(text):
    (warning,) = warnings_of(HEAD + text)
    assert "division of integers" in warning and "int(...)" in warning
    assert text[int(warning.split(":")[2]) - 1 :].startswith(("/", "m /="))


@pytest.mark.parametrize("text", NARROW)
def test_a_narrow_result_that_can_wrap_and_is_widened_warns_once(text):
    (warning,) = warnings_of(HEAD + text)
    assert "can wrap" in warning and "cast an operand" in warning


@pytest.mark.parametrize("text", QUIET)
def test_integer_arithmetic_that_is_exact_or_meant_is_quiet(text):
    assert warnings_of(HEAD + text) == []


def test_deep_loops_and_branching_calls_are_not_followed_path_by_path():
    loops = "int m = 0;" + "for int i in [0:99] { m += 2;" * 30 + "rx(m / 2) q; rx(m / 4) q;" + "}" * 30
    calls = "def f0(int v) -> int { return v / 2; }" + "".join(
        f"def f{at + 1}(int v) -> int {{ return f{at}(v + 1) + f{at}(3 * v); }}" for at in range(30)
    )
    assert len(warnings_of(HEAD + loops)) == 1
    assert len(warnings_of(HEAD + calls + "rx(f30(1)) q;")) == 1


@given(st.integers(-9, 9), st.integers(1, 6), st.sampled_from([0, 3, 200]), st.integers(-4, 4), st.integers(1, 6))
def test_a_sweep_warns_exactly_if_python_finds_a_remainder(start, step, count, factor, divisor):
    stop = start + step * count
    text = f"for int i in [{start}:{step}:{stop}] {{ rx(({factor} * i) / {divisor}) q; }}"
    is_inexact = any(factor * i % divisor for i in range(start, stop + 1, step))
    assert len(warnings_of(HEAD + text)) == is_inexact


RANGES = st.lists(st.integers(-16, 16), min_size=1, max_size=3).map(Range.of)


@pytest.mark.parametrize("primitive", "add sub mul shl shr sar upow and or xor udiv sdiv urem srem".split())
@given(RANGES, RANGES)
def test_a_range_holds_every_result_of_the_arithmetic(primitive, left, right):
    def members(span):
        return {wrap(number, 4) for number in range(span.low, span.high + 1, span.stride or 1)}

    divisors = members(right) - {0} if primitive[1:] in ("div", "rem") else members(right)
    results = set(itertools.starmap(function_of(primitive, (4,)), itertools.product(members(left), divisors)))
    assert results <= members(range_of(primitive, [left, right], [4, 4], 4))
