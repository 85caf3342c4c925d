"""Which way a power or an inverse of a circuit is taken, and why one cannot be."""

import math
from collections.abc import Callable, Sequence

from xdsl.dialects.builtin import f64, i64
from xdsl.ir import Operation, SSAValue

from qstrata.dialects.arithmetic import signed
from qstrata.dialects.builder import Builder, index_constant
from qstrata.dialects.gates import GATES, Angle, Step
from qstrata.dialects.locations import error_at, unescape
from qstrata.dialects.semantics import Value, constant_of
from qstrata.transforms.support.angles import angle_of, value_of
from qstrata.transforms.synthesis import modifiers
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.modifiers import Circuit, Repeat, Term, Verbatim

_MOST_GATES_REPEATED = 1000
"""A longer integer power stays a loop."""
_MOST_QUBITS_IN_A_POWER = 6
BARRIER = "barrier"
Exponent = int | float | SSAValue


class Powers:
    """For the modifiers of one op. Run-time angles go to `builder`, and `spend` is told of the gates repeated."""

    def __init__(self, op: Operation, builder: Builder, spend: Callable[[int], None]) -> None:
        self._op, self._builder, self._spend = op, builder, spend
        self.is_controlled = False
        """Whether controls will go on the next power, which then takes the form that needs the fewest."""

    def exponent(self, value: Value) -> Exponent:
        if (known := constant_of(value)) is None:
            assert isinstance(value, SSAValue)
            return value
        if known.type != i64 and not math.isfinite(known.value):
            raise error_at(self._op, f"the exponent of a gate must be finite, not {known.value}")
        exponent: Exponent = signed(known.value, 64) if known.type == i64 else known.value
        return exponent

    def transparent(self, circuit: Circuit, how: str) -> Circuit:
        """The circuit, unless it holds a gate with no definition."""
        for item in circuit:
            if isinstance(item, Repeat):
                self.transparent(item.circuit, how)
            elif isinstance(item, Verbatim) and item.what is not BARRIER:
                raise error_at(self._op, f"gate '{unescape(item.what[0])}' has no definition, so it cannot be {how}")
        return circuit

    def inverse(self, circuit: Circuit) -> Circuit:
        return modifiers.inverse(self.transparent(circuit, "inverted"))

    def _times(self, angle: Angle, exponent: Exponent) -> Angle:
        if not isinstance(exponent, SSAValue):
            return angle * exponent
        builder = self._builder
        factor = exponent if exponent.type == f64 else builder.compute("stof", exponent, result=f64)
        if not isinstance(angle, Linear):
            return Linear.of(factor) * angle
        return Linear.of(builder.compute("fmul", factor, value_of(angle, builder)))

    def power(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        is_whole = exponent.type == i64 if isinstance(exponent, SSAValue) else is_whole_number(exponent)
        if outer := modifiers.outer_pairs(circuit):
            return [*circuit[:outer], *self.power(circuit[outer:-outer], exponent), *circuit[-outer:]]
        if is_whole and len(circuit) > 1 and (turns := _as_commuting_turns(circuit)):
            return [part for turn in turns for part in self.power([turn], exponent)]
        if len(circuit) == 1:
            circuit = [*_as_commuting_turns(circuit)] or circuit
        only = modifiers.uncontrol(circuit[0]) if len(circuit) == 1 and isinstance(circuit[0], Term) else None
        if only and (gate := GATES[only.step.name]).period:
            angle = only.step.params[0]
            if is_whole or (not isinstance(angle, Linear) and abs(angle) < math.pi):
                return [only._replace(step=only.step._replace(params=(self._times(angle, exponent),)))]
            if gate.qubits < 2 or isinstance(angle, Linear):
                return modifiers.control(self._power_of_rotation(only.step, exponent), only.controls)
        if is_whole and not isinstance(exponent, SSAValue):
            count = int(exponent)
            if only and GATES[only.step.name].inverse == only.step.name and not only.step.params:
                count %= 2
            if abs(count) * len(circuit) <= _MOST_GATES_REPEATED:
                self._spend(abs(count) * len(circuit))
                return (circuit if count >= 0 else self.inverse(circuit)) * abs(count) if circuit else []
            if abs(count) >> 63:
                raise error_at(self._op, "the exponent of a gate must fit in 64 bits")
            return [Repeat(index_constant(count), 1, circuit)]
        if is_whole:
            return [Repeat(exponent, 1, circuit)]
        if only:
            return modifiers.control(self._real_power([Term(only.step)], exponent), only.controls)
        return self._real_power(circuit, exponent)

    def _principal(self, angle: Angle) -> Angle:
        """The same phase in (-π, π], with a margin so that rounding does not carry π across the cut."""
        builder = self._builder
        turns = builder.compute("ceil", value_of((angle - (math.pi + 1e-9)) / math.tau, builder))
        return angle - angle_of(turns) * math.tau

    def _power_of_rotation(self, step: Step, exponent: Exponent) -> Circuit:
        name, (angle,), qubits = step
        if name == "gphase":
            phases = [angle]
        else:
            phases = [0.0, angle] if GATES[name].canonical == "p" else [angle * -0.5, angle * 0.5]
        scaled = [self._times(self._principal(phase), exponent) for phase in phases]
        change = {"x": "h", "y": "sx"}.get(GATES[name].axes[:1])
        frame = [Step(change, (), (qubit,)) for qubit in qubits] if change else []
        frame += [Step("cx", (), qubits)] * (len(qubits) == 2)
        return modifiers.in_frame(frame, modifiers.diagonal(scaled, qubits[-1:]))

    def _real_power(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        terms = self._terms(self.transparent(circuit, "raised to a real power"))
        is_late = any(isinstance(param, Linear) for term in terms for param in term.step.params)
        turns = _as_commuting_turns(terms) if is_late else []
        if is_late and not turns:
            raise error_at(self._op, "only a rotation can have both a real power and run-time parameters")
        if len(qubits := modifiers.qubits_in(terms)) > _MOST_QUBITS_IN_A_POWER:
            raise error_at(self._op, f"a real power is limited to gates on {_MOST_QUBITS_IN_A_POWER} qubits")
        if turns:
            phases = modifiers.phases_of(turns, qubits)
            return modifiers.diagonal([self._times(self._principal(phase), exponent) for phase in phases], qubits)
        return modifiers.real_power(terms, lambda phase: self._times(phase, exponent), self.is_controlled)

    def _terms(self, circuit: Circuit) -> list[Term]:
        terms = []
        for item in circuit:
            if isinstance(item, Term):
                terms.append(item)
            elif isinstance(item, Repeat):
                if (known := constant_of(item.count)) is None:
                    raise error_at(self._op, "a real power cannot apply to a power that is known only at run time")
                terms += self._terms(self._real_power(item.circuit, signed(known.value, 64) * item.sign))
        return terms


def _as_commuting_turns(circuit: Sequence[Term | Verbatim | Repeat]) -> list[Term]:
    """The same as rotations about Z and global phases, if that is all that it holds; else nothing."""
    turns: list[Term] = []
    for item in circuit:
        if not isinstance(item, Term) or item.is_frame:
            return []
        term = modifiers.uncontrol(item)
        name, params, qubits = term.step
        if GATES[name].canonical in ("U", "phased_U") and params[0] == 0:
            term = term._replace(step=Step("p", (params[1] + params[2],), qubits))
        elif not GATES[name].period or set(GATES[name].axes) - {"z"}:
            return []
        turns.append(term)
    return turns


def is_whole_number(exponent: object) -> bool:
    return isinstance(exponent, int) or (isinstance(exponent, float) and exponent.is_integer())
