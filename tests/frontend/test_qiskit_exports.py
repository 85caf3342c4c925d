"""Programs that Qiskit writes, with its classical expressions and variables, run to Aer's distribution."""

import json
import math
from random import Random

import pytest
from harness import assert_same, of_source, of_streams
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import QFTGate, efficient_su2
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

SHOTS = 2000


def chances_of(found, name):
    chances = {}
    for key, chance in found.items():
        outcome = json.loads(key)[name]
        chances[outcome] = chances.get(outcome, 0) + chance
    return chances


def integer_expression(random, registers, depth):
    """Aer runs neither shifts nor indices, so there are none here."""
    if not depth:
        return expr.lift(random.choice(registers))
    one, other = (integer_expression(random, registers, depth - 1) for _ in range(2))
    return random.choice(
        [
            lambda: random.choice([expr.bit_and, expr.bit_or, expr.bit_xor])(one, other),
            lambda: expr.bit_xor(one, random.randrange(8)),
            lambda: expr.bit_not(one),
        ]
    )()


def truth(random, registers, depth):
    """There is no cast to Bool, which Aer 0.18 takes as true for zero alone."""
    one, other = (integer_expression(random, registers, random.randint(0, 1)) for _ in range(2))
    comparison = random.choice([expr.equal, expr.not_equal, expr.less, expr.greater_equal])
    makers = [
        lambda: comparison(one, random.choice([other, random.randrange(8)])),
        lambda: expr.lift(random.choice(registers[0])),
        lambda: comparison(expr.cast(one, types.Uint(8)), random.randrange(8)),
    ]
    if depth:
        left, right = (truth(random, registers, depth - 1) for _ in range(2))
        makers = [lambda: random.choice([expr.logic_and, expr.logic_or, expr.not_equal])(left, right), *makers]
        makers.append(lambda: expr.logic_not(left))
    return random.choice(makers)()


def circuit_of(random, has_variables):
    """Aer cannot run variables either, so its copy has their expressions in their places."""
    qubits, first, result = QuantumRegister(3, "q"), ClassicalRegister(3, "m"), ClassicalRegister(3, "c")
    circuit = QuantumCircuit(qubits, first, result)
    for qubit in qubits:
        circuit.ry(random.uniform(0.5, 2.5), qubit)
    circuit.measure(qubits, first)
    circuit.reset(qubits)
    number = integer_expression(random, [first], 1)
    number = circuit.add_var("number", number) if has_variables else number
    changed = integer_expression(random, [first, number], 2)
    if has_variables:
        circuit.store(number, changed)
    with circuit.if_test(truth(random, [first, number if has_variables else changed], 2)):
        circuit.x(0)
    with circuit.if_test(truth(random, [first], 1)):
        circuit.x(1)
    with circuit.switch(first) as case:
        with case(1, 2, 7):
            circuit.x(2)
        with case(case.DEFAULT), circuit.for_loop(range(3)):
            circuit.ry(0.4, 2)
            with circuit.if_test((first[0], 1)):
                circuit.break_loop()
    circuit.measure(qubits, result)
    return circuit


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 10**6))
def test_classical_expressions_and_variables(seed):
    source, circuit = qasm3.dumps(circuit_of(Random(seed), True)), circuit_of(Random(seed), False)
    ideal = of_source(source)
    assert_same(of_streams(source), ideal)
    counts = AerSimulator(max_parallel_threads=1).run(circuit, shots=SHOTS, seed_simulator=1).result().get_counts()
    for outcome in (f"{number:03b}" for number in range(8)):
        chance, seen = chances_of(ideal, "c").get(outcome, 0), sum(n for k, n in counts.items() if k[:3] == outcome)
        assert abs(seen - SHOTS * chance) <= 5 * math.sqrt(SHOTS * chance * max(0, 1 - chance)) + 2, source


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("seed", range(8))
def test_random_circuits_of_every_standard_gate(dumps, seed):
    circuit = random_circuit(4, 5, seed=seed)
    circuit.append(QFTGate(3).control(1, ctrl_state=0, annotated=False), range(4))
    wanted = Statevector(circuit).probabilities_dict()
    circuit.measure_all()
    assert_same(chances_of(of_streams(dumps(circuit)), "meas"), wanted)


def test_parameters_physical_qubits_and_timing():
    circuit = efficient_su2(3, reps=1)
    circuit.rx(2 * Parameter("t") - 0.5, 0)
    values = {parameter: 0.1 + 0.3 * at for at, parameter in enumerate(circuit.parameters)}
    wanted = Statevector(circuit.assign_parameters(values)).probabilities_dict()
    circuit.measure_all()
    circuit = transpile(circuit, basis_gates=["rz", "sx", "cx"], coupling_map=[[0, 1], [1, 2]], seed_transpiler=1)
    with circuit.box(duration=2, unit="us"):
        circuit.delay(expr.mul(circuit.add_stretch("gap"), 2), 0)
        circuit.delay(20, 1, unit="ns")
    source = qasm3.dumps(circuit)
    names = [line.split()[-1][:-1] for line in source.splitlines() if line.startswith("input")]
    inputs = dict(zip(names, values.values(), strict=True))
    assert_same(chances_of(of_streams(source, inputs, target="line:3"), "meas"), wanted)
