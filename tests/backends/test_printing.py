"""The OpenQASM that we write keeps its meaning, for us and for other readers."""

import json

import numpy as np
import openqasm3
import pytest
from harness import (
    HEADER,
    assert_equal_up_to_phase,
    assert_printing_keeps_meaning,
    assert_same,
    emit,
    error_of,
    of_source,
    qiskit_gate,
)
from hypothesis import given, settings
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator
from random_programs import EXTERNS, programs

from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.vocabulary import LIBRARIES, STDGATES

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

VERSION_2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


@settings(max_examples=max(10, settings().max_examples // 4))
@given(programs)
def test_a_random_program_keeps_its_meaning_at_every_level(source):
    assert_printing_keeps_meaning(source, {"theta": 0.83}, EXTERNS, target="line:4")


def call_of(name):
    gate, params = GATES[name], (0.3, 0.5, 0.7, 1.1)[: GATES[name].params]
    params = (2,) if name == "u0" else params
    qubits = ", ".join(f"q[{n}]" for n in range(gate.qubits))
    source = f"{VERSION_2}qreg q[{gate.qubits}]; {name}({', '.join(map(str, params))}) {qubits};"
    return source, Operator(qiskit_gate(name, params)).data


@pytest.mark.parametrize("name", sorted(LIBRARIES["qelib1.inc"] - STDGATES))
def test_a_gate_that_stdgates_lacks_is_defined(name):
    source, wanted = call_of(name)
    assert_equal_up_to_phase(Operator(qasm3.loads(emit(source, "qasm3", "source"))).data, wanted)


@pytest.mark.parametrize("name", sorted(LIBRARIES["qelib1.inc"] - {"c3x", "c4x", "c3sqrtx"}))
def test_openqasm_2_needs_only_the_original_library(name):
    source, wanted = call_of(name)
    assert_equal_up_to_phase(Operator(qasm2.loads(emit(source, "qasm2", "source"), strict=True)).data, wanted)


@pytest.mark.parametrize("level", ["source", "gates"])
@pytest.mark.parametrize(
    "body",
    [
        "gate g(t) a, b { u3(t / 2, -t, sin(t) ^ 2) a; CX a, b; } g(1e-7) q[0], q[1]; g(2) q[2], q[0]; measure q -> c;",
        "h q; measure q[0] -> c[0]; measure q[1] -> c[1]; if (c == 2) y q[2]; if (c == 7) x q[2]; measure q[2] -> c[2];",
        "h q[0]; measure q[0] -> d[0]; if (d == 0) x q[1]; h q[0]; measure q[0] -> d[0]; measure q[1] -> c[1];",
        "h q; measure q -> c; if (c == 5) reset q[0]; if (c == 0) x q; barrier q; measure q -> c;",
    ],
)
def test_openqasm_2_comes_back_as_openqasm_2(body, level):
    source = f"{VERSION_2}qreg q[3]; creg c[3]; creg d[1]; {body}"
    text = emit(source, "qasm2", level, target="line:3")
    qasm2.loads(text, strict=True)
    assert_same(of_source(text), of_source(source), text)


@pytest.mark.parametrize(
    "body",
    [
        "bit c = measure q;\nwhile (c) c = measure q;",
        "input float t; output bit c;\nrx(t) q;",
        "bit c;\nint n = 3;",
        "x q;\ndelay[10ns] q;",
    ],
)
def test_what_openqasm_2_cannot_say_is_refused(body):
    assert "OpenQASM 2 cannot express" in error_of(emit, f"{HEADER}qubit q; {body}", "qasm2").message


def test_the_scheduled_program_reads_back_with_the_same_times():
    source = (
        f"{HEADER}stretch g; x $0; cz $1, $2; delay[g] $0; sx $0; delay[2 * g] $0; barrier $0, $1; measure $1; x $2;"
    )

    def starts(text, policy):
        ops = emit(text, "schedule", target="line:3", schedule=policy)["ops"]
        return sorted((op["qubits"], op["start"], op["duration"]) for op in ops if op["name"] != "delay")

    assert starts(emit(source, "qasm3", "schedule", target="line:3"), "asap") == starts(source, "alap")


def test_what_the_grammar_lacks_becomes_an_annotation():
    source = f"{HEADER}opaque o(t) a; qubit q; stretch3 g; o(1) q; delay[g] q;"
    text = emit(source, "qasm3", "source")
    marks = [(a.keyword, a.command) for s in openqasm3.parse(text).statements for a in getattr(s, "annotations", ())]
    assert marks == [("qstrata.opaque", None), ("qstrata.order", "3")]
    assert emit(text, "qasm3", "source") == text


def test_names_that_are_keywords_today_are_changed():
    source = f"{VERSION_2}qreg input[1]; creg c[1]; gate box a {{ x a; }} box input[0]; measure input -> c;"
    text = emit(source, "qasm3", "source")
    assert [json.loads(key) for key in of_source(text)] == [{"c": "1"}]


@pytest.mark.parametrize(("version", "phase"), [("3.0", 0), ("3.1", 0.25)])
def test_the_phase_of_u_is_kept(version, phase):
    source = f"OPENQASM {version}; qubit[2] q; U(pi / 2, 0, pi) q[0]; ctrl @ U(pi, 0, pi) q[0], q[1];"
    source += "ctrl @ U(pi, 0, pi) q[0], q[1]; U(pi / 2, 0, pi) q[0]; bit c = measure q[0];"
    found = of_source(emit(source, "qasm3", "source"))
    assert found.get('{"c": 1}', 0) == pytest.approx(np.sin(2 * np.pi * phase) ** 2)
