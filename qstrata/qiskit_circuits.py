"""A Qiskit circuit as OpenQASM 3, through Qiskit's own exporter."""

from importlib import import_module
from typing import Any

from qstrata.diagnostics import Error


def text_of_circuit(circuit: Any) -> str:
    """Whoever has a circuit has Qiskit, so it is no dependency of ours."""
    exporter = import_module("qiskit.qasm3")
    try:
        text: str = exporter.dumps(circuit)
    except import_module("qiskit").QiskitError as fault:
        raise Error(f"Qiskit cannot write this circuit as OpenQASM 3: {fault}") from None
    return text
