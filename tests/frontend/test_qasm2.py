"""OpenQASM 2, against Qiskit's reader."""

import json

import pytest
from harness import assert_equal_up_to_phase, certain_values, compiled, error_of, of_source, to_qiskit
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2
from qiskit.quantum_info import Operator

import qstrata
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.vocabulary import LIBRARIES

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'

expressions = st.recursive(
    st.sampled_from(["1", "2", "pi", "0.5", ".25", "3.", "1.5e-1", "w"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*"), inner).map(" ".join),
        st.tuples(inner, st.sampled_from(["/ 2", "/ pi", "^ 2", "* 2 ^ -1", "- 2 ^ 2 ^ 0.5"])).map(" ".join),
        st.tuples(st.sampled_from(["-", "sin", "cos", ""]), inner).map(lambda pair: f"{pair[0]}({pair[1]})"),
        inner.map("ln(exp(sqrt(tan(1) + ({0}) ^ 2) / 9))".format),
        inner.map("-{}".format),
    ),
    max_leaves=4,
)


def assert_same_as_qiskit(source):
    wanted = qasm2.loads(source, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert_equal_up_to_phase(Operator(to_qiskit(compiled(source, "gates", tolerance=0))).data, Operator(wanted).data)


@given(expressions)
def test_expressions(expression):
    assert_same_as_qiskit(f"{HEADER}gate g(w) a {{ U({expression}, 0, 1) a; }} qreg q[1]; g(1/4) q[0]; barrier q;")


@pytest.mark.parametrize("name", sorted(LIBRARIES["qelib1.inc"]))
def test_every_gate_of_the_library(name):
    gate = GATES[name]
    arguments = ", ".join(["1", "0.2", "-2.3", "0.9"][: gate.params])
    operands = ", ".join(f"q[{index}]" for index in range(gate.qubits))
    assert_same_as_qiskit(f"{HEADER}qreg q[{gate.qubits}]; {name}({arguments}) {operands}; barrier q;")


def test_broadcasting_and_definitions():
    definitions = "gate nothing a {} gate pair(t) a, b { barrier a, b; rx(t) a; CX a, b; nothing b; }"
    assert_same_as_qiskit(f"{HEADER}{definitions} qreg a[2]; qreg b[2]; h a; pair(0.3) a, b; cx a[1], b; cy a, b[0];")


def test_the_keywords_of_version_3_are_names_here():
    source = (
        f"{HEADER}gate for(in) end {{ rx(in) end; }} qreg qubit[1]; creg bit[1]; for(pi) qubit; measure qubit -> bit;"
    )
    assert certain_values(source) == {"bit": "1"}


def test_a_condition_reads_the_whole_register_and_guards_any_operation():
    source = f"""{HEADER}qreg q[2]; creg wide[70]; creg c[2]; creg d[2];
    x q; measure q[0] -> wide[69];
    if (wide == {2**69}) measure q -> c;
    if (c == 7) x q[0];
    if (c == 3) reset q[1];
    measure q -> d;"""
    assert certain_values(source) == {"wide": "1" + "0" * 69, "c": "11", "d": "01"}


def test_a_program_may_define_what_qiskit_adds_but_not_the_rest():
    source = f"{HEADER}gate swap a, b {{ x a; }} qreg q[2]; creg c[2]; swap q[0], q[1]; measure q -> c;"
    assert certain_values(source) == {"c": "01"}
    assert "already defined" in error_of(of_source, f"{HEADER}gate h a {{ }}").message


def test_an_opaque_gate_needs_a_target_that_has_it(tmp_path):
    source = f"{HEADER}opaque drift(t) a, b;\nqreg q[2];\ndrift(1) q[0], q[1];"
    for run in (qstrata.compile, qstrata.interpret):
        error = error_of(run, source)
        assert (error.place.line, "'drift' has no definition" in error.message) == (5, True)
    target = tmp_path / "t.json"
    target.write_text(json.dumps({"format": 1, "qubits": 2, "dt": 1e-9, "gates": {"drift": {"duration": 9}}}))
    assert compiled(source, "schedule", target=str(target)).attributes["timing.at"].data.duration == 9


def test_an_included_file_is_read_as_version_2(tmp_path):
    (tmp_path / "mine.inc").write_text("gate flip a { U(pi * 2^0 * (1/2) * 2, 0, 0) a; }")
    (tmp_path / "main.qasm").write_text(
        'OPENQASM 2.0; include "mine.inc"; qreg q[1]; creg c[1]; flip q; measure q -> c;'
    )
    assert certain_values(tmp_path / "main.qasm") == {"c": "1"}
