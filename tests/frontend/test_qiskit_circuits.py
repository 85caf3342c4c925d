"""A Qiskit circuit as a program, against Qiskit's own state vectors."""

import math
from random import Random

import pytest
from harness import assert_same, certain_values, emit, error_of, of_source, of_streams, target_file
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Clbit, Gate, Instruction, Parameter, ParameterVector, library
from qiskit.circuit.classical import expr, types
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp, Statevector, random_clifford, random_statevector, random_unitary
from test_qiskit_exports import chances_of, circuit_of

import qstrata

pytestmark = pytest.mark.filterwarnings("error::qstrata.SourceWarning")

A, B = Parameter("a"), Parameter("b")


def assert_as_in_qiskit(circuit, inputs=None, values=(), **options):
    wanted = Statevector(circuit.assign_parameters(values).decompose()).probabilities_dict()
    assert_same(chances_of(of_streams(circuit.measure_all(inplace=False), inputs, **options), "meas"), wanted)


def between_turns(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    for qubit in range(operation.num_qubits):
        circuit.u(1 + 0.3 * qubit, 0.4, 0.2, qubit)
    circuit.append(operation, circuit.qubits)
    for qubit in range(operation.num_qubits):
        circuit.u(1.2, 0.1, 0.5 + 0.8 * qubit, qubit)
    return circuit


@pytest.mark.parametrize("seed", range(5))
def test_random_circuits(seed):
    assert_as_in_qiskit(random_circuit(4, 4, seed=seed), target="line:4")


def test_every_standard_gate_with_inputs():
    for gate in library.get_standard_gate_name_mapping().values():
        if isinstance(gate, Gate) and gate.num_qubits:
            values = {parameter.name: 0.7 + at for at, parameter in enumerate(gate.params)}
            assert_as_in_qiskit(between_turns(gate), values, values)


OPERATIONS = {
    "many controls": library.MCXGate(3, ctrl_state="011"),
    "controlled sx": library.SXGate().control(2, ctrl_state=1, annotated=False),
    "controlled U": library.UGate(1, 2, 3).control(2, annotated=False),
    "controlled matrix": library.UnitaryGate(random_unitary(2, seed=3)).control(1, annotated=False),
    "annotated": library.SGate().control(1, annotated=True),
    "matrix": library.UnitaryGate(random_unitary(8, seed=1)),
    "permutation": library.PermutationGate([1, 2, 0]),
    "diagonal": library.DiagonalGate([1, 1j, -1, 1]),
    "preparation": library.StatePreparation(random_statevector(4, seed=1)),
    "Clifford": random_clifford(2, seed=1),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_other_operations(name):
    circuit = between_turns(OPERATIONS[name])
    wanted = Statevector(circuit).probabilities_dict()
    assert_same(chances_of(of_streams(circuit.measure_all(inplace=False)), "meas"), wanted)


def test_initialize_resets_first():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.initialize([0.6, 0.8j], 0)
    circuit.measure_all()
    assert_same(chances_of(of_streams(circuit), "meas"), {"0": 0.36, "1": 0.64})


@pytest.mark.parametrize(
    "angle",
    [A / (2 * B), 1 / A - B, (-A) ** 2 + B, 2**A * B, abs(A - B), (A - B).sign(), (A / B).arcsin(), (A * B).log()],
    ids=str,
)
def test_expressions_of_parameters(angle):
    values = {"a": 0.7, "b": 1.9}
    assert_as_in_qiskit(between_turns(library.RYGate(angle)), values, values)


def test_equal_circuits_give_the_same_text():
    def text():
        a, b, c = map(Parameter, "abc")
        return emit(between_turns(library.RYGate(a * b + c.sin() + b)), "qasm3")

    assert len({text() for _ in range(8)}) == 1


def test_its_parameters_are_inputs_and_its_feedback_works():
    circuit = QuantumCircuit(QuantumRegister(2), bits := ClassicalRegister(2, "c"))
    circuit.ry(Parameter("theta"), 0)
    circuit.measure(0, 0)
    with circuit.if_test((bits[0], 1)):
        circuit.x(1)
    circuit.measure(1, 1)
    assert chances_of(of_streams(circuit, {"theta": 1.0}), "c")["11"] == pytest.approx(math.sin(0.5) ** 2)


def test_a_gate_made_of_a_circuit_gets_the_arguments_of_each_call():
    part, circuit = QuantumCircuit(2), QuantumCircuit(2)
    part.ry(B, 0)
    part.crx(2 * A, 0, 1)
    circuit.append(part.to_gate({A: 2 * A, B: B}), [0, 1])
    circuit.append(part.to_gate({A: B, B: A + 1}), [1, 0])
    circuit.append(library.PauliEvolutionGate(SparsePauliOp("XY"), 2 * A), [0, 1])
    assert_as_in_qiskit(circuit, {"a": 0.3, "b": 1.2}, [0.3, 1.2])


def test_vectors_are_arrays_and_names_are_kept_where_they_can_be():
    circuit, vector = QuantumCircuit(2), ParameterVector("θ", 3)
    circuit.ry(vector[2] + Parameter("t"), 0)
    circuit.ry(vector[0] * Parameter("im") + Parameter("a; b"), 1)
    values = {"θ[0]": 0.5, "θ[2]": 0.2, "t": 0.1, "im": 2, "a; b": 0.3}
    assert_as_in_qiskit(circuit, {"θ": [0.5, 9, 0.2], "t": 0.1, "im_": 2, "a__b": 0.3}, values)


@pytest.mark.parametrize("counted", [range(1, 3), range(5, 0, -2), (1, 5, 2), range(0)], ids=str)
def test_a_loop_parameter_is_a_real_number(counted):
    circuit = QuantumCircuit(1)
    with circuit.for_loop(counted) as i:
        circuit.ry(i / (i + 1), 0)
    circuit.measure_all()
    chance = math.sin(sum(i / (i + 1) for i in counted) / 2) ** 2
    assert_same(chances_of(of_streams(circuit), "meas"), {"0": 1 - chance, "1": chance})


@pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")
@pytest.mark.parametrize("seed", range(10))
def test_control_flow_agrees_with_the_export_that_aer_checks(seed):
    circuit = circuit_of(Random(seed), True)
    assert_same(chances_of(of_source(circuit), "c"), chances_of(of_source(qasm3.dumps(circuit)), "c"))


def test_stores_shifts_indices_and_shared_bits():
    first, loose = ClassicalRegister(3, "x"), Clbit()
    circuit = QuantumCircuit(QuantumRegister(1), first, [loose], shared := ClassicalRegister(bits=[loose, first[2]]))
    given = circuit.add_input("given", types.Uint(3))
    circuit.store(first, expr.shift_left(given, 1))
    circuit.store(expr.index(first, 0), expr.index(given, 2))
    circuit.add_var("sum", expr.add(expr.bit_not(first), 7))
    with circuit.if_test((shared, 2)):
        circuit.x(0)
    circuit.measure(0, loose)
    assert certain_values(circuit, {"given": 6}) == {"x": "101", "bits": "1", "given": 6, "sum": 1}


def test_boxes_delays_and_stretches_keep_their_times():
    circuit = QuantumCircuit(2)
    with circuit.box(duration=2, unit="us"):
        circuit.delay(expr.mul(circuit.add_stretch("gap"), 2), 0)
        circuit.delay(400_000, 0, unit="ps")
    circuit.delay(30, 0)
    schedule = emit(circuit, "schedule")
    assert (schedule["duration"], schedule["stretches"]) == (2030, {"gap": 800})


def test_a_transpiled_circuit_keeps_its_qubits_and_its_native_gates(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.ecr(0, 1)
    circuit = transpile(circuit, basis_gates=["ecr", "rz", "sx"], coupling_map=[[0, 1], [2, 1]], initial_layout=[2, 1])
    target = target_file(tmp_path, device="transmon-cr", couplings=[[0, 1], [2, 1]])
    assert [(op["name"], op["qubits"]) for op in emit(circuit, "schedule", target=target)["ops"]] == [("ecr", [2, 1])]


@pytest.mark.parametrize("operation", [Gate("kick", 1, [0.5]), Instruction("kick", 1, 0, [])])
def test_an_operation_with_no_definition_is_named(operation):
    assert f"'{operation.name}" in error_of(qstrata.compile, between_turns(operation)).message
