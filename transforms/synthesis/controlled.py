"""Gates on one qubit under any number of controls, with no ancilla, up to a global phase.

After Barenco et al., "Elementary gates for quantum computation" (1995): lemmas 7.1 to 7.3 and 7.9.
With n controls, a Z rotation takes O(n) CNOTs, and a phase, and so any gate, O(n²).
"""

from collections.abc import Sequence
from math import pi
from typing import Any

from qstrata.dialects.gates import GATES, Angle, Step
from qstrata.transforms.synthesis.linear import Linear

Qubit = Any

_MOST_GRAY_CODE_CONTROLS = 7
"""Beyond this, the 2**n CNOTs of a Gray code are more than those of the linear construction."""


def _on(name: str, *qubits: Qubit) -> Step:
    return Step(name, (), qubits)


def multiplexed_rotation(name: str, angles: Sequence[Angle], controls: Sequence[Qubit], target: Qubit) -> list[Step]:
    """`rz` or `ry` by the angle that the controls select; the first control is the top bit."""
    if not controls:
        return [Step(name, (angles[0],), (target,))]
    weights, span = list(angles), 1
    while span < len(weights):
        for low in (index for index in range(len(weights)) if not index & span):
            a, b = weights[low], weights[low + span]
            weights[low], weights[low + span] = (a + b) * 0.5, (a - b) * 0.5
        span *= 2
    codes = [index ^ index >> 1 for index in range(len(weights))]
    steps = []
    for code, following in zip(codes, [*codes[1:], 0], strict=True):
        steps += [
            Step(name, (weights[code],), (target,)),
            _on("cx", controls[-(code ^ following).bit_length()], target),
        ]
    return steps


def _toffoli_chain(controls: Sequence[Qubit], target: Qubit, borrowed: Sequence[Qubit]) -> list[Step]:
    """X under controls, borrowing two qubits fewer than there are controls, in any state."""
    if len(controls) <= 2:
        return [_on("c" * len(controls) + "x", *controls, target)]
    spare = borrowed[: len(controls) - 2]
    top = _on("ccx", controls[-1], spare[-1], target)
    # The phases of these cheaper Toffolis cancel, since the ladder is its own inverse and runs twice.
    down = [_on("rccx", controls[i + 1], spare[i - 1], spare[i]) for i in reversed(range(1, len(spare)))]
    ladder = [*down, _on("rccx", controls[0], controls[1], spare[0]), *reversed(down)]
    return [top, *ladder, top, *ladder]


def controlled_rz(angle: Angle, controls: Sequence[Qubit], target: Qubit) -> list[Step]:
    if len(controls) <= _MOST_GRAY_CODE_CONTROLS:
        return multiplexed_rotation("rz", [0.0] * (2 ** len(controls) - 1) + [angle], controls, target)
    first, second = controls[: len(controls) // 2], controls[len(controls) // 2 :]
    half = [
        Step("rz", (angle * 0.25,), (target,)),
        *_toffoli_chain(first, target, second),
        Step("rz", (angle * -0.25,), (target,)),
        *_toffoli_chain(second, target, first),
    ]
    return half + half


def controlled_phase(angle: Angle, qubits: Sequence[Qubit]) -> list[Step]:
    """A phase on the state in which all the qubits are 1."""
    if not isinstance(angle, Linear) and not angle:
        return []
    steps = []
    for count in range(len(qubits), 2, -1):
        steps += controlled_rz(angle, qubits[: count - 1], qubits[count - 1])
        angle = angle * 0.5
    return [*steps, Step("cp" if len(qubits) > 1 else "p", (angle,), tuple(qubits[:2]))] if qubits else []


_TO_Z_AXIS: dict[str, tuple[list[tuple[str, tuple[float, ...]]], list[tuple[str, tuple[float, ...]]]]] = {
    "z": ([], []),
    "x": ([("h", ())], [("h", ())]),
    "y": ([("sx", ())], [("sxdg", ())]),
    "h": ([("ry", (-pi / 4,))], [("ry", (pi / 4,))]),
}
_EIGENPHASES = {"x": pi, "y": pi, "z": pi, "h": pi, "s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4} | {
    "sx": pi / 2,
    "sxdg": -pi / 2,
}


def about_axis(axis: str, target: Qubit, diagonal: list[Step]) -> list[Step]:
    """Steps that are diagonal on a qubit, turned to act about another axis."""
    before, after = ([Step(name, params, (target,)) for name, params in side] for side in _TO_Z_AXIS[axis])
    return [*before, *diagonal, *after]


def controlled_gate(name: str, params: tuple[Angle, ...], controls: Sequence[Qubit], target: Qubit) -> list[Step]:
    gate, qubits = GATES[name], [*controls, target]
    axis = "h" if name == "h" else gate.axes
    if name in _EIGENPHASES or gate.canonical == "p":
        return about_axis(axis, target, controlled_phase(params[0] if params else _EIGENPHASES[name], qubits))
    if gate.period:
        return about_axis(axis, target, controlled_rz(params[0], controls, target))
    assert gate.euler is not None
    theta, phi, lam, phase = gate.euler(*params)
    if len(controls) > 1:
        tilt = controlled_gate("ry", (theta,), controls, target)
        turns = controlled_rz(lam, controls, target) + tilt + controlled_rz(phi, controls, target)
    else:
        turns = [
            Step("rz", ((lam - phi) * 0.5,), (target,)),
            _on("cx", *qubits),
            Step("U", (theta * -0.5, 0.0, (phi + lam) * -0.5), (target,)),
            _on("cx", *qubits),
            Step("U", (theta * 0.5, phi, 0.0), (target,)),
        ]
    return turns + controlled_phase(phase + (phi + lam) * 0.5, controls)
