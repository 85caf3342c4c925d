"""Grover's search among four items, for each item that the oracle can mark. One round finds it for certain."""

from experiment import chosen_platform

import qstrata.openql as ql

QUBITS = (0, 1)


def search(platform, marked):
    start, to_ones, oracle, spread, finish = (
        ql.Kernel(name, platform, 2) for name in ("start", "to_ones", "oracle", "diffusion", "finish")
    )
    for qubit in QUBITS:
        start.prepz(qubit)
        start.hadamard(qubit)
        finish.measure(qubit)
        if not marked >> qubit & 1:
            oracle.x(qubit)
        to_ones.hadamard(qubit)
        to_ones.x(qubit)
    oracle.cz(*QUBITS)
    for qubit in QUBITS:
        if not marked >> qubit & 1:
            oracle.x(qubit)
    spread.cz(*QUBITS)
    spread.conjugate(to_ones)

    program = ql.Program(f"grover_{marked}", platform, 2)
    for kernel in (start, oracle, to_ones, spread, finish):
        program.add_kernel(kernel)
    return program.compile(optimize=True, mapper=True)


platform = chosen_platform()
for marked in range(4):
    print(f"marked {marked:02b}, found", *search(platform, marked).run(100, seed=1).histogram("b"))
