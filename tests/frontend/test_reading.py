"""Reading programs: includes, several errors in a run, and the limits."""

import pytest
from harness import HEADER, command, emit, error_of

import qstrata


@pytest.fixture
def library(tmp_path):
    folder = tmp_path / "library"
    folder.mkdir()
    (folder / "outer.inc").write_text('include "inner.inc";')
    (folder / "inner.inc").write_text("const int answer = 42;")
    (folder / "broken.inc").write_text("\nconst int a = b;")
    (folder / "via.inc").write_text('include "broken.inc";')
    (tmp_path / "secret.inc").write_text("const int answer = 7;")
    return folder


def test_includes_are_found_on_the_search_path(library, tmp_path, capsys):
    source = 'include "outer.inc"; int n = answer;'
    assert qstrata.compile(source, include_paths=[library]).run(1).histogram("n") == {42: 1}
    (tmp_path / "a.qasm").write_text(source)
    assert "42" in command(capsys, "run", tmp_path / "a.qasm", "-I", library)[1]


def test_a_string_reads_nothing_outside_the_paths_allowed(library, tmp_path):
    (library / "link.inc").symlink_to(tmp_path / "secret.inc")
    for name in ("../secret.inc", tmp_path / "secret.inc", "link.inc"):
        assert "cannot find" in error_of(qstrata.compile, f'include "{name}";', include_paths=[library]).message


def test_an_error_shows_the_chain_of_includes(library):
    lines = str(error_of(qstrata.compile, '\n\ninclude "via.inc";', include_paths=[library])).splitlines()
    heads = [line.split(": ")[0].rpartition("/")[2] for line in lines if ": " in line]
    assert heads == ["broken.inc:2:15", "via.inc:1:1", "<string>:3:1"]


def test_one_run_reports_each_error_once_and_suggests_a_name():
    source = f"{HEADER}qubit[2] data;\nx dta[0];\nint n = missing;\nn += 1;\nswpa data[0], data[1];\nx data[2];"
    error = error_of(qstrata.compile, source)
    assert [found.place.line for found in (error, *error.others)] == [4, 5, 7, 8]
    assert "did you mean 'data'" in error.message
    assert "did you mean 'swap'" in error.others[1].message


def test_the_parser_goes_on_after_an_error():
    error = error_of(qstrata.compile, "int a = ;\nint b = 1;\nif (b) { b = * 2; }\nqubit[ q;\n")
    assert [found.place.line for found in (error, *error.others)] == [1, 3, 4]


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("nesting", "int n = ((((((1))))));"),
        ("size", "qubit[6] q;"),
        ("size", "array[bool, 2, 3] a;"),
        ("expansion", "gate g a { h a; t a; h a; } qubit q; g q; g q;"),
        ("expansion", "def f(qubit a) { h a; t a; h a; } qubit q; f(q); f(q);"),
        ("recursion", "def f(int n) { if (n > 0) f(n - 1); } f(6);"),
        ("qubits", "qubit[6] q; h q[0]; t q[0]; h q[0]; for int i in [1:5] cx q[0], q[i];"),
        ("instructions", "input int n; int s; for int i in [0:n] s += i;"),
    ],
)
def test_a_limit_refuses_by_name_and_can_be_raised(name, body):
    def run(limit):
        limits, inputs = {name: limit}, {"n": 100} if "input" in body else {}
        return qstrata.compile(HEADER + body, limits=limits).run(1, inputs=inputs, limits=limits)

    assert f"--limit {name}=5" in error_of(run, 5).message
    assert run(40 if name == "qubits" else 1000 if name != "instructions" else 10**5).shots == 1


@pytest.mark.parametrize(
    "body",
    [
        "qubit[1000000000000] q;",
        "bit[1 << 40] c;",
        "array[int, 100000, 100000] a;",
        "def f0(qubit a) { x a; }"
        + "".join(f"def f{n + 1}(qubit a) {{ f{n}(a); f{n}(a); }}" for n in range(60))
        + "f60($0);",
        "def f(qubit a) { x a; f(a); f(a); } f($0);",
        "qubit[200] q; h q[0]; t q[0]; h q[0]; for int i in [1:199] cx q[i - 1], q[i];",
    ],
    ids=lambda body: body[:20],
)
def test_a_program_far_past_a_limit_is_refused_before_it_is_built(body):
    assert "--limit" in error_of(lambda: qstrata.compile(HEADER + body).run(1)).message


def test_a_loop_too_long_to_unroll_stays_a_loop():
    source = f"{HEADER}qubit[2] q; for int i in [0:999999999] x q[i % 2];"
    assert emit(source, "stats")["counts"] == {"x": 2}


def test_nested_small_loops_do_not_multiply_past_the_limit():
    source = f"{HEADER}qubit q; {'for int i in [0:15] ' * 4} {{ sx q; barrier q; }}"
    assert emit(source, "stats")["counts"]["sx"] <= 512


@pytest.mark.parametrize("body", ["uint k = 0; x q[k - 1];", "int[128] k = 1; k <<= 64; x q[k + 1];"])
def test_a_wide_index_does_not_wrap_into_range(body):
    for run in (qstrata.compile, qstrata.interpret):
        assert "out of range" in error_of(run, f"{HEADER}qubit[2] q; {body}").message


def test_declarations_after_an_end_still_count():
    executable = qstrata.compile("output int a; a = 1; end; output int late; input int b; def f() {} late = b;")
    assert executable.run(1, inputs={"b": 2}).counts[0].values == {"a": 1, "late": 0}


def test_a_constant_that_overflows_gets_a_warning():
    with pytest.warns(qstrata.SourceWarning, match="overflows an int"):
        qstrata.compile("uint[128] d = 1 << 100;")


def test_nested_gates_are_refused_at_source_level_too():
    levels = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(60))
    assert "--limit" in error_of(qstrata.interpret, f"{HEADER}gate g0 a {{ h a; }} {levels} g60 $0;").message
