"""Definitions for the gates of the table that the standard library of a version lacks."""

from qstrata.dialects.semantics.gates import GATES

_PARAMS = ("a", "b", "c", "d")
_BODIES = {
    "u0": "id q0;",
    "sxdg": "s q0; h q0; s q0;",
    "rzz": "cx q0, q1; rz(a) q1; cx q0, q1;",
    "rxx": "h q0; h q1; cx q0, q1; rz(a) q1; cx q0, q1; h q0; h q1;",
}
_IN_QASM3 = {
    **_BODIES,
    "sxdg": "inv @ sx q0;",
    "u": "p(c) q0; ry(a) q0; p(b) q0;",
    "phased_U": "p(c) q0; ry(a) q0; p(b) q0; gphase(a / 2);",
    "ecr": "s q0; sx q1; cx q0, q1; x q0; gphase(-pi / 4);",
    "cu1": "cp(a) q0, q1;",
    "cu3": "cu(a, b, c, 0) q0, q1;",
}
# OpenQASM 2 has no control modifier, so the global phase of a gate does not matter there.
_IN_QASM2 = {
    **_BODIES,
    **dict.fromkeys(("u", "phased_U"), "u3(a, b, c) q0;"),
    **dict.fromkeys(("p", "phase"), "u1(a) q0;"),
    **dict.fromkeys(("cp", "cphase"), "cu1(a) q0, q1;"),
    "sx": "sdg q0; h q0; sdg q0;",
    "ecr": "s q0; rx(pi / 2) q1; cx q0, q1; x q0;",
    "csx": "h q1; cu1(pi / 2) q0, q1; h q1;",
    "crx": "h q1; crz(a) q0, q1; h q1;",
    "cry": "ry(a / 2) q1; cx q0, q1; ry(-a / 2) q1; cx q0, q1;",
    "cu": "u1(d) q0; cu3(a, b, c) q0, q1;",
    "cswap": "cx q2, q1; ccx q0, q1, q2; cx q2, q1;",
}


def signature(name: str, params: int, qubits: int) -> str:
    listed = f"({', '.join(_PARAMS[at] if params <= 4 else f'a{at}' for at in range(params))})" if params else ""
    return f"{name}{listed} {', '.join(f'q{at}' for at in range(qubits))}"


def definition(name: str, version: int) -> str | None:
    """Return the definition of a gate, or None if OpenQASM 2 would need a long circuit for it."""
    gate = GATES[name]
    body = (_IN_QASM3 if version == 3 else _IN_QASM2).get(name)
    if body is None and gate.body is not None:
        body = " ".join(f"{step.name} {', '.join(f'q{at}' for at in step.qubits)};" for step in gate.body())
    if body is None and gate.base is not None and version == 3:
        body = f"ctrl({gate.controls}) @ {signature(gate.base, gate.params, gate.qubits)};"
    return body and f"gate {signature(name, gate.params, gate.qubits)} {{ {body} }}"
