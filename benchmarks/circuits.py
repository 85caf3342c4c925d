"""Seeded circuits of other kinds than QASMBench's, as OpenQASM 2."""

import warnings
from random import Random

import rustworkx
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import library
from qiskit.circuit.random import random_circuit, random_clifford_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import adder_ripple_v95

_GATES = "u h x y z s sdg t tdg sx rx ry rz p cx cy cz ch cp crx cry crz rzz rxx swap ccx cswap".split()


def _qaoa(qubits: int, layers: int) -> QuantumCircuit:
    circuit, random = QuantumCircuit(qubits), Random(qubits)
    edges = rustworkx.undirected_gnm_random_graph(qubits, 3 * qubits // 2, seed=qubits).edge_list()
    circuit.h(range(qubits))
    for _ in range(layers):
        angle = random.random()
        for a, b in edges:
            circuit.rzz(angle, a, b)
        circuit.rx(random.random(), range(qubits))
    return circuit


def _paulis(qubits: int, terms: int) -> QuantumCircuit:
    circuit, random = QuantumCircuit(qubits), Random(1)
    labels = ["".join(random.choices("IXYZ", (4, 1, 1, 2), k=qubits)) for _ in range(terms)]
    circuit.h(range(qubits))
    circuit.append(
        library.PauliEvolutionGate(SparsePauliOp(labels, [random.random() for _ in labels]), 0.4), range(qubits)
    )
    return circuit


def _grover(qubits: int) -> QuantumCircuit:
    oracle, circuit = QuantumCircuit(qubits), QuantumCircuit(qubits)
    oracle.mcp(3.141592653589793, list(range(1, qubits)), 0)
    circuit.h(range(qubits))
    return circuit.compose(library.grover_operator(oracle))


def _bound(circuit: QuantumCircuit) -> QuantumCircuit:
    random = Random(1)
    return circuit.assign_parameters([random.uniform(0, 6) for _ in circuit.parameters])


def _on_superposition(circuit: QuantumCircuit) -> QuantumCircuit:
    start = QuantumCircuit(circuit.num_qubits)
    start.h(range(circuit.num_qubits))
    return start.compose(circuit)


def other_circuits() -> dict[str, str]:
    circuits = {
        "qaoa_n20": _qaoa(20, 2),
        "qaoa_n60": _qaoa(60, 1),
        "volume_n10": library.quantum_volume(10, seed=1),
        "volume_n24": library.quantum_volume(24, 12, seed=1),
        "random_n12": random_circuit(12, 30, 3, seed=1),
        "random_n40": random_circuit(40, 12, 2, seed=1),
        "clifford_n16": random_clifford_circuit(16, 300, seed=1),
        "paulis_n10": _paulis(10, 40),
        "grover_n7": _grover(7),
        "ansatz_n16": _bound(library.efficient_su2(16, entanglement="circular", reps=4)),
        "adder_n25": _on_superposition(adder_ripple_v95(6, "full")),
    }
    texts = {}
    for name, circuit in circuits.items():
        with warnings.catch_warnings(action="ignore"):
            flat = transpile(circuit, basis_gates=_GATES, optimization_level=0)
        flat.measure_all()
        texts[f"{name.rpartition('_')[0]}_n{flat.num_qubits}"] = qasm2.dumps(flat)
    return texts
