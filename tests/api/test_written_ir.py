"""IR that a host writes, and that no front end of ours would."""

import pytest
from harness import error_of

import qstrata

QUBITS = '%a = qasm.qubit "a"\n%b = qasm.qubit "b"\n'
RESULT = '%m = qasm.measure %b\nclassical.output "m" as "bit" = %m : i1\n'


@pytest.mark.parametrize("optimize", range(4))
def test_a_public_function_may_stay_beside_the_program(optimize):
    function = """func.func @f(%p: !qasm.qubit, %q: !qasm.qubit) {
      qasm.gate x %p
      qasm.gate cx %p, %q
      func.return
    }
    func.call @f(%a, %b) : (!qasm.qubit, !qasm.qubit) -> ()
    """
    assert qstrata.compile(QUBITS + function + RESULT, "line:2", optimize).run(5).histogram("m") == {1: 5}


@pytest.mark.parametrize("optimize", range(4))
def test_a_qubit_that_a_loop_declares_is_the_same_in_each_iteration(optimize):
    text = """%zero = arith.constant 0 : i64
    %one = arith.constant 1 : i64
    classical.for %i = %zero to %one step %one {
      %b = qasm.qubit "b"
      qasm.gate x %b
    """
    text += RESULT + "}"
    assert qstrata.interpret(text, 5).histogram("m") == {0: 5}
    assert qstrata.compile(text, "line:2", optimize).run(5).histogram("m") == {0: 5}


@pytest.mark.parametrize(
    ("type_", "lines"),
    [
        ("index", "%v = arith.constant 1 : index\n%c = arith.cmpi eq, %v, %v : index"),
        ("bf16", "%v = arith.constant 1.0 : bf16\n%w = arith.addf %v, %v : bf16\n%c = arith.cmpf oeq, %w, %v : bf16"),
        ("bf16", "%n = arith.constant 1 : i8\n%v = arith.sitofp %n : i8 to bf16\n%c = arith.cmpf oeq, %v, %v : bf16"),
    ],
)
@pytest.mark.parametrize(
    "use", [qstrata.interpret, qstrata.compile, lambda text: qstrata.emit(text, "qasm3", level="source")]
)
def test_a_type_without_arithmetic_is_named(type_, lines, use):
    error = error_of(use, f"{QUBITS}{lines}\nclassical.if %c {{ qasm.gate x %b }}\n{RESULT}")
    assert f"type {type_}" in error.message and error.place.line > 2


@pytest.mark.parametrize(
    "lines",
    [
        "%c = qasm.measure %a\n%q = arith.select %c, %a, %b : !qasm.qubit",
        "func.func @f(%p: !qasm.qubit) -> !qasm.qubit { func.return %p : !qasm.qubit }\n"
        "%q = func.call @f(%a) : (!qasm.qubit) -> !qasm.qubit",
    ],
)
def test_openqasm_has_no_variable_for_a_qubit(lines):
    error = error_of(qstrata.emit, f"{QUBITS}{lines}\nqasm.gate x %q", "qasm3", level="source")
    assert "!qasm.qubit" in error.place.text


def test_a_result_has_one_type():
    other = '%n = arith.constant 3 : i8\nclassical.output "m" as "int[8]" = %n : i8'
    assert "int[8] here, and bit before" in error_of(qstrata.parse, QUBITS + RESULT + other).message


def test_a_nested_module_has_a_place():
    assert error_of(qstrata.compile, QUBITS + "builtin.module { }").place.line == 3
