"""A physical qubit that a program names is never given to a virtual one."""

import re

import pytest
from harness import HEADER, emit, error_of

import qstrata

MENTIONS = [
    "h $0; h $0;",
    "id $0;",
    "rz(0) $0;",
    "reset $0;",
    "if (false) x $0;",
    "for int i in [1:0] x $0;",
    "def ignore(qubit a) { } ignore($0);",
    "gate idle a { } idle $0;",
    "def cancel() { x $0; x $0; } cancel();",
]


def homes(source, target, **options):
    layout = emit(source, "stats", target=target, **options)["layout"]
    return {*layout["initial"], *layout["final"]}


@pytest.mark.parametrize("level", [0, 2, 3])
@pytest.mark.parametrize("mention", MENTIONS)
def test_a_named_qubit_stays_reserved_when_its_operations_are_gone(mention, level):
    assert homes(f"{HEADER}qubit q; {mention} x q;", "line:2", optimize=level) == {1}


@pytest.mark.parametrize("mention", ["def never() { x $0; }", 'defcalgrammar "openpulse"; defcal y $0 { }'])
def test_a_definition_that_does_not_run_reserves_nothing(mention):
    assert homes(f"{HEADER}qubit q; {mention} x q;", "line:1") == {0}


def test_no_swap_passes_through_a_reserved_qubit():
    source = f"{HEADER}qubit[2] q; h $1; h $1; h q[0]; cx q[0], q[1]; bit[2] c = measure q;"
    statements = qstrata.emit(source, "qasm3", "ring:5", layout="0,2").partition("include")[2]
    assert set(re.findall(r"\$(\d)", statements)) == {"0", "2", "3", "4"}


def test_a_device_with_no_room_says_which_qubits_are_named():
    error = error_of(qstrata.compile, f"{HEADER}qubit q;\nh $0; h $0; x q;", "line:1")
    assert (error.place.line, "it names $0" in error.message) == (3, True)


def test_a_layout_cannot_take_a_reserved_qubit():
    assert "$0 is taken" in error_of(qstrata.compile, f"{HEADER}qubit q; id $0; x q;", "line:2", layout="0").message


def test_ir_text_reserves_the_qubits_that_it_names(tmp_path):
    file = tmp_path / "program.mlir"
    file.write_text('%p = qasm.physical 0\n%q = qasm.qubit "q"\nqasm.gate h %p\nqasm.gate h %p\nqasm.gate x %q\n')
    assert homes(str(file), "line:2") == {1}


def test_a_device_that_fits_the_program_has_room_for_qubits_that_only_the_module_lists(tmp_path):
    file = tmp_path / "program.mlir"
    file.write_text('builtin.module attributes {qstrata.reserved = [0]} {\n%q = qasm.qubit "q"\nqasm.gate x %q\n}')
    assert homes(str(file), "transmon-cz") == {1}
