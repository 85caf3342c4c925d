"""On random programs with feedback, the streams agree with the interpreter, and that agrees with Qiskit."""

import json
import math

import pytest
from harness import assert_same, emit, of_module, of_source, of_streams, stages
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator
from random_programs import EXTERNS, MIXED_TARGET, NAMED_QUBITS, mixed_programs, programs

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

INPUTS = {"theta": 0.83}
SHOTS = 4000
FEWER = max(10, settings().max_examples // 4)


@pytest.fixture(scope="module")
def targets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("targets")
    files = {
        "instant.json": {"couplings": [[0, 1], [1, 2], [1, 3], [3, 4]], "latencies": {"readout": 0, "message": 0}},
        "slow.json": {"latencies": {"readout": 333, "message": 777, "extern": 5000}},
        "paired.json": {"device": "transmon-cr", "controllers": 2, "couplings": [[1, 0], [1, 2], [2, 3], [4, 3]]},
        "crossed.json": {"controllers": [[0, 2, 4], [1, 3]], "memory": {"registers": 5}},
    }
    for name, keys in files.items():
        (folder / name).write_text(json.dumps({"format": 1, "device": "transmon-cz", "qubits": 5, **keys}))
    return ["transmon-cz", "line:4", "grid:2x3", *(str(folder / name) for name in files)]


@settings(max_examples=2 * settings().max_examples)
@given(source=programs, data=st.data())
def test_streams_agree_with_the_interpreter(targets, source, data):
    options = {
        "target": data.draw(st.sampled_from(targets)),
        "optimize": data.draw(st.integers(0, 3)),
        "schedule": data.draw(st.sampled_from(["alap", "asap"])),
    }
    assert_same(of_streams(source, INPUTS, EXTERNS, **options), of_source(source, INPUTS, EXTERNS))


@settings(max_examples=FEWER)
@given(programs)
def test_every_pass_on_gates_keeps_the_distribution(source):
    wanted = of_source(source, INPUTS, EXTERNS)
    for name, module in stages(source, target="line:4", until="gates"):
        assert_same(of_module(module, INPUTS, EXTERNS), wanted, f"after {name}")


@settings(max_examples=FEWER)
@given(mixed_programs, st.integers(0, 3))
def test_physical_qubits_keep_their_meaning_beside_virtual_ones(source, level):
    options = {"target": MIXED_TARGET, "optimize": level}
    assert_same(of_streams(source, INPUTS, EXTERNS, **options), of_source(source, INPUTS, EXTERNS))
    layout = emit(source, "stats", **options)["layout"]
    assert {*layout["initial"], *layout["final"]}.isdisjoint(NAMED_QUBITS)


@settings(max_examples=FEWER)
@given(mixed_programs)
def test_every_pass_on_gates_keeps_the_distribution_of_mixed_qubits(source):
    wanted = of_source(source, INPUTS, EXTERNS)
    for name, module in stages(source, target=MIXED_TARGET, until="gates"):
        assert_same(of_module(module, INPUTS, EXTERNS), wanted, f"after {name}")


def _add_operations(circuit, random, depth):
    (qubits,), (bits,) = circuit.qregs, circuit.cregs
    for _ in range(random.randint(2, 7 if depth else 3)):
        a, b, c = random.sample(list(qubits), 3)
        kind = random.choice(
            ["one", "one", "turn", "two", "measure", "reset", *["if", "if", "for", "switch"] * bool(depth)]
        )
        if kind == "one":
            getattr(circuit, random.choice(["h", "h", "x", "y", "s", "t", "sx"]))(a)
        elif kind == "turn":
            getattr(circuit, random.choice(["rx", "ry", "rz", "p"]))(random.uniform(-4, 4), a)
        elif kind == "two":
            random.choice([lambda *q: circuit.cx(*q[:2]), lambda *q: circuit.cry(1.3, *q[:2]), circuit.ccx])(a, b, c)
        elif kind == "measure":
            circuit.measure(a, random.choice(bits))
        elif kind == "reset":
            circuit.reset(a)
        elif kind == "for":
            with circuit.for_loop(range(2)):
                _add_operations(circuit, random, 0)
        elif kind == "switch":
            with circuit.switch(bits) as case:
                for values in ((0, 3), (1,), (case.DEFAULT,)):
                    with case(*values):
                        _add_operations(circuit, random, 0)
        else:
            conditions = [(random.choice(bits), 1), (bits, random.randrange(4)), expr.logic_or(bits[0], bits[1])]
            with circuit.if_test(random.choice([*conditions, expr.less(bits, 2)])) as otherwise:
                _add_operations(circuit, random, depth - 1)
            with otherwise:
                _add_operations(circuit, random, 0)


@given(st.randoms(use_true_random=True))
def test_the_interpreter_and_the_streams_agree_with_qiskit(random):
    circuit = QuantumCircuit(QuantumRegister(3, "q"), ClassicalRegister(3, "c"))
    circuit.ry(1.2, 0)
    circuit.h(1)
    circuit.measure([0, 1], [0, 1])
    _add_operations(circuit, random, 2)
    if random.random() < 0.3:
        with circuit.while_loop((circuit.clbits[2], 1)):
            circuit.reset(2)
            circuit.ry(0.2, 2)
            circuit.measure(2, 2)
    circuit.measure([1, 2], [1, 2])
    source = qasm3.dumps(circuit)
    ideal = of_source(source)
    assert_same(of_streams(source, target="line:3"), ideal)
    counts = AerSimulator(max_parallel_threads=1).run(circuit, shots=SHOTS, seed_simulator=1).result().get_counts()
    for outcome in (f"{number:03b}" for number in range(8)):
        chance = sum(p for key, p in ideal.items() if json.loads(key)["c"] == outcome)
        spread = math.sqrt(SHOTS * chance * max(0, 1 - chance))
        assert abs(counts.get(outcome, 0) - SHOTS * chance) <= 5 * spread + 2
