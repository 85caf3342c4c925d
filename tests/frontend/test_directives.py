"""Pragmas and annotations: kept through every pass, printed again, and open to plug-ins."""

import json

import pytest
from harness import HEADER, certain_values, emit, error_of, of_streams, stages

import qstrata
from qstrata.backends.ir_text import ir_text

ANNOTATED = f"""{HEADER}pragma acme.user "a \\ b" // not a comment
@acme.on_gate
gate g a {{ h a; }}
@acme.on_def
def f(qubit a) {{ x a; }}
@acme.on_qubits
qubit[2] q;
@acme.on_input IOPORT[3:2]
input bit flag;
@acme.on_call 1
@acme.again
g q[0];
f(q[1]);
@acme.on_loop
for int i in [0:1] x q[i];
@acme.on_nothing
if (false) x q;
@acme.on_box
box {{ cx q[0], q[1]; }}
@acme.on_measure
bit[2] c = measure q;
"""
DIRECTIVES = [line.lstrip("@") for line in ANNOTATED.splitlines() if line.startswith("@")]

PLUG_IN = """
from qstrata import Error
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.qasm import GateCall

def handle(op, name, text):
    if name != "acme.flip":
        raise Error(f"acme has no {name}")
    Builder.in_front_of(op).gate(GateCall(text), op.operands)
"""


def test_every_pass_keeps_them():
    for name, module in stages(ANNOTATED):
        text = ir_text(module).partition("\n")[0] + "".join(str(op.attributes) for op in module.walk())
        assert [directive for directive in DIRECTIVES if directive not in text] == [], name


@pytest.mark.parametrize("level", ["source", "gates", "schedule"])
def test_they_are_printed_again(level):
    lines = [line.strip() for line in emit(ANNOTATED, "qasm3", level).splitlines()]
    assert [directive for directive in DIRECTIVES if f"@{directive}" not in lines] == []
    assert '#pragma acme.user "a \\ b" // not a comment' in lines
    assert lines[lines.index("@acme.on_box") + 1] == "box {"
    assert "measure" in "".join(lines[lines.index("@acme.on_measure") :])


def test_the_manifest_lists_them(tmp_path):
    qstrata.compile(ANNOTATED).save(tmp_path / "out")
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    assert sorted(manifest["annotations"]) == sorted(DIRECTIVES)
    assert manifest["pragmas"] == ['acme.user "a \\ b" // not a comment']


def test_an_annotated_gate_is_not_merged_away():
    assert emit(f"{HEADER}qubit q;\n@acme.keep\nx q; x q;", "stats")["counts"] == {"x": 2}


def test_noswap_forbids_a_swap_inside():
    source = f"{HEADER}qubit[3] q;\n@openqasm.noswap\nbox {{ cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]; }}"
    assert "noswap" in error_of(qstrata.compile, source, "line:3").message
    assert emit(source, "stats", target="full:3")["two_qubit_gates"] == 3


def test_a_plug_in_acts_on_its_own_namespace(tmp_path, monkeypatch):
    (tmp_path / "acme_plug_in.py").write_text(PLUG_IN)
    (tmp_path / "acme-1.dist-info").mkdir()
    (tmp_path / "acme-1.dist-info/METADATA").write_text("Name: acme\nVersion: 1\n")
    (tmp_path / "acme-1.dist-info/entry_points.txt").write_text("[qstrata.directives]\nacme = acme_plug_in:handle\n")
    monkeypatch.syspath_prepend(tmp_path)
    source = f"{HEADER}qubit[2] q; bit[2] c;\n@acme.flip x\nc[0] = measure q[0];\n@other.flip x\nc[1] = measure q[1];"
    assert certain_values(source.replace("acme", "other")) == {"c": "00"}
    assert list(of_streams(source)) == ['{"c": "01"}']
    assert qstrata.interpret(source, 1).histogram("c") == {"01": 1}
    error = error_of(qstrata.compile, f"{HEADER}pragma acme.typo\n")
    assert (error.message, error.place.line) == ("acme has no acme.typo", 3)
