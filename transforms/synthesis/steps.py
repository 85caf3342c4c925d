"""Circuits as lists of steps: building, relabelling and inverting them."""

from collections.abc import Sequence
from typing import Any

from qstrata.dialects.semantics.gates import GATES, Step

Qubit = Any


def on(name: str, *qubits: Qubit) -> Step:
    return Step(name, (), qubits)


def on_qubits(steps: list[Step], qubits: Sequence[Qubit]) -> list[Step]:
    """Move steps on qubits 0, 1, ... to the given qubits."""
    return [Step(name, params, tuple([qubits[index] for index in indices])) for name, params, indices in steps]


def undone(steps: Sequence[Step]) -> list[Step]:
    """Invert a circuit. Each of its gates must have its inverse in the gate table."""
    return [Step(GATES[name].inverse or "", tuple(-p for p in params), qubits) for name, params, qubits in steps[::-1]]
