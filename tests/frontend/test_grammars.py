"""A second calibration grammar, found by its entry point."""

import importlib

import pytest
from harness import HEADER, assert_same, chance_of, emit, error_of, of_streams

PLUG_IN = '''
import re


def translate(block):
    """Each dot is an eighth of a turn, and each dash a quarter; `?` turns by the first parameter."""
    for match in re.finditer(r"\\S", block.text):
        size = {".": "0.125", "-": "0.25", "!": "2", "#": "(", "?": "".join(block.parameters[:1])}.get(match[0])
        if size is None:
            raise block.error(match.start(), f"'{match[0]}' is not Morse code")
        yield match.start(), f"play(drive_ch({block.qubits[0]}), constant({size}, 20ns));"
'''
MORSE = f'{HEADER}defcalgrammar "morse";\n'


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    (tmp_path / "morse_grammar.py").write_text(PLUG_IN)
    (info := tmp_path / "morse-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: morse\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[qstrata.calibration_grammars]\nmorse = morse_grammar:translate\n")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.invalidate_caches()


def test_its_blocks_play_beside_those_of_openpulse():
    source = f"""{MORSE}defcal call q {{ . - }} defcal ask(float a) $0 {{ ? }} defcalgrammar "openpulse";
    defcal both $0 {{ call $0; ask(0.125) $0; }} both $0; call $1; bit c = measure $0; bit d = measure $1;"""
    found = of_streams(source)
    assert (chance_of(found, c=1), chance_of(found, d=1)) == pytest.approx((1, 0.8535533906))
    assert_same(of_streams(emit(source, "qasm3", "source")), found)


def test_an_include_can_choose_the_grammar(tmp_path):
    (tmp_path / "lab.inc").write_text('defcalgrammar "morse";')
    (file := tmp_path / "main.qasm").write_text('include "lab.inc"; defcal flip $0 { -- } flip $0; bit c = measure $0;')
    assert chance_of(of_streams(file), c=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("mark", "column", "mentions"),
    [("x", 17, "not Morse code"), ("!", 17, "above full scale"), ("#", 8, "is not OpenPulse")],
)
def test_errors_point_at_the_users_own_text(mark, column, mentions):
    error = error_of(of_streams, f"{MORSE}defcal g $0 {{ . {mark} }} g $0;")
    assert (error.place.line, error.place.column, mentions in error.message) == (4, column, True)
