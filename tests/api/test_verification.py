"""--verify passes what is right, and names a pass that has been made wrong."""

import warnings

import pytest
from harness import HEADER, ROOT, basis_file, command, error_of, target_file
from hypothesis import given, settings
from hypothesis import strategies as st
from random_programs import programs

import qstrata
from qstrata._driver.pipeline import pass_class
from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.tools import opt

FEEDBACK = f"""{HEADER}input float w; extern pick(bit) -> bit; qubit[3] q; ry(w) q[0]; cx q[0], q[2]; bit m = measure q[0];
if (pick(m)) h q[1]; cx q[2], q[1]; ry(0.4) q[1]; bit[3] c = measure q;"""
UNITARY = f"{HEADER}qubit[3] q; cx q[0], q[1]; cx q[1], q[2]; cz q[0], q[2]; rz(0.3) q[1];"


def spoil(monkeypatch, name):
    """The pass now loses a gate on two qubits as well."""
    kind = pass_class(name)
    right = kind.apply

    def wrong(self, context, module):
        right(self, context, module)
        fast_ir.erase(next(op for op in module.ops if isinstance(op, qasm.GateOp) and len(op.qubits) == 2))

    monkeypatch.setattr(kind, "apply", wrong)


@pytest.mark.parametrize("source", [FEEDBACK, UNITARY], ids=["feedback", "unitary"])
@pytest.mark.parametrize("name", ["resolve-modifiers", "decompose-gates", "route-qubits", "translate-basis"])
def test_the_first_wrong_pass_is_named(name, source, monkeypatch):
    with warnings.catch_warnings(action="error"):
        qstrata.compile(source, "line:4", verify=True)
    spoil(monkeypatch, name)
    assert f"the pass {name} changed the meaning" in error_of(qstrata.compile, source, "line:4", verify=True).message


@settings(max_examples=settings().max_examples // 4)
@given(programs, st.sampled_from([None, 1e-3]))
def test_a_right_compile_is_verified(source, tolerance):
    with warnings.catch_warnings(record=True, action="always") as caught:
        qstrata.compile(source, "line:4", verify=True, tolerance=tolerance)
    assert not [warning for warning in caught if "verified" in str(warning.message)]


def test_a_wrong_calibration_of_the_target_is_found(tmp_path):
    (tmp_path / "weak.qasm").write_text(
        'defcalgrammar "openpulse"; defcal x $0 { play(drive_ch($0), constant(0.45, 20ns)); }'
    )
    target = target_file(tmp_path, calibrations=["weak.qasm"])
    assert (
        "a calibration" in error_of(qstrata.compile, f"{HEADER}x $0; bit c = measure $0;", target, verify=True).message
    )


@pytest.mark.parametrize(
    "body, why",
    [
        ("qubit[40] q; h q; bit[40] c = measure q;", "outcomes"),
        ("qubit[40] q; h q[0]; for int i in [1:39] cx q[0], q[i]; bit c = measure q[0];", "entangles"),
        ("qubit q; int n; for int i in [1:40] { h q; bit b = measure q; if (b) n += 1; }", "branch"),
        (
            'defcalgrammar "openpulse"; defcal x $0 { play(drive_ch($0), constant(0.1, 20ns)); } x $0; bit c = measure $0;',
            "its own",
        ),
    ],
)
def test_what_cannot_be_checked_says_so(body, why):
    with pytest.warns(qstrata.SourceWarning, match=f"not verified.*{why}"):
        qstrata.compile(HEADER + body, verify=True)


def test_the_commands_verify(capsys, monkeypatch, tmp_path):
    file = tmp_path / "program.qasm"
    file.write_text(UNITARY)
    assert command(capsys, "run", ROOT / "examples/phase_estimation.qasm", "--verify")[::2] == (0, "")
    assert opt.main([str(file), "--keep-meaning", "-p", "merge-gates,decompose-gates"]) == 0
    capsys.readouterr()
    spoil(monkeypatch, "decompose-gates")
    status, output, errors = command(capsys, "compile", file, "--verify")
    assert (status, output, "error: the pass decompose-gates" in errors) == (1, "", True)
    assert opt.main([str(file), "--keep-meaning", "-p", "merge-gates,decompose-gates"]) == 1


def test_a_tolerance_that_would_let_anything_pass_is_a_warning():
    source = f"{HEADER}qubit q; " + "rx(0.06) q; barrier q;" * 5 + "bit c = measure q;"
    with pytest.warns(qstrata.SourceWarning, match="not verified, since its tolerance"):
        qstrata.compile(source, tolerance=0.01, verify=True)


@pytest.mark.parametrize(
    "body, tolerance",
    [("input float w; qubit q; U(0.01, w, 0) q; h q;", 1e-3), ("qubit q; h q; rz(1e17) q; rz(0.5) q; h q;", None)],
)
def test_no_angle_is_lost_without_a_report(body, tolerance):
    with warnings.catch_warnings(action="error"):
        stats = qstrata.emit(f"{HEADER}{body} bit c = measure q;", "stats", tolerance=tolerance, verify=True)
    assert '"rewrites": 0' in stats


@pytest.mark.parametrize("gate", "xyz")
def test_many_controls_are_exact_in_clifford_and_t_with_a_qubit_to_borrow(gate, tmp_path):
    source = f"{HEADER}qubit[5] q; ctrl(3) @ {gate} q[0], q[1], q[2], q[3];"
    with warnings.catch_warnings(action="error"):
        assert " $4" in qstrata.emit(source, "qasm3", basis_file(tmp_path, "h s t tdg cx", qubits=5), verify=True)
