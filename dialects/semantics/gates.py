"""The gate table: every gate that needs no definition, with its exact global phase.

All parameters enter linearly, so the table's functions also take symbolic angles.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import pi
from typing import Any, NamedTuple

Angle = Any
"""A float, or anything else that can be added, negated and scaled like one."""

Matrix2 = tuple[complex, complex, complex, complex]
"""A 2x2 matrix, row by row."""


class Step(NamedTuple):
    """A gate of the table applied to qubits. The caller chooses how qubits are identified."""

    name: str
    params: tuple[Angle, ...]
    qubits: tuple[Any, ...]


@dataclass(frozen=True)
class Gate:
    """A gate, given in one of three ways: by `euler`, as a controlled `base`, or by a `body`."""

    name: str
    qubits: int
    params: int = 0
    euler: Callable[..., tuple[Angle, Angle, Angle, Angle]] | None = None
    """(θ, φ, λ, γ) such that the gate is exp(iγ) U(θ, φ, λ)."""
    base: str | None = None
    """The gate on the last qubits, which is applied when all the other qubits are 1."""
    body: Callable[..., list[Step]] | None = None
    axes: str = ""
    """For each qubit, the Pauli operator that commutes with the gate, or `-`."""
    inverse: str | None = None
    """The gate that undoes this one when given the negated parameters."""
    period: float | None = None
    """For a rotation, whose angles add, the least angle that gives the identity up to a global phase."""
    symmetric: bool = False
    alias_of: str | None = None

    @property
    def canonical(self) -> str:
        return self.alias_of or self.name

    @property
    def controls(self) -> int:
        return self.qubits - GATES[self.base].qubits if self.base else 0


def _fixed(name: str, euler: tuple[float, float, float, float], axis: str, inverse: str = "") -> Gate:
    return Gate(name, 1, euler=lambda: euler, axes=axis, inverse=inverse or name)


def _rotation(name: str, euler: Callable[[Angle], tuple[Angle, Angle, Angle, Angle]], axis: str) -> Gate:
    return Gate(name, 1, 1, euler, axes=axis, inverse=name, period=math.tau)


def _controlled(name: str, base: Gate, controls: int = 1, period: float | None = None) -> Gate:
    return Gate(
        name,
        base.qubits + controls,
        base.params,
        base=base.name,
        axes="z" * controls + base.axes,
        inverse=name if base.inverse == base.name else None,
        period=period,
        symmetric=base.name in ("z", "p"),
    )


def circuit_of(text: str) -> Callable[[], list[Step]]:
    """Make a body without parameters from text such as `h:1 cx:01`, which lists gates with their qubits."""
    steps = [step.split(":") for step in text.split()]
    return lambda: [Step(name, (), tuple(map(int, qubits))) for name, qubits in steps]


def _zz(angle: Angle) -> list[Step]:
    return [Step("cx", (), (0, 1)), Step("rz", (angle,), (1,)), Step("cx", (), (0, 1))]


def _xx(angle: Angle) -> list[Step]:
    change_basis = circuit_of("h:0 h:1")()
    return [*change_basis, *_zz(angle), *change_basis]


def _echoed_cross_resonance() -> list[Step]:
    return [*circuit_of("s:0 sx:1 cx:01 x:0")(), Step("gphase", (-pi / 4,), ())]


def _table() -> dict[str, Gate]:
    plain = [
        Gate("gphase", 0, 1, inverse="gphase", period=math.tau),
        Gate("U", 1, 3, lambda t, p, m: (t, p, m, 0.0), axes="-"),
        Gate("phased_U", 1, 3, lambda t, p, m: (t, p, m, t * 0.5), axes="-"),
        Gate("u3", 1, 3, lambda t, p, m: (t, p, m, (p + m) * -0.5), axes="-"),
        Gate("u2", 1, 2, lambda p, m: (pi / 2, p, m, (p + m) * -0.5), axes="-"),
        Gate("u0", 1, 1, lambda _: (0.0, 0.0, 0.0, 0.0), axes="z", inverse="u0"),
        _fixed("id", (0, 0, 0, 0), "z"),
        _fixed("x", (pi, 0, pi, 0), "x"),
        _fixed("y", (pi, pi / 2, pi / 2, 0), "y"),
        _fixed("z", (0, 0, pi, 0), "z"),
        _fixed("h", (pi / 2, 0, pi, 0), "-"),
        _fixed("s", (0, 0, pi / 2, 0), "z", "sdg"),
        _fixed("sdg", (0, 0, -pi / 2, 0), "z", "s"),
        _fixed("t", (0, 0, pi / 4, 0), "z", "tdg"),
        _fixed("tdg", (0, 0, -pi / 4, 0), "z", "t"),
        _fixed("sx", (pi / 2, -pi / 2, pi / 2, pi / 4), "x", "sxdg"),
        _fixed("sxdg", (-pi / 2, -pi / 2, pi / 2, -pi / 4), "x", "sx"),
        _rotation("p", lambda a: (0.0, 0.0, a, 0.0), "z"),
        _rotation("rx", lambda a: (a, -pi / 2, pi / 2, 0.0), "x"),
        _rotation("ry", lambda a: (a, 0.0, 0.0, 0.0), "y"),
        _rotation("rz", lambda a: (0.0, 0.0, a, a * -0.5), "z"),
        Gate("swap", 2, body=circuit_of("cx:01 cx:10 cx:01"), axes="--", inverse="swap", symmetric=True),
        Gate("rzz", 2, 1, body=_zz, axes="zz", inverse="rzz", period=math.tau, symmetric=True),
        Gate("rxx", 2, 1, body=_xx, axes="xx", inverse="rxx", period=math.tau, symmetric=True),
        Gate("iswap", 2, body=circuit_of("s:0 s:1 h:0 cx:01 cx:10 h:1"), axes="--", symmetric=True),
        Gate("ecr", 2, body=_echoed_cross_resonance, axes="-x", inverse="ecr"),
        Gate("cu", 2, 4, body=lambda t, p, m, g: [Step("p", (g,), (0,)), Step("cu3", (t, p, m), (0, 1))], axes="z-"),
        Gate("rccx", 3, body=circuit_of("h:2 t:2 cx:12 tdg:2 cx:02 t:2 cx:12 tdg:2 h:2"), axes="zz-", inverse="rccx"),
        Gate(
            "rc3x",
            4,
            body=circuit_of(
                "h:3 t:3 cx:23 tdg:3 h:3 cx:03 t:3 cx:13 tdg:3 cx:03 t:3 cx:13 tdg:3 h:3 t:3 cx:23 tdg:3 h:3"
            ),
            axes="zzz-",
        ),
    ]
    table = {gate.name: gate for gate in plain}
    controlled = [
        *(_controlled(f"c{name}", table[name]) for name in ("x", "y", "z", "h", "sx", "swap")),
        *(_controlled(f"c{name}", table[name], period=2 * math.tau) for name in ("rx", "ry", "rz")),
        _controlled("cp", table["p"], period=math.tau),
        _controlled("cu3", table["U"]),
        _controlled("ccx", table["x"], 2),
        _controlled("c3x", table["x"], 3),
        _controlled("c4x", table["x"], 4),
        _controlled("c3sqrtx", table["sx"], 3),
    ]
    table |= {gate.name: gate for gate in controlled}
    aliases = {"phase": "p", "u1": "p", "u": "U", "CX": "cx", "cphase": "cp", "cu1": "cp"}
    for alias, name in aliases.items():
        gate = table[name]
        table[alias] = replace(gate, name=alias, alias_of=name, inverse=alias if gate.inverse else None)
    return table


GATES = _table()


def matrix2(name: str, params: tuple[float, ...]) -> Matrix2:
    """The matrix of a gate on one qubit."""
    euler = GATES[name].euler
    assert euler is not None
    theta, phi, lam, phase = euler(*params)
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    return (
        cmath.rect(cos, phase),
        -cmath.rect(sin, phase + lam),
        cmath.rect(sin, phase + phi),
        cmath.rect(cos, phase + phi + lam),
    )


def adjoint2(matrix: Matrix2) -> Matrix2:
    a, b, c, d = matrix
    return a.conjugate(), c.conjugate(), b.conjugate(), d.conjugate()


def multiply2(later: Matrix2, earlier: Matrix2) -> Matrix2:
    a, b, c, d = later
    e, f, g, h = earlier
    return (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)
