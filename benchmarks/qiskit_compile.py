"""Qiskit from an OpenQASM file to routed native gates. Prints the number of two-qubit gates.

Usage: qiskit_compile.py CIRCUIT TARGET.json
"""

import json
import sys
from pathlib import Path

from qiskit import qasm2, qasm3, transpile
from qiskit.transpiler import CouplingMap


def main(circuit_file: str, target_file: str) -> None:
    couplings = CouplingMap(json.loads(Path(target_file).read_text())["couplings"])
    couplings.make_symmetric()
    if "OPENQASM 3" in (text := Path(circuit_file).read_text()):
        circuit = qasm3.loads(text)
    else:
        circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    native = transpile(circuit, basis_gates=["rz", "sx", "x", "cz"], coupling_map=couplings, seed_transpiler=1)
    print(native.count_ops().get("cz", 0))


if __name__ == "__main__":
    main(*sys.argv[1:])
