"""Whatever is done to a program, it compiles or gets a diagnostic with a place."""

import re

import pytest
from harness import HEADER, ROOT, certain_values, emit, error_of
from hypothesis import given, settings
from hypothesis import strategies as st
from random_programs import write_program
from test_constructs import DRAFTS, MODERN, program

import qstrata

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

VERSION_2 = """OPENQASM 2.0; include "qelib1.inc"; opaque o(t) a; gate g(t) a, b { u3(t / 2, -pi, 2 ^ sin(t)) a; CX a, b; }
qreg q[3]; creg c[3]; g(0.5) q[0], q[1]; barrier q; measure q -> c; if (c == 1) reset q[2];"""
CALIBRATIONS = (
    ROOT / "target/devices/transmon-cz.qasm"
).read_text() + "reset $0; rz(1) $0; sx $0; cz $0, $1; measure $1;"
TIMING = f"""{HEADER}input duration t; stretch g; gate echo q {{ stretch a; delay[a] q; x q; delay[a] q; }}
defcal turn(float a, duration d) q {{ play(frameof(drive_ch(q)), constant(a, d)); }}
boxas first {{ cx $0, $1; turn(0.1)[2 * g] $2; }} echo[lengthof(first) + durationof({{ x $0; }})] $1;
box[1us] {{ bit c = measure $0; while (c) {{ delay[t / 2] $0; nop $1; c = measure $0; }} }}"""
STRANGERS = [
    "0",
    "-1",
    "1e999",
    "99999999999999999999",
    '"01"',
    "$0",
    "1ns",
    "@",
    "\\",
    "\0",
    "π",
    "²",
    "/*",
    "true",
    "pi",
]


def mutate(random):
    construct = program(random.choice([*MODERN.values(), *DRAFTS.values()])[0])
    source = random.choice([write_program(random), construct, construct, VERSION_2, CALIBRATIONS, TIMING])
    tokens = re.findall(r"\w+|\s+|.", re.sub("//.*", "", source))
    solid = [at for at, token in enumerate(tokens) if not token.isspace()]
    for _ in range(random.randint(1, 2)):
        at = random.choice(solid)
        alike = [token for token in tokens if token[:1].isalnum() == tokens[at][:1].isalnum()]
        tokens[at] = random.choice(["", random.choice(STRANGERS), *random.sample(alike, 2), tokens[at] * 2])
    return "".join(tokens)


@settings(max_examples=10 * settings().max_examples)
@given(st.randoms(use_true_random=True).map(mutate))
def test_a_mutated_program_never_gives_a_traceback(source):
    try:
        qstrata.compile(source)
        emit(source, "qasm3", "source")
    except qstrata.Error as error:
        assert error.place is not None or "qubits" in error.message


@pytest.mark.parametrize(
    "source",
    [
        "int v = " + "(" * 9999 + "1",
        "{" * 9999,
        "int v = " + "-" * 9999 + "1;",
        "bit b;" + "if (b) " * 9999,
        "v" + "[0]" * 9999 + ";",
    ],
    ids=lambda source: source[:12],
)
def test_deep_nesting_is_refused(source):
    assert "nested more than" in error_of(qstrata.compile, source + "\n").message


def test_long_sums_and_long_chains_of_branches_are_not_deep():
    chain = " else ".join(f"if (n == {number}) v += {number};" for number in range(150))
    source = f"input int n; int v = {' + '.join(['n'] * 3000)}; {chain}"
    assert certain_values(source, {"n": 149})["v"] == 149 * 3001


def test_gates_that_double_at_each_level_are_refused():
    levels = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(60))
    assert "expand to more than" in error_of(qstrata.compile, f"{HEADER}gate g0 a {{ h a; }} {levels} g60 $0;").message


def test_includes_that_cannot_be_read(tmp_path):
    (tmp_path / "a.qasm").write_text('include "b.inc";')
    (tmp_path / "b.inc").write_text('\ninclude "a.qasm";')
    error = error_of(qstrata.compile, tmp_path / "a.qasm")
    assert (error.place.file, error.place.line, "includes itself" in error.message) == (
        str(tmp_path / "b.inc"),
        2,
        True,
    )
    assert "reads no files" in error_of(qstrata.compile, f'include "{tmp_path}/b.inc";').message
