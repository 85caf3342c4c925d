"""Multi-controlled one-qubit gates, up to a global phase, in a number of CNOTs linear in the controls.

Each gate takes the cheapest of a Gray code (Barenco et al., 1995) and the linear constructions that apply.
"""

import cmath
import math
from collections.abc import Sequence
from math import pi

from qstrata.dialects.semantics.gates import GATES, Angle, Matrix2, Step, matrix2
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.one_qubit import ROUNDING, is_multiple
from qstrata.transforms.synthesis.steps import Qubit, on, on_qubits, undone
from qstrata.transforms.synthesis.toffolis import conjunction, increment, with_many_borrowed, with_one_borrowed

_MOST_GRAY_CODE_CONTROLS = 5
"""Beyond this, the 2**n CNOTs of a Gray code are more than those of a linear construction."""
_CNOTS = {"cx": 1, "cz": 1, "cp": 2, "rccx": 3, "ccx": 6}


def _cheapest(*ways: list[Step]) -> list[Step]:
    return min(ways, key=lambda steps: sum(_CNOTS.get(step.name, 0) for step in steps))


def multiplexed_rotation(name: str, angles: Sequence[Angle], controls: Sequence[Qubit], target: Qubit) -> list[Step]:
    """Apply `rz` or `ry` by the angle that the controls select, in 2**n CNOTs. The first control is the top bit."""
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
            on("cx", controls[-(code ^ following).bit_length()], target),
        ]
    return steps


def controlled_rz(angle: Angle, controls: Sequence[Qubit], target: Qubit) -> list[Step]:
    """Take 12n - 26 CNOTs: rotations by a quarter of the angle, between flips by two controls and by the others."""
    if is_multiple(angle, 2 * math.tau, ROUNDING):
        return []
    if len(controls) <= _MOST_GRAY_CODE_CONTROLS:
        return multiplexed_rotation("rz", [0.0] * (2 ** len(controls) - 1) + [angle], controls, target)
    # Unless the first two controls are 1, the rotations cancel, whatever the ladder computes.
    ladder, result = conjunction(controls[2:], controls[:2])
    turn, by_two = Step("rz", (angle * 0.25,), (target,)), flip_with_phase(controls[:2], target)
    half = [turn, *ladder, on("cx", result, target), *undone(ladder), *undone([turn])]
    return [*half, *by_two, *half, *undone(by_two)]


def flip_with_phase(controls: Sequence[Qubit], target: Qubit, sign: int = 1) -> list[Step]:
    """Apply a controlled Rx(±π), which is a controlled X times a phase on the controls alone."""
    return about_axis("x", target, controlled_rz(sign * pi, controls, target))


def _controlled_gradient(angle: Angle, controls: Sequence[Qubit], register: Sequence[Qubit]) -> list[Step]:
    """Apply a phase of `angle` × the register's value / 2**size, up to a phase on the controls alone."""
    halves = [Step("rz", (angle * 2.0 ** (at - len(register) - 1),), (qubit,)) for at, qubit in enumerate(register)]
    if len(controls) == 1:
        flips = [on("cx", controls[0], qubit) for qubit in register]
    else:
        fan = [on("cx", register[0], qubit) for qubit in register[1:]]
        if len(controls) > 3:
            flip = with_many_borrowed(controls, register[0], register[1:])
        else:
            body = GATES["rccx" if len(controls) == 2 else "rc3x"].body
            assert body is not None
            flip = on_qubits(body(), [*controls, register[0]])
        flips = [*fan, *flip, *fan]
    return [*halves, *flips, *undone(halves), *undone(flips)]


def _phase_by_counting(angle: Angle, qubits: Sequence[Qubit]) -> list[Step]:
    """Take about 26n CNOTs. Incrementing a register shifts a phase gradient by a constant, except from all ones.

    The idea is Gidney's, in "Using quantum gates instead of ancilla bits" (2015). Here a few of the qubits control the
    gradient, so the increment need be right only when they are 1, and can use them as ancillas.
    """
    few = next(size for size in range(1, len(qubits)) if 3 << size >= len(qubits) - size)
    controls, register = qubits[:few], qubits[few:]
    count, gradient = increment(register, controls), _controlled_gradient(angle, controls, register)
    constant = controlled_phase(angle * 2.0 ** -len(register), controls)
    return [*gradient, *count, *undone(gradient), *undone(count), *constant]


def controlled_phase(angle: Angle, qubits: Sequence[Qubit], idle: Sequence[Qubit] = ()) -> list[Step]:
    """Apply a phase to the state in which all the qubits are 1. The `idle` qubits may serve as dirty ancillas."""
    if not qubits or (not isinstance(angle, Linear) and not angle):
        return []
    if len(qubits) <= 2:
        return [Step("cp" if len(qubits) > 1 else "p", (angle,), tuple(qubits))]
    *controls, target = qubits
    ways = [_phase_by_counting(angle, qubits)] if len(controls) >= _MOST_GRAY_CODE_CONTROLS else []
    if len(controls) <= _MOST_GRAY_CODE_CONTROLS + 2:
        ways.append([*controlled_rz(angle, controls, target), *controlled_phase(angle * 0.5, controls)])
    if is_multiple(angle - pi, math.tau, ROUNDING):
        flips = [[on("ccx", *qubits)]] if len(controls) == 2 else []
        flips += [with_one_borrowed(controls, target, idle[0])] if idle and not flips else []
        flips += [with_many_borrowed(controls, target, idle)] if len(idle) >= len(controls) - 2 > 0 else []
        ways += (about_axis("x", target, flip) for flip in flips)
    return _cheapest(*ways)


_TO_Z_AXIS: dict[str, tuple[list[tuple[str, tuple[float, ...]]], list[tuple[str, tuple[float, ...]]]]] = {
    "z": ([], []),
    "x": ([("h", ())], [("h", ())]),
    "y": ([("sx", ())], [("sxdg", ())]),
    "h": ([("ry", (-pi / 4,))], [("ry", (pi / 4,))]),
}
_EIGENPHASES = dict.fromkeys(("x", "y", "z", "h"), pi)
_EIGENPHASES |= {"s": pi / 2, "sx": pi / 2, "t": pi / 4, "sdg": -pi / 2, "sxdg": -pi / 2, "tdg": -pi / 4}


def about_axis(axis: str, target: Qubit, diagonal: list[Step]) -> list[Step]:
    """Conjugate steps that are diagonal on a qubit, so that they act about another axis."""
    before, after = ([Step(name, params, (target,)) for name, params in side] for side in _TO_Z_AXIS[axis])
    return [*before, *diagonal, *after]


def _eigen(matrix: Matrix2) -> tuple[float, float, float, float]:
    """Return (θ, φ) of a gate's rotation axis, the rotation angle, and the global phase."""
    a, b, c, d = matrix
    phase = cmath.phase(a * d - b * c) / 2
    a, c = a * cmath.exp(-1j * phase), c * cmath.exp(-1j * phase)
    x, y, z = -c.imag, c.real, -a.imag
    return math.atan2(math.hypot(x, y), z), math.atan2(y, x), 2 * math.atan2(math.hypot(x, y, z), a.real), phase


def _controlled_matrix(matrix: Matrix2, controls: Sequence[Qubit], target: Qubit, idle: Sequence[Qubit]) -> list[Step]:
    theta, phi, turn, phase = _eigen(matrix)
    phase = 0.0 if abs(phase) <= ROUNDING else phase
    ways = [[*controlled_rz(turn, controls, target), *controlled_phase(phase, controls, [target, *idle])]]
    if is_multiple(phase - turn / 2, math.tau, ROUNDING):
        ways.append(controlled_phase(turn, [*controls, target], idle))
    if is_multiple(phase + turn / 2, math.tau, ROUNDING):
        ways.append([on("x", target), *controlled_phase(-turn, [*controls, target], idle), on("x", target)])
    return [Step("U", (-theta, 0.0, -phi), (target,)), *_cheapest(*ways), Step("U", (theta, phi, 0.0), (target,))]


def controlled_gate(
    name: str, params: tuple[Angle, ...], controls: Sequence[Qubit], target: Qubit, idle: Sequence[Qubit] = ()
) -> list[Step]:
    gate, qubits = GATES[name], [*controls, target]
    axis = "h" if name == "h" else gate.axes
    if name in _EIGENPHASES or gate.canonical == "p":
        return about_axis(axis, target, controlled_phase(params[0] if params else _EIGENPHASES[name], qubits, idle))
    if gate.period:
        return about_axis(axis, target, controlled_rz(params[0], controls, target))
    assert gate.euler is not None
    theta, phi, lam, phase = gate.euler(*params)
    if len(controls) == 1:
        turns = [
            Step("rz", ((lam - phi) * 0.5,), (target,)),
            on("cx", *qubits),
            Step("U", (theta * -0.5, 0.0, (phi + lam) * -0.5), (target,)),
            on("cx", *qubits),
            Step("U", (theta * 0.5, phi, 0.0), (target,)),
        ]
    elif any(isinstance(param, Linear) for param in params):
        tilt = controlled_gate("ry", (theta,), controls, target)
        turns = controlled_rz(lam, controls, target) + tilt + controlled_rz(phi, controls, target)
    else:
        return _controlled_matrix(matrix2(name, params), controls, target, idle)
    return turns + controlled_phase(phase + (phi + lam) * 0.5, controls)
