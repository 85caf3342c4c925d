"""Each gate of the table on several qubits in simpler gates, up to a global phase."""

from qstrata.dialects.gates import GATES, Step, circuit_of
from qstrata.transforms.synthesis.controlled import about_axis, controlled_gate

_TOFFOLI = "h:2 cx:12 tdg:2 cx:02 t:2 cx:12 tdg:2 cx:02 t:1 t:2 h:2 cx:01 t:0 tdg:1 cx:01"
_CIRCUITS = {
    name: circuit_of(text)()
    for name, text in {
        "cx": "h:1 cz:01 h:1",
        "cz": "h:1 cx:01 h:1",
        "cy": "sdg:1 cx:01 s:1",
        "ccx": _TOFFOLI,
        "cswap": "cx:21 ccx:012 cx:21",
    }.items()
}


def on_qubits(steps: list[Step], qubits: tuple[object, ...]) -> list[Step]:
    """Steps on qubits 0, 1, ... moved to the given ones."""
    return [Step(name, params, tuple([qubits[index] for index in places])) for name, params, places in steps]


def expand(step: Step) -> list[Step]:
    """One level of decomposition. It ends in `cx` and `cz`, each of which expands to the other."""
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
