"""A verbatim box is played as written, and Braket's other pragmas are warned of."""

import re
import warnings

import openqasm3
import pytest
from harness import HEADER, assert_same, emit, error_of, of_source, of_streams
from hypothesis import given, settings
from hypothesis import strategies as st

import qstrata

VERBATIM = "\n#pragma braket verbatim\n"
THREE_FLIPS = "box { x $0; x $0; x $0; }"
NATIVE = [
    "x $0;",
    "x $1;",
    "sx $0;",
    "sx $1;",
    "rz(0.0) $0;",
    "rz(0.5) $0;",
    "rz(-0.5) $1;",
    "cz $0, $1;",
    "cz $1, $0;",
]


def warnings_of(source, target=None, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        qstrata.compile(source, target, **options)
    return [str(warning.message).splitlines()[0] for warning in caught]


def lines_of_the_box(text):
    body = re.search(r"#pragma braket verbatim\nbox \{\n(.*?)\n\}", text, re.DOTALL)[1]
    return [line.strip() for line in body.splitlines()]


@settings(max_examples=settings().max_examples // 2)
@given(*[st.lists(st.sampled_from(NATIVE), min_size=least, max_size=8) for least in (0, 1, 0)], st.integers(0, 3))
def test_the_gates_come_out_as_they_went_in(before, inside, after, optimize):
    source = f"{HEADER}{''.join(before)}{VERBATIM}box {{ {''.join(inside)} }} {''.join(after)}"
    source += "bit a = measure $0; bit b = measure $1;"
    text = emit(source, "qasm3", "gates", optimize=optimize)
    assert lines_of_the_box(text) == inside
    assert lines_of_the_box(emit(text, "qasm3", "gates", optimize=3)) == inside
    assert_same(of_streams(source, optimize=optimize), of_source(source))


@pytest.mark.parametrize("optimize", [0, 1, 2, 3])
@pytest.mark.parametrize(
    "body",
    [
        VERBATIM + THREE_FLIPS,
        f"\n#pragma braket verbatim; // a comment\n{THREE_FLIPS}",
        f"{VERBATIM}box[2 * 100ns] {{ x $0; x $0; x $0; }}",
        f"{VERBATIM}box {{ if (true) {{ x $0; x $0; }} x $0; }}",
        f"def flip(qubit q) {{ x q; x q; }}{VERBATIM}box {{ flip($0); x $0; }}",
        f"qubit q;{VERBATIM}box {{ x q; x q; x q; }}",
        f"stretch g;{VERBATIM}{THREE_FLIPS} delay[g] $1; barrier $0, $1;",
        f"stretch g;{VERBATIM}box[200ns] {{ x $0; x $0; delay[g] $0; x $0; }}",
        "def run(qubit q) {\n@qstrata.verbatim\nbox { x q; x q; x q; } } run($0);",
    ],
)
def test_three_flips_stay_three(body, optimize):
    with warnings.catch_warnings(action="error"):
        assert emit(HEADER + body, "stats", optimize=optimize)["counts"]["x"] == 3


@pytest.mark.parametrize("level", ["source", "gates", "schedule"])
@pytest.mark.parametrize("beside", ["", "stretch g; delay[g] $1; barrier $0, $1;"], ids=["alone", "beside a stretch"])
def test_emitted_text_keeps_the_label_and_reads_back(level, beside):
    text = emit(f"{HEADER}{VERBATIM}{THREE_FLIPS} {beside} bit c = measure $0;", "qasm3", level)
    openqasm3.parse(text)
    assert len(re.findall(r"(#pragma braket |@qstrata\.)verbatim\n *box", text)) == text.count("verbatim") == 1
    assert beside or "#pragma braket verbatim" in text
    qstrata.compile(text, strict=True)
    played = [op["name"] for op in emit(text, "schedule")["ops"]]
    assert sum(name.startswith("x") for name in played) == 3


def test_decoupling_adds_nothing_to_the_box():
    source = f"{HEADER}{VERBATIM}box {{ x $0; barrier $0, $1; delay[800ns] $1; barrier $0, $1; x $0; }}"
    with pytest.warns(qstrata.SourceWarning, match="does not fill a box"):
        played = [op["name"] for op in emit(source, "schedule", decouple="xx")["ops"]]
    assert played.count("x") == 2


@pytest.mark.parametrize("optimize", [0, 3])
@pytest.mark.parametrize(
    ("gate", "named"),
    [("h $0", "'h' on $0"), ("inv @ sx $0", "'sx' with modifiers on $0"), ("ccx $0, $1, $2", "'ccx' on $0, $1, $2")],
)
def test_a_gate_that_is_not_native_is_translated_with_one_warning(gate, named, optimize):
    source = f"{HEADER}{VERBATIM}box {{ x $1;\n{gate}; {gate}; h $0; }} bit c = measure $0;"
    (warning,) = warnings_of(source, optimize=optimize)
    assert f":6:1: warning: this verbatim box is not played as written: {named} is not native" in warning
    with warnings.catch_warnings(action="ignore"):
        assert_same(of_streams(source, optimize=optimize), of_source(source))


def test_a_gate_that_the_program_calibrates_is_native():
    defcal = 'defcalgrammar "openpulse"; defcal h $0 { play(drive_ch($0), constant(0.1, 40ns)); }'
    assert warnings_of(f"{HEADER}{defcal}{VERBATIM}box {{ h $0; }}") == []


@pytest.mark.parametrize("optimize", [0, 1, 2, 3])
def test_swaps_inside_the_box_are_warned_of_once(optimize):
    box = "box { cz q[0], q[1]; cz q[1], q[2]; cz q[0], q[2]; }"
    source = f"{HEADER}qubit[3] q; h q;{VERBATIM}{box} h q[1]; bit[3] c = measure q;"
    (warning,) = warnings_of(source, "line:3", optimize=optimize)
    assert ":5:1: warning: this verbatim box is not played as written: routing put swaps in it" in warning
    assert warnings_of(source, "full:3", optimize=optimize) == []
    assert "noswap" in error_of(qstrata.compile, source.replace(box, f"@openqasm.noswap\n{box}"), "line:3").message


def test_swaps_in_front_of_the_box_need_no_warning():
    source = f"{HEADER}qubit[3] q; cz q[0], q[1]; cz q[1], q[2];{VERBATIM}box {{ cz q[0], q[2]; }}"
    assert warnings_of(source, "line:3") == []
    assert len(lines_of_the_box(emit(source, "qasm3", "gates", target="line:3"))) == 1


def test_a_pragma_with_no_box_is_warned_of():
    (warning,) = warnings_of(f"{HEADER}{VERBATIM}x $0; box {{ x $0; }}")
    assert ":4:1: warning: '#pragma braket verbatim' has no effect" in warning


@pytest.mark.parametrize("text", ["unitary([[0, 1], [1, 0]]) $0", "noise bit_flip(0.1) $0", "result expectation z($0)"])
def test_a_pragma_that_is_not_applied_is_warned_of(text):
    (warning,) = warnings_of(f"{HEADER}#pragma braket {text}\nx $0;")
    assert f":3:1: warning: '#pragma braket {re.match('[a-z]+', text)[0]}' is not applied" in warning
