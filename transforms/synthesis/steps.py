"""Circuits as lists of steps: writing, moving and undoing them."""

from collections.abc import Sequence
from typing import Any

from qstrata.dialects.semantics.gates import GATES, Step

Qubit = Any


def on(name: str, *qubits: Qubit) -> Step:
    return Step(name, (), qubits)


def on_qubits(steps: list[Step], qubits: Sequence[Qubit]) -> list[Step]:
    """Steps on qubits 0, 1, ... moved to the given ones."""
    return [Step(name, params, tuple([qubits[index] for index in places])) for name, params, places in steps]


def undone(steps: Sequence[Step]) -> list[Step]:
    """Of gates that have their inverses in the table."""
    return [Step(GATES[name].inverse or "", tuple(-p for p in params), qubits) for name, params, qubits in steps[::-1]]
