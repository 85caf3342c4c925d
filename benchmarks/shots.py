"""The time for 10,000 shots of a static circuit over the time for one, as whole processes.

The circuit entangles its qubits and has a different outcome in most shots, which is the worst case.
"""

import sys
import tempfile
from pathlib import Path

from processes import measure

QUBITS = 16
SOURCE = f"""OPENQASM 3.0;
include "stdgates.inc";
qubit[{QUBITS}] q;
for int layer in [1:6] {{
  ry(0.7 * layer) q;
  for int i in [1:{QUBITS - 1}] cx q[i - 1], q[i];
}}
bit[{QUBITS}] c = measure q;
"""


def shot_ratio(repeats: int) -> float:
    command = str(Path(sys.executable).with_name("qstrata"))
    with tempfile.TemporaryDirectory() as scratch:
        program, folder = Path(scratch, "static.qasm"), str(Path(scratch, "executable"))
        program.write_text(SOURCE)
        measure([command, "compile", str(program), "-o", folder], 1)
        one, many = (measure([command, "run", folder, "--json", "--shots", n], repeats) for n in ("1", "10000"))
    return many.seconds / one.seconds


if __name__ == "__main__":
    print(f"{shot_ratio(3):.2f}")
