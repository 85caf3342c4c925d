"""Hints for unknown names and keys, and warnings on values whose unit is mistaken."""

import json
import re
import warnings

import pytest
from harness import assert_equal_up_to_phase, basis_file, error_of, qiskit_gate, target_file

import qstrata
from qstrata._driver.reading import read_module

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[5] q; float theta1 = 1;'


def hint_for(text, head=HEAD):
    message = error_of(read_module, head + text).message
    assert message.startswith("unknown")
    found = re.search("did you mean '(.*)'", message)
    return found and found[1]


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        *{"atan": "arctan", "asin": "arcsin", "acos": "arccos", "ln": "log", "ceil": "ceiling"}.items(),
        *{"log2": "log(x) / log(2)", "Sin": "sin", "sqtr": "sqrt", "popcuont": "popcount"}.items(),
        *dict.fromkeys("tanh sinh cosh atan2 arctan2 arctanh asinh sinc cot exp2 expm1 sqr sign round".split()).items(),
    ],
)
def test_a_function_gets_its_own_other_spelling_or_none(name, hint):
    assert hint_for(f"float y = {name}(1.0);") == hint


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        *{"cnot": "cx", "CNOT": "cx", "H": "h", "toffoli": "ccx", "sdag": "sdg", "u": "U", "swop": "swap"}.items(),
        *dict.fromkeys("iswap pswap sqrtswap swapdg rzz rxx ryy rzx ecr dcx rccx ccrz cu2 u0 sy sydg".split()).items(),
        *dict.fromkeys("cphase00 mcphase phasedx ccswap cswapdg crzz cxx ms r xy".split()).items(),
    ],
)
def test_a_gate_gets_its_own_other_spelling_or_none(name, hint):
    assert hint_for(f"{name} q[0];") == hint


@pytest.mark.parametrize("name", "sxdg csx cs csdg ccz c3x c4x c3sqrtx cu1 cu3".split())
def test_the_hint_for_a_gate_of_qiskit_has_its_matrix(name):
    from qiskit import qasm3
    from qiskit.quantum_info import Operator

    params = {"cu1": [0.3], "cu3": [0.3, 0.5, 0.7]}.get(name, [])
    gate = qiskit_gate(name, params)
    call = hint_for(f"{name} q[0];").replace("theta, phi, lambda", "0.3, 0.5, 0.7") + "(0.3)" * (name == "cu1")
    qubits = ", ".join(f"q[{at}]" for at in range(gate.num_qubits))
    circuit = qasm3.loads(f'include "stdgates.inc"; qubit[{gate.num_qubits}] q; {call} {qubits};')
    assert_equal_up_to_phase(Operator(circuit).data, Operator(gate).data)


def test_a_hint_is_not_another_quantity_and_is_in_the_programs_language():
    assert hint_for("rx(phi) q;") is None
    assert hint_for("rx(theta2) q;") is None
    assert hint_for("rx(thtea1) q;") == "theta1"
    assert hint_for("ccz q;", 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];') is None


def compile_for(target):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qstrata.compile("qubit q; bit c = measure q;", target=target)
    return [str(warning.message) for warning in caught]


def drive(**keys):
    return {"ports": {"xy": {"role": "drive", "qubits": [0], **keys}}}


@pytest.mark.parametrize(
    ("keys", "valid"),
    [
        ({"odd": 1}, "couplings"),
        ({"latencies": {"odd": 1}}, "readout, message, extern"),
        (drive(odd=1), "frequency, rate"),
        ({"noise": {"all": {"odd": 1}}}, "t1, t2"),
        ({"memory": {"odd": 1}}, "registers"),
        ({"resources": [{"kind": "readout", "odd": 1}]}, "couplings"),
        ({"buffers": {"odd": 1}}, "branch"),
        ({"channel_latencies": {"odd": 1}}, "acquire"),
        ({"device": None, "dt": 1e-9, "gates": {"x": {"odd": 1}}}, "duration, kind"),
        ({"backends": {"qblox": {"odd": 1}}}, "shot_gap"),
        ({"backends": {"qblox": {"modules": {}, "ports": {"d0": {"odd": 1}}}}}, "oscillator"),
    ],
)
def test_an_unknown_key_lists_the_valid_ones(tmp_path, keys, valid):
    error = error_of(compile_for, target_file(tmp_path, **keys))
    assert valid in error.message and error.message.endswith(".odd)")


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (drive(frequency=4.8), "4.8"),
        (drive(frequency=4800), "4800"),
        (drive(rate=50), "50"),
        ({"noise": {"all": {"t1": 50}}}, "50"),
        ({"detunings": {"0": 0.2}}, "0.2"),
    ],
)
def test_a_mistaken_unit_in_a_target_warns_once_at_its_value(tmp_path, keys, value):
    (warning,) = compile_for(target_file(tmp_path, **keys))
    head, line, caret = warning.splitlines()
    assert "implausible" in head and line[len(caret) - 1 :].startswith(value)


def test_a_mistaken_unit_of_time_warns_on_a_target_with_no_pulses(tmp_path):
    with open(basis_file(tmp_path, "rz sx cx", dt=0.222)) as file, pytest.warns(qstrata.SourceWarning, match="0.222 s"):
        qstrata.Target(json.load(file))
    platform = {"hardware_settings": {"qubit_number": 1}, "instructions": {"x": {"duration": 20e-9}}}
    with pytest.warns(qstrata.SourceWarning, match="2e-08 ns"):
        qstrata.Target(platform)


def test_ordinary_values_in_a_target_are_quiet(tmp_path):
    keys = drive(frequency=4.8e9, rate=25e6) | {"noise": {"all": {"t1": 1e-3}}, "detunings": {"0": -2e3, "1": 0}}
    assert compile_for(target_file(tmp_path, **keys)) == []


@pytest.mark.parametrize(
    "text",
    ["frame f = newframe(drive_ch($0), {}, 0);", "set_frequency(drive_ch($0), {}); shift_frequency(drive_ch($0), 5);"],
)
def test_a_mistaken_unit_in_the_frequency_of_a_frame_warns(text):
    with pytest.warns(qstrata.SourceWarning, match="4.8 Hz is implausible"):
        read_module(f"cal {{ {text.format(4.8)} }}")
    with warnings.catch_warnings(action="error"):
        for frequency in (0, 4.8e9, -50e6):
            read_module(f"cal {{ {text.format(frequency)} }}")
