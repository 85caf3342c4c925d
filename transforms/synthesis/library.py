"""Decompositions of the standard multi-qubit gates into simpler gates, up to a global phase."""

from math import pi

from qstrata.dialects.semantics.gates import GATES, Step, circuit_of
from qstrata.transforms.synthesis.controlled import about_axis, controlled_gate
from qstrata.transforms.synthesis.steps import on_qubits
from qstrata.transforms.synthesis.toffolis import SCHEMES

LIKE_RZZ = ("rzz", "rxx", "cp")
"""The gates that equal one `rzz` of any angle, up to one-qubit gates."""
_CIRCUITS = {
    name: circuit_of(text)()
    for name, text in {
        "cx": "h:1 cz:01 h:1",
        "cz": "h:1 cx:01 h:1",
        "cy": "sdg:1 cx:01 s:1",
        "ccx": SCHEMES["fewest"],
        "cswap": "cx:21 ccx:012 cx:21",
    }.items()
}


def expand(step: Step) -> list[Step]:
    """Decompose a gate by one level. Repeating this ends in `cx` and `cz`, each of which expands to the other."""
    name, params, qubits = step
    gate = GATES[GATES[name].canonical]
    if gate.name in _CIRCUITS:
        return on_qubits(_CIRCUITS[gate.name], qubits)
    if gate.body:
        return on_qubits(gate.body(*params), qubits)
    *controls, target = qubits
    if gate.name == "ch":
        return about_axis("h", target, [Step("cz", (), qubits)])
    if gate.name == "cp":
        half, entangle = params[0] * 0.5, Step("cx", (), qubits)
        control_turn, target_turn = (Step("p", (half,), (qubit,)) for qubit in qubits)
        return [control_turn, entangle, Step("p", (-half,), (target,)), entangle, target_turn]
    assert gate.base is not None
    return controlled_gate(gate.base, params, controls, target)


def reversed_cx(step: Step) -> list[Step]:
    change_basis = [Step("h", (), (qubit,)) for qubit in step.qubits]
    return [*change_basis, Step(step.name, (), step.qubits[::-1]), *change_basis]


def cx_by_ecr(step: Step) -> list[Step]:
    return on_qubits(circuit_of("sdg:0 sxdg:1 ecr:01 x:0")(), step.qubits)


def cx_by_iswap(step: Step) -> list[Step]:
    """Use the circuit of Schuch and Siewert (2003). Unlike a numerical synthesis, it has only Clifford gates."""
    return on_qubits(circuit_of("sdg:0 sx:1 s:1 iswap:01 sx:0 iswap:01 s:1")(), step.qubits)


def rzz_by(name: str, step: Step) -> list[Step]:
    """Express an `rzz` with `rxx` or `cp`."""
    (angle,), (first, second) = step.params, step.qubits
    if name == "rxx":
        return about_axis("x", first, about_axis("x", second, [step._replace(name=name)]))
    return [Step(name, (angle * -2,), step.qubits), *(Step("rz", (angle,), (qubit,)) for qubit in step.qubits)]


def by_rzz(step: Step) -> list[Step]:
    """Decompose a gate by one level, for a target whose two-qubit basis gate is `rzz`."""
    name, params, qubits = step
    gate, first, second = GATES[GATES[name].canonical], qubits[:1], qubits[1:]
    if gate.name in ("cz", "cp"):
        half = (params[0] if params else pi) * 0.5
        return [Step("rzz", (-half,), qubits), Step("rz", (half,), first), Step("rz", (half,), second)]
    if gate.name in ("crx", "cry", "crz"):
        half = params[0] * 0.5
        return about_axis(gate.axes[1], qubits[1], [Step("rzz", (-half,), qubits), Step("rz", (half,), second)])
    if gate.name == "rxx":
        return about_axis("x", qubits[0], about_axis("x", qubits[1], [step._replace(name="rzz")]))
    return expand(step)
