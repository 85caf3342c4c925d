"""Statements whose meaning must not depend on what stands around them, or on how they are spelt."""

import json

import pytest
from harness import HEADER, assert_printing_keeps_meaning, certain_values, chance_of, emit, error_of, of_streams

import qstrata

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

PULSES = f'{HEADER}defcalgrammar "openpulse";\n'
# At an amplitude of 0.25, this is half a turn.
FLIP = "defcal x $0 { play(drive_ch($0), constant(amp, 40ns)); }\n"
READ = "\nx $0; bit c = measure $0;"
CQASM = "version 1.2\nqubits 2\nvar i: int\n"


@pytest.mark.parametrize(
    "body",
    [
        f"float amp = 0.0; {FLIP} for int i in [0:1] amp += 0.125;",
        f"float amp = 0.0; for int i in [0:1] amp += 0.125; {FLIP}",
        f"float amp = 0.0; {FLIP} pragma about a float\namp = 0.25;",
        f"cal {{ float amp = 0.0; }} {FLIP} cal {{ for int i in [0:1] amp += 0.125; }}",
        f'float amp = 0.0; {FLIP} include "tune.inc";',
    ],
)
def test_a_calibration_sees_every_assignment_to_a_global(body, tmp_path):
    (tmp_path / "tune.inc").write_text("amp = 0.25;")
    (tmp_path / "main.qasm").write_text(PULSES + body + READ)
    assert chance_of(of_streams(tmp_path / "main.qasm"), c=1) == pytest.approx(1)


def test_a_second_reading_reports_each_error_once():
    body = f"float amp = 0.0; {FLIP} int n = early; for int i in [0:1] amp += 0.125; int m = late;"
    error = error_of(qstrata.compile, PULSES + body)
    assert [found.message.split("'")[1] for found in (error, *error.others)] == ["early", "late"]


def test_a_subroutine_called_in_an_exponent_divides_integers():
    body = "def even(readonly array[int, 1] a) -> int { return a[0] / 2 * 2; } array[int, 1] a = {3};"
    assert certain_values(f"{HEADER}{body} qubit q; pow(even(a)) @ x q; bit c = measure q;")["c"] == 0


def test_an_exponent_divides_reals_after_such_a_call():
    body = "def one(readonly array[int, 1] a, qubit r) -> int { rz(0.5) r; return a[0]; } array[int, 1] a = {1};"
    source = f"{HEADER}{body} qubit q; qubit r; pow(one(a, r) / 2) @ x q; sx q; bit c = measure q;"
    assert certain_values(source)["c"] == 1


@pytest.mark.parametrize(
    ("text", "value"),
    [("1 + b im / 2", 1 + 2j), ("1 - b im * 3 + 2", 3 - 12j), ("b im + 1", 1 + 4j), ("1 / b im", 0.25j)],
)
def test_im_goes_with_the_product_before_it_and_no_more(text, value):
    found = certain_values(f"{PULSES}const float b = 4; complex z; cal {{ z = {text}; }}")
    assert complex(*found["z"]) == value


@pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")
def test_a_draft_spelling_does_not_cut_a_real_number():
    assert "write 'for float t in'" in error_of(qstrata.compile, f"{HEADER}for t in {{1, pi / 4}} rx(t) $0;").message
    assert certain_values(f"{HEADER}int n; for t in {{1.0, 2.0}} n += t;") == {"n": 3}
    for value, is_member in (2.0, True), (2.5, False), (4.0, False):
        source = f"{HEADER}input float x; output bool b; b = x in [0:3];"
        assert certain_values(source, {"x": value}) == {"b": is_member}


@pytest.mark.parametrize(
    "source", [f"{HEADER}pow(int[100](1) << 64) @ t $0;", "version 1.2\nqubits 1\nvar i: int\nset i = 4294967297\n"]
)
def test_a_constant_that_is_too_wide_does_not_wrap(source):
    assert "fit" in error_of(qstrata.compile, source).message


@pytest.mark.parametrize("annotation", ["qstrata.local", "qstrata.type uint[8]"])
def test_an_annotation_on_a_local_leaves_a_global_of_its_name_alone(annotation):
    assert certain_values(f"{HEADER}if (true) {{\n@{annotation}\nint[8] n = 1; }} int[8] n = -2;") == {"n": -2}


def test_the_extern_of_a_template_can_be_annotated():
    source = f"{PULSES}cal {{\n@vendor.note\nextern gaussian(complex[float[64]], duration, duration) -> waveform; }}"
    assert "@vendor.note" in emit(source, "qasm3", "source")


@pytest.mark.parametrize(
    "block",
    ["n = 3; delay[n * 8ns] q;", "n += 1; delay[n * 4ns] q; n *= 2; delay[n * 4ns] q;", "c = measure q; n = 0;"],
)
def test_a_timed_block_sees_its_own_assignments_and_keeps_them(block):
    source = f"{HEADER}qubit q; x q; bit c; int n = 1; duration d = durationof({{ {block} }});"
    length = 400e-9 if "measure" in block else 24e-9
    (found,) = of_streams(source)
    assert json.loads(found) == {"c": 0, "n": 1, "d": pytest.approx(length)}
    assert_printing_keeps_meaning(source)


@pytest.mark.parametrize(
    "line", [".part @a.note", "{ x q[0] | y q[1] } @a.note", "wait 2 @a.note", "set i = 1 @a.note", "x q[0] @a.note"]
)
def test_cqasm_keeps_an_annotation_wherever_it_stands(line):
    assert "@a.note" in emit(f"{CQASM}{line}\n", "qasm3", "source")


@pytest.mark.parametrize("body", ["break | x q[0]", "continue\nx q[0]", "{ break }\n{ x q[0] }"])
def test_cqasm_refuses_what_follows_an_exit(body):
    assert error_of(qstrata.compile, f"{CQASM}foreach (i = 0..2) {{ {body} }}\n").message == "this can never run"


def test_cqasm_with_no_qubits_has_no_bits_to_test():
    assert "'b' has no bits" in error_of(qstrata.compile, "version 1.2\ncond (b) x q\n").message
