"""Choosing how to raise a circuit to a power or invert it, and reporting when that is impossible."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from xdsl.dialects.builtin import f64, i64
from xdsl.ir import Operation, SSAValue

from qstrata._base.diagnostics import warn
from qstrata.dialects.classical.types import AngleType, integer
from qstrata.dialects.ir.builder import Builder, index_constant
from qstrata.dialects.ir.locations import error_at, place_of, unescape
from qstrata.dialects.ir.values import Constant, Value, constant_of
from qstrata.dialects.semantics import large_angles
from qstrata.dialects.semantics.arithmetic import signed, wrap
from qstrata.dialects.semantics.gates import GATES, Angle, Step
from qstrata.dialects.semantics.large_angles import FIXED_POINT_BITS, LARGEST_FLOAT_POWER, as_exact, simple_fraction
from qstrata.transforms.analysis.angles import angle_of
from qstrata.transforms.normalize.angle_checks import largest
from qstrata.transforms.normalize.run_time_rotation import as_one_rotation
from qstrata.transforms.rewriting.gates import value_of
from qstrata.transforms.synthesis import modifiers
from qstrata.transforms.synthesis.factors import commuting_factors
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.modifiers import Circuit, Controls, Repeat, Term, Verbatim
from qstrata.transforms.synthesis.one_qubit import FIXED_PHASES

_MOST_GATES_REPEATED = 1000
"""A longer repetition stays a loop."""
_HIGHEST_ACCURATE_POWER = 1 << 36
"""This power magnifies the rounding error of a phase to about 1e-5."""
_MOST_QUBITS_IN_A_POWER = 6
BARRIER = "barrier"
Exponent = int | float | SSAValue


class Powers:
    """Applies one op's modifiers. `builder` takes the run-time arithmetic, and `spend` counts repeated gates."""

    def __init__(self, op: Operation, builder: Builder, spend: Callable[[int], None], has_free_angles: bool) -> None:
        self._has_free_angles, self._has_warned = has_free_angles, False
        self._op, self._builder, self._spend = op, builder, spend
        self.is_controlled = False
        """Whether the next power will be controlled. It then takes the form in which the fewest gates need controls."""

    def exponent(self, value: Value) -> Exponent:
        if (known := constant_of(value)) is None:
            assert isinstance(value, SSAValue)
            return value
        if known.type != i64 and not math.isfinite(known.value):
            raise error_at(self._op, f"the exponent of a gate must be finite, not {known.value}")
        exponent: Exponent = signed(known.value, 64) if known.type == i64 else known.value
        return exponent

    def transparent(self, circuit: Circuit, how: str) -> Circuit:
        """Return the circuit, or raise an error if it contains a gate with no definition."""
        for item in circuit:
            if isinstance(item, Repeat):
                self.transparent(item.circuit, how)
            elif isinstance(item, Verbatim) and item.what is not BARRIER:
                raise error_at(self._op, f"gate '{unescape(item.what[0])}' has no definition, so it cannot be {how}")
        return circuit

    def inverse(self, circuit: Circuit) -> Circuit:
        return modifiers.inverse(self.transparent(circuit, "inverted"))

    def _warn_of_rounding(self, angle: Angle | Fraction, exponent: Exponent) -> None:
        size = largest(exponent) if isinstance(exponent, SSAValue) else abs(exponent)
        is_unbounded = isinstance(exponent, SSAValue) and size >= 2**63
        if self._has_warned or is_unbounded or size <= _HIGHEST_ACCURATE_POWER or isinstance(angle, Fraction):
            return
        if isinstance(angle, Linear) or simple_fraction(angle) is None:
            self._has_warned = True
            message = "this gate's phases are known to about 16 digits, and a power above 2**36 magnifies the rounding"
            warn(message, place_of(self._op))

    def _times(self, angle: Angle | Fraction, exponent: Exponent) -> Angle:
        """Multiply an angle by an exponent. An angle that is a `Fraction` is in turns."""
        self._warn_of_rounding(angle, exponent)
        builder = self._builder
        if not isinstance(exponent, SSAValue) and not isinstance(angle, Linear):
            return large_angles.multiple(angle, exponent)
        if _is_integer(exponent) and is_high(exponent):
            return self._times_in_fixed_point(angle, exponent)
        if not isinstance(exponent, SSAValue):
            return angle * exponent
        factor = exponent if exponent.type == f64 else builder.compute("stof", exponent, result=f64)
        if not isinstance(angle, Linear):
            return Linear.of(factor) * large_angles.multiple(angle, 1)
        return Linear.of(builder.compute("fmul", factor, value_of(angle, builder)))

    def _times_in_fixed_point(self, angle: Angle | Fraction, exponent: Exponent) -> Angle:
        """Compute `large_angles.multiple` at run time."""
        builder, fixed, wide = self._builder, AngleType(FIXED_POINT_BITS), integer(FIXED_POINT_BITS)
        if isinstance(angle, Linear):
            half = builder.as_integer(builder.compute("to_angle", value_of(angle * 0.5, builder), result=fixed))
        else:
            half = Constant(large_angles.fixed_point(angle), wide)
        if isinstance(exponent, SSAValue):
            factor = builder.resize(exponent, FIXED_POINT_BITS, is_signed=True)
        else:
            factor = Constant(wrap(int(exponent), FIXED_POINT_BITS), wide)
        product = builder.cast(builder.compute("mul", half, factor), fixed)
        return angle_of(builder.compute("to_radians", product, result=f64)) * 2

    def power(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        is_integer = _is_integer(exponent)
        if outer := modifiers.outer_pairs(circuit):
            return [*circuit[:outer], *self.power(circuit[outer:-outer], exponent), *circuit[-outer:]]
        if is_integer and len(circuit) > 1 and (turns := _as_z_rotations(circuit)):
            return [part for turn in turns for part in self.power([turn], exponent)]
        if len(circuit) == 1:
            circuit = [*_as_z_rotations(circuit)] or circuit
        only = modifiers.uncontrol(circuit[0]) if len(circuit) == 1 and isinstance(circuit[0], Term) else None
        if only and (gate := GATES[only.step.name]).period:
            angle = only.step.params[0]
            if is_integer or (not isinstance(angle, Linear) and abs(angle) < math.pi):
                return [only._replace(step=only.step._replace(params=(self._times(angle, exponent),)))]
            if gate.qubits < 2 or isinstance(angle, Linear):
                return modifiers.control(self._power_of_rotation(only.step, exponent), only.controls)
        if is_integer:
            return self._integer_power(circuit, exponent)
        if only:
            return modifiers.control(self._real_power([Term(only.step)], exponent), only.controls)
        return self._real_power(circuit, exponent)

    def _integer_power(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        """Take an integer power: synthesise it if that is possible and cheaper, or else repeat the circuit."""
        terms = [item for item in circuit if isinstance(item, Term)]
        if not circuit:
            return []
        if len(terms) < len(circuit):
            return self._repeated(circuit, exponent)
        name = terms[0].step.name
        if not isinstance(exponent, SSAValue):
            exponent = int(exponent)
            if len(terms) == 1 and GATES[name].inverse == name and not terms[0].step.params:
                exponent %= 2
            # No synthesis is needed to see that a few repetitions are cheapest.
            if abs(exponent) <= 1 or abs(exponent) * self._cost(circuit) <= 4 ** min(_width(terms), 3):
                return self._repeated(circuit, exponent)
            if (period := _period_of(terms)) is not None:
                exponent = (exponent + period // 2) % period - period // 2
        if not self._has_free_angles or exponent in (-1, 0, 1):
            return self._repeated(circuit, exponent)
        if (synthesized := self._synthesized_power(terms, exponent)) is None:
            return self._repeated(circuit, exponent)
        if not isinstance(exponent, SSAValue) and abs(exponent) * self._cost(circuit) < self._cost(synthesized):
            return self._repeated(circuit, exponent)
        return synthesized

    def _cost(self, circuit: Circuit) -> int:
        """Estimate the number of basis gates, which about triples with each qubit of a term."""
        terms = (term for term in circuit if isinstance(term, Term))
        return sum(3 ** max(0, _width([term]) - 1 + (self.is_controlled and not term.is_frame)) for term in terms)

    def _repeated(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        if isinstance(exponent, SSAValue):
            return [Repeat(exponent, 1, circuit)]
        count = int(exponent)
        if abs(count) * len(circuit) <= _MOST_GATES_REPEATED:
            self._spend(abs(count) * len(circuit))
            return (circuit if count >= 0 else self.inverse(circuit)) * abs(count)
        if abs(count) >> 63:
            raise error_at(self._op, "the exponent of a gate must fit in 64 bits")
        return [Repeat(index_constant(count), 1, circuit)]

    def _synthesized_power(self, terms: list[Term], exponent: Exponent) -> Circuit | None:
        """Synthesise an integer power at a cost that does not depend on the exponent."""
        if turns := _as_z_rotations([_as_phase_gate(term) for term in terms]):
            return self.power([*turns], exponent)
        if len(terms) == 1 and terms[0].step.name == "cu":
            return [part for term in modifiers.body_of(terms[0]) for part in self.power([term], exponent)]
        bare = [modifiers.uncontrol(term) for term in terms]
        controls = bare[0].controls if all(term.controls == bare[0].controls for term in bare) else ()
        if controls:
            terms = [Term(term.step) for term in bare]
        qubits, has_run_time_angles = modifiers.qubits_in(terms), _has_run_time_angles(terms)
        if len(qubits) > _MOST_QUBITS_IN_A_POWER or (
            has_run_time_angles and (len(qubits) != 1 or any(t.controls for t in terms))
        ):
            return self._power_of_each_factor(terms, exponent, controls)
        if has_run_time_angles:
            azimuth, polar, angle, phase = as_one_rotation([term.step for term in terms], self._builder)
            on = (qubits[0],)
            turn: Circuit = [Term(Step("rz", (self._times(angle, exponent),), on))]
            turn.append(Term(Step("gphase", (self._times(phase, exponent),), ())))
            power = modifiers.in_frame([Step("U", (-polar, 0.0, -azimuth), on)], turn)
        else:
            is_controlled = self.is_controlled or bool(controls)
            power = modifiers.real_power(terms, lambda phase: self._times(as_exact(phase), exponent), is_controlled)
        return modifiers.control(power, controls)

    def _power_of_each_factor(self, terms: list[Term], exponent: Exponent, controls: Controls) -> Circuit | None:
        """Use (A·B)ᵏ = Aᵏ·Bᵏ for parts that commute, such as a layer of rotations. Return None if there is one part."""
        if len(factors := commuting_factors(terms)) == 1:
            return None
        was_controlled, self.is_controlled = self.is_controlled, self.is_controlled or bool(controls)
        power = [item for factor in factors for item in self.power([*factor], exponent)]
        self.is_controlled = was_controlled
        return modifiers.control(power, controls)

    def _principal(self, angle: Angle) -> Angle:
        """Wrap a phase into (-π, π], with a margin so that rounding does not carry π across the branch cut."""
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
        has_run_time_angles = _has_run_time_angles(terms)
        turns = _as_z_rotations(terms) if has_run_time_angles else []
        if has_run_time_angles and not turns:
            raise error_at(self._op, "only a rotation can have both a real power and run-time parameters")
        if len(qubits := modifiers.qubits_in(terms)) > _MOST_QUBITS_IN_A_POWER:
            raise error_at(self._op, f"a real power is limited to gates on {_MOST_QUBITS_IN_A_POWER} qubits")
        if turns:
            phases = modifiers.phases_of(turns, qubits)
            return modifiers.diagonal([self._times(self._principal(phase), exponent) for phase in phases], qubits)
        return modifiers.real_power(terms, lambda phase: self._times(as_exact(phase), exponent), self.is_controlled)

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


def _has_run_time_angles(terms: list[Term]) -> bool:
    return any(isinstance(param, Linear) for term in terms for param in term.step.params)


def _width(terms: list[Term]) -> int:
    return len(modifiers.qubits_in(terms))


def _period_of(terms: list[Term]) -> int | None:
    """Return the least power that is the identity, global phase included, if the eigenphases show one."""
    if _has_run_time_angles(terms) or _width(terms) > _MOST_QUBITS_IN_A_POWER:
        return None
    fractions = [simple_fraction(phase) for phase in modifiers.eigensystem_of(terms)[0]]
    denominators = [fraction.denominator for fraction in fractions if fraction is not None]
    return math.lcm(*denominators) if len(denominators) == len(fractions) else None


def _as_phase_gate(term: Term) -> Term:
    bare = modifiers.uncontrol(term)
    if bare.step.name not in FIXED_PHASES:
        return term
    return bare._replace(step=Step("p", (FIXED_PHASES[bare.step.name],), bare.step.qubits))


def _as_z_rotations(circuit: Sequence[Term | Verbatim | Repeat]) -> list[Term]:
    """Rewrite a circuit as Z rotations and global phases. Return an empty list if it contains anything else."""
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


def is_high(exponent: Exponent) -> bool:
    """Whether an exponent may be too large to multiply an angle by in floating point."""
    return not (largest(exponent) if isinstance(exponent, SSAValue) else abs(exponent)) <= LARGEST_FLOAT_POWER


def _is_integer(exponent: Exponent) -> bool:
    return exponent.type == i64 if isinstance(exponent, SSAValue) else is_integer_valued(exponent)


def is_integer_valued(exponent: object) -> bool:
    return isinstance(exponent, int) or (isinstance(exponent, float) and exponent.is_integer())
