"""A unitary matrix as the definition of a gate."""

from typing import Any

from qstrata._base.diagnostics import Error
from qstrata.dialects.semantics.vocabulary import BUILT_IN_CONSTANTS, KEYWORDS, STDGATES


def define_gate(name: str, matrix: Any) -> str:
    """OpenQASM 3 that defines a gate, global phase included, by `rz`, `ry`, `h` and `cx` of `stdgates.inc`.

    The gate's first qubit is the lowest bit of the matrix's indices.
    """
    from qstrata.transforms.synthesis.shannon import as_unitary, with_global_phase

    if not isinstance(name, str) or not name.isidentifier() or name in KEYWORDS | BUILT_IN_CONSTANTS | STDGATES:
        raise Error(f"{name!r} cannot be the name of a gate")
    try:
        unitary = as_unitary(matrix)
    except ValueError as error:
        raise Error(f"the matrix of '{name}' {error}") from None
    qubits = [f"{name}_{index}" for index in range(len(unitary).bit_length() - 1)]
    lines, phase = list[str](), 0.0
    for gate, params, operands in with_global_phase(unitary, qubits[::-1]):
        if gate == "U":
            # `U` itself has another phase in each version of the language.
            theta, phi, lam = params
            turns = ("rz", lam), ("ry", theta), ("rz", phi)
            lines += (f"{axis}({angle!r}) {operands[0]};" for axis, angle in turns if angle)
            phase += (phi + lam) / 2
        elif gate == "gphase":
            lines.append(f"gphase({phase + params[0]!r});")
        else:
            lines.append(f"{gate}{f'({params[0]!r})' if params else ''} {', '.join(operands)};")
    return f"gate {name} {', '.join(qubits)} {{\n" + "".join(f"  {line}\n" for line in lines) + "}\n"
