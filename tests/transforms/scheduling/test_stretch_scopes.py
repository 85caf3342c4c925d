"""What a stretch fills beside branches, loops and calls, and the warnings where it can fill nothing."""

import warnings

import pytest
from harness import HEADER, assert_printing_keeps_meaning, chance_of, emit, of_streams, target_file
from hypothesis import given
from hypothesis import strategies as st

import qstrata

ECHO = "delay[s] $2; x $2; delay[2 * s] $2; x $2; delay[s] $2;"
DEFINITIONS = """
def flip(qubit q) { x q; delay[76ns] q; }
def read(qubit q) -> bit { return measure q; }
def repair(qubit q, bit b) { if (!b) return; x q; delay[30ns] q; }
def same(int a) -> int { return a; }
def wait(qubit q, duration d) { delay[d] q; }
extern decide(bit) -> bit;
bit m; bit[2] r; stretch s;
"""


def warnings_of(body, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qstrata.compile(HEADER + DEFINITIONS + body, **options)
    return [str(warning.message) for warning in caught]


def stretch_in(body, **options):
    return emit(HEADER + DEFINITIONS + body, "schedule", **options)["stretches"]["s"]


def random_statement(random, depth):
    """One of known length, on qubits 0 and 1."""
    qubit, name = f"${random.randrange(2)}", f"i{depth}"
    plain = [f"h {qubit};", "cx $0, $1;", f"m = measure {qubit};", f"r[{random.randrange(2)}] = read({qubit});"]
    plain += [
        f"flip({qubit});",
        f"repair({qubit}, m);",
        f"reset {qubit};",
        f"delay[{random.randint(1, 90)}ns] {qubit};",
    ]
    plain += ["{ int k = same(3); }", f"x {qubit}; x {qubit};"]
    if not depth or random.random() < 0.3:
        return random.choice(plain)

    def body():
        return " ".join(random_statement(random, depth - 1) for _ in range(random.randint(1, 2)))

    return random.choice(
        [
            lambda: f"if (m) {{ {body()} }}",
            lambda: f"if (r == 1) {{ {body()} }} else {{ {body()} }}",
            lambda: f"if (same(1) == 1) {{ {body()} }}",
            lambda: f"switch (int[3](r)) {{ case 0 {{ {body()} }} default {{ {body()} }} }}",
            lambda: f"for int {name} in [1:{random.randint(1, 2)}] {{ {body()} }}",
            lambda: f"for int {name} in [1:20] {{ sx {qubit}; }}",
            lambda: f"for int {name} in [0:1] {{ if ({name} == 0) continue; {body()} }}",
            lambda: f"for int {name} in [1:2] {{ for int j in [1:{name}] {{ sx {qubit}; }} }}",
            lambda: f"for int {name} in [1:2] {{ m = measure {qubit}; if (m) break; }}",
            lambda: f"box {{ {body()} }}",
        ]
    )()


@pytest.fixture(scope="module")
def detuned(tmp_path_factory):
    return target_file(tmp_path_factory.mktemp("targets"), detunings={"2": 3e5})


@pytest.mark.filterwarnings("error::qstrata.SourceWarning")
@given(random=st.randoms(use_true_random=True), level=st.integers(0, 3))
def test_an_echo_beside_control_flow_refocuses_a_detuned_qubit(detuned, random, level):
    beside = ["h $0; delay[50ns] $0;", *(random_statement(random, 2) for _ in range(random.randint(1, 3)))]
    beside.insert(random.randint(0, len(beside)), ECHO)
    source = f"{HEADER}{DEFINITIONS} sx $2; barrier; {' '.join(beside)} barrier; sx $2; bit c = measure $2;"
    found = of_streams(source, externs={"decide": bool}, target=detuned, optimize=level)
    # The detuning also acts during the four pulses, which costs a little.
    assert chance_of(found, c=1) > 0.995


def test_the_same_qubit_drifts_with_no_stretch(detuned):
    beside = "for int i in [1:4] { m = measure $0; }"
    source = f"{HEADER}bit m; sx $2; barrier; {beside} x $2; x $2; barrier; sx $2; bit c = measure $2;"
    assert chance_of(of_streams(source, target=detuned, optimize=0), c=1) < 0.1


@pytest.mark.filterwarnings("error::qstrata.SourceWarning")
@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    ("beside", "length"),
    [
        ("m = measure $0; if (m) x $0;", 464),
        ("m = measure $0; if (m) x $1;", 564),
        ("for int i in [1:10] { x $0; delay[26ns] $0; }", 500),
        ("for int i in [1:3] { for int j in [1:i] { x $0; delay[26ns] $0; } }", 300),
        ("for int i in [1:4] { delay[i * 20ns] $0; }", 200),
        ("delay[500ns] $0; int k = same(1);", 500),
        # A statement starts and ends on all its qubits at once, also when it is unrolled, inlined or empty.
        ("delay[100ns] $0; for int i in [0:0] { x $0; delay[100ns] $1; }", 200),
        ("delay[100ns] $0; if (same(1) == 1) { delay[24ns] $0; flip($1); }", 200),
        ("delay[100ns] $0; for int i in [0:1] { id $0; id $1; } delay[100ns] $1;", 200),
        ("box[2us] { m = measure $0; while (m) { m = measure $0; } }", 2000),
    ],
)
def test_a_statement_of_known_length_is_one_operation_of_the_scope(beside, length, level):
    assert stretch_in(f"barrier; {beside} {ECHO} barrier;", optimize=level) == (length - 48) / 4


UNKNOWN = "m = measure $0; while (m) { m = measure $0; }"


@pytest.mark.filterwarnings("error::qstrata.SourceWarning")
def test_a_wait_of_unknown_length_cuts_the_scope_of_its_own_qubits_only():
    def span(length):
        return f"barrier $1, $2; delay[{length}ns] $1; {ECHO} barrier $1, $2;"

    def flips(body):
        ops = emit(HEADER + DEFINITIONS + body, "schedule")["ops"]
        starts = [op["start"] for op in ops if op["name"] == "x"]
        return [second - first for first, second in zip(starts[::2], starts[1::2], strict=True)]

    assert flips(f"{span(600)} {UNKNOWN} barrier $0, $2; {span(1000)}") == [300, 500]
    assert flips(f"{span(600)} {UNKNOWN} {span(1000)}") == [500, 500]
    assert flips(
        f"barrier $1, $2; delay[s] $2; x $2; {UNKNOWN} delay[s] $2; x $2; delay[900ns] $1; barrier $1, $2;"
    ) == [450]


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("barrier; cx $0, $1; delay[s]; sx $2; delay[2 * s]; barrier;", "name only those that idle"),
        (f"delay[1us] $0; for int i in [1:4] {{ {ECHO} }}", "put it in a box"),
        ("for int i in [1:4] { delay[s] $0; delay[s] $1; x $0; x $1; }", "put it in a box"),
        ("delay[1us] $1; wait($0, s);", "put it in a box"),
        (f"box[1us] {{ for int i in [1:4] {{ {ECHO} }} }}", "put the box inside"),
        (f"barrier; x $0; barrier; {ECHO} barrier;", "between barriers"),
        (f"barrier; {UNKNOWN} {ECHO} barrier;", "give that wait a duration"),
        (f"input duration t; barrier; delay[t] $0; {ECHO} barrier;", "give that wait a duration"),
        (f"input int n; barrier; for int i in [1:n] {{ x $0; }} {ECHO} barrier;", "give that wait a duration"),
        (f"barrier; m = measure $0; if (decide(m)) x $0; {ECHO} barrier;", "give that wait a duration"),
        (f"box[5us] {{ {UNKNOWN} {ECHO} }}", "a box of its own"),
    ],
)
def test_a_stretch_with_nothing_to_fill_gets_one_warning_with_advice(body, advice, level):
    (warning,) = warnings_of(body, optimize=level)
    assert "stretch 's'" in warning
    assert advice in warning


def test_an_echo_behind_a_branch_on_its_own_controller_gets_a_warning(tmp_path):
    body = f"barrier; m = measure $0; if (m) x $0; {ECHO} barrier;"
    assert "can only be 0" in warnings_of(body, target=target_file(tmp_path, controllers=3))[0]


@pytest.mark.parametrize(
    "body",
    [
        "stretch t; barrier; cx $0, $1; delay[s] $0; x $2; delay[t] $2; barrier;",
        "stretch t; x $0; delay[s] $0; x $1; delay[t] $1;",
        "box[s] { x $0; } barrier; delay[s] $1;",
        "box[48ns] { x $0; delay[s] $0; x $0; }",
        f"delay[durationof({{ {ECHO} }})] $0;",
        f"barrier; x $0; {ECHO} barrier;",
        f"barrier; delay[1us] $0; {ECHO} barrier; {UNKNOWN}",
    ],
)
def test_a_stretch_that_has_something_beside_it_gets_no_warning(body):
    assert not warnings_of(body)


@pytest.mark.parametrize("leaving", ["if (m) break;", "if (m) continue;", "if (m) end;", "stop(m);"])
@pytest.mark.parametrize(
    ("iteration", "side"),
    [
        (f"barrier; m = measure $0; LEAVE x $0; {ECHO} barrier;", "before"),
        (f"m = measure $0; x $2; LEAVE x $0; {ECHO}", "before"),
        (f"barrier; {ECHO} m = measure $0; LEAVE delay[1us] $0; barrier;", "after"),
        (f"barrier; {ECHO} m = measure $0; LEAVE barrier; delay[1us] $0;", None),
        (f"{ECHO} m = measure $0; LEAVE x $2;", None),
        (f"m = measure $0; LEAVE barrier $0, $2; delay[1us] $0; {ECHO}", None),
        (f"m = measure $0; LEAVE cx $1, $2; delay[1us] $1; {ECHO}", None),
        (f"barrier; {ECHO} m = measure $0; LEAVE delay[1us] $0; {ECHO} barrier;", None),
    ],
)
def test_a_stretch_that_an_early_exit_cuts_short_gets_a_warning(iteration, side, leaving):
    body = f"def stop(bit b) {{ if (b) end; }} for int i in [0:1] {{ {iteration.replace('LEAVE', leaving)} }}"
    found = warnings_of(body)
    assert [f"does not fill what runs {side} the statement" in warning for warning in found] == [True] * bool(side)


@pytest.mark.parametrize("barrier", ["", "barrier q;", "barrier q[0], q[1];"])
def test_an_early_exit_cuts_short_a_stretch_on_a_virtual_qubit(barrier):
    body = f"qubit[2] q; barrier q; m = measure q[0]; if (m) end; {barrier} x q[0]; delay[s] q[1]; barrier q;"
    assert len(warnings_of(body)) == (not barrier)


@pytest.mark.parametrize("leaving", ["if (m) break;", "if (m) continue;", "if (m) end;", "stop(m);"])
def test_a_stretch_on_each_side_of_an_early_exit(leaving):
    span = f"barrier; delay[200ns] $0; {ECHO} barrier;"
    body = f"def stop(bit b) {{ if (b) end; }} for int i in [0:1] {{ {span} h $0; m = measure $0; {leaving} {span} }}"
    assert stretch_in(body) == 38


def test_a_scope_with_control_flow_is_printed_with_its_meaning():
    body = f"h $0; barrier; m = read($0); repair($0, m); for int i in [0:2] {{ flip($1); }} {ECHO} barrier; r[0] = read($1);"
    assert_printing_keeps_meaning(HEADER + DEFINITIONS + body, externs={"decide": bool})
