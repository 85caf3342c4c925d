"""Expanding a gate's definition and modifiers into gates of the table."""

import math
from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp, f64, i64
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.arithmetic import signed
from qstrata.dialects.builder import Builder, fold, index_constant
from qstrata.dialects.directives import NO_SWAP, annotate, annotations_of, is_under, limits_of
from qstrata.dialects.fast_ir import operands_of, ops_in, result_of
from qstrata.dialects.faults import Fault
from qstrata.dialects.gates import GATES, Angle, Step
from qstrata.dialects.locations import error_at, unescape
from qstrata.dialects.semantics import Constant, Value, arguments_of, constant_of, is_constant_op, primitive_of
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.support.angles import angle_of, angles_of, emit_step, value_of
from qstrata.transforms.support.cloning import SAME_QUBIT_TWICE
from qstrata.transforms.support.loops import counter_values
from qstrata.transforms.synthesis import modifiers
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.modifiers import Circuit, Repeat, Term, Verbatim
from qstrata.transforms.synthesis.one_qubit import Basis

_MOST_GATES_REPEATED = 1000
"""A longer integer power stays a loop."""
_MOST_QUBITS_IN_A_POWER = 6
_BARRIER = "barrier"
NOT_STRETCHY = "this gate has no calibration here that takes a duration"

Exponent = int | float | SSAValue


class Expander:
    """Expands gate ops. Gates named in `kept` stay whole wherever no modifier needs their definition.

    A gate under many controls may borrow the `spare` qubits that it does not act on.
    """

    def __init__(self, module: ModuleOp, kept: frozenset[str], spare: Sequence[SSAValue] = ()) -> None:
        self.spare, self._is_controlled = spare, False
        self.definitions = {op.sym_name.data: op for op in ops_in(module.body.block) if type(op) is qasm.DefineOp}
        self.kept = kept
        self._has_few_angles = (
            bool(spare) and has_target(module) and not Basis(target_of(module).gate_names).is_universal
        )
        self._known: dict[tuple[str, tuple[Angle, ...], bool], Circuit] = {}
        self._open: list[str] = []
        self._spent = 0
        self._limits = limits_of(module)

    def expand(self, op: qasm.GateOp, open_it: bool = False) -> None:
        """Build the expansion in front of the op. `open_it` expands a gate that would be kept."""
        if timing.FILLS in op.attributes:
            raise error_at(op, NOT_STRETCHY)
        if op.call.defined and op.call.name in self.definitions:
            annotate(op, annotations_of(self.definitions[op.call.name]))
        self._op, self._builder = op, Builder.in_front_of(op)
        call, count = op.call, op.call.run_time_operands
        operands = operands_of(op)
        is_free = self.spare and all(isinstance(q.owner, qasm.QubitOp) for q in operands[count:])
        self._spare = self.spare if is_free and not is_under(op, NO_SWAP) else ()
        if open_it:
            circuit = self._definition(call.name, angles_of(call.params, operands), True)
            self._emit(modifiers.relabel(circuit, operands[count:]), self._builder)
        else:
            self._emit(self._call(call, operands[:count], operands[count:], True), self._builder)

    def _spend(self, gates: int) -> None:
        self._spent += gates
        if self._spent > self._limits.expansion:
            raise error_at(self._op, self._limits.too_large("gate definitions"))

    def _emit(self, circuit: Circuit, builder: Builder) -> None:
        for item in circuit:
            if isinstance(item, Term):
                for step in modifiers.steps_of(item, self._spare, self._has_few_angles):
                    emit_step(builder, step)
            elif isinstance(item, Repeat):
                self._emit_repeat(item, builder)
            elif item.what is _BARRIER:
                builder.create(qasm.BarrierOp, item.qubits)
            else:
                name, params, defined = item.what
                emit_step(builder, Step(name, params, item.qubits), defined)

    def _emit_repeat(self, repeat: Repeat, builder: Builder) -> None:
        known = constant_of(repeat.count)
        for sign in (1, -1) if known is None else (1 if signed(known.value, 64) > 0 else -1,):
            body = builder.nested([i64])
            self._emit(repeat.circuit if sign == repeat.sign else self._inverse(repeat.circuit), body)
            bounds = [index_constant(sign), repeat.count, index_constant(sign)]
            builder.create(classical.ForOp, bounds, regions=[body.yielding()])

    def _call(self, call: qasm.GateCall, values: Sequence[Value], qubits: Sequence[object], keep: bool) -> Circuit:
        given = iter(values)
        stack = [(kind, self._exponent(next(given)) if value is None else value) for kind, value in call.modifiers]
        params = angles_of(call.params, list(given))
        keep = keep and all(
            kind == "pow" and not isinstance(value, SSAValue) and _is_whole(value) and value >= 0
            for kind, value in stack
        )
        spare, targets = list(qubits[: call.controls]), tuple(qubits[call.controls :])
        clean = [spare.pop(0) for kind, count in call.modifiers if kind == qasm.ANCILLA for _ in range(int(count or 0))]
        circuit: Circuit
        if (keep and call.name in self.kept) or (call.defined and call.name not in self.definitions):
            circuit = [Verbatim((call.name, params, call.defined), targets)]
        elif call.defined:
            circuit = modifiers.relabel(self._definition(call.name, params, keep), targets)
            self._spend(len(circuit))
        else:
            circuit = [Term(Step(call.name, params, targets))]
        # A control commutes with the other modifiers, so all controls go on last.
        self._is_controlled = bool(spare)
        for kind, value in reversed(stack):
            if kind == "inv":
                circuit = self._inverse(circuit)
            elif kind == "pow":
                circuit = self._power(circuit, value)
        states = [
            int(kind == "ctrl") for kind, count in call.modifiers if "ctrl" in kind for _ in range(int(count or 0))
        ]
        controls = tuple(zip(spare, states, strict=True))
        if controls:
            self._transparent(circuit, "controlled")
        if clean:
            return modifiers.control_with_ancillas(circuit, controls, clean)
        return modifiers.control(circuit, controls) if controls else circuit

    def _exponent(self, value: Value) -> Exponent:
        if (known := constant_of(value)) is None:
            assert isinstance(value, SSAValue)
            return value
        if known.type != i64 and not math.isfinite(known.value):
            raise error_at(self._op, f"the exponent of a gate must be finite, not {known.value}")
        exponent: Exponent = signed(known.value, 64) if known.type == i64 else known.value
        return exponent

    def _transparent(self, circuit: Circuit, how: str) -> Circuit:
        for item in circuit:
            if isinstance(item, Repeat):
                self._transparent(item.circuit, how)
            elif isinstance(item, Verbatim) and item.what is not _BARRIER:
                raise error_at(self._op, f"gate '{unescape(item.what[0])}' has no definition, so it cannot be {how}")
        return circuit

    def _inverse(self, circuit: Circuit) -> Circuit:
        return modifiers.inverse(self._transparent(circuit, "inverted"))

    def _definition(self, name: str, params: tuple[Angle, ...], keep: bool) -> Circuit:
        """A definition on qubits 0, 1, ..."""
        key = name, params, keep
        if key in self._known:
            return self._known[key]
        if name in self._open:
            raise error_at(self._op, f"gate '{unescape(name)}' is defined in terms of itself")
        block = self.definitions[name].body.block
        arguments = [*(value_of(param, self._builder) for param in params), *range(len(block.args) - len(params))]
        self._open.append(name)
        circuit = self._run(block, dict(zip(block.args, arguments, strict=True)), keep)
        self._open.pop()
        if not any(isinstance(param, Linear) for param in params):
            self._known[key] = circuit
        return circuit

    def _run(self, block: Block, values: dict[SSAValue, object], keep: bool) -> Circuit:
        """Qubits are numbers here, and registers are lists of them."""
        circuit: Circuit = []
        for op in ops_in(block):
            given = [v if isinstance(v, Constant) else values[v] for v in arguments_of(op)]
            numbers = [value for value in given if isinstance(value, Constant | SSAValue)]
            if isinstance(op, qasm.GateOp):
                qubits = given[len(numbers) :]
                if len(set(qubits)) < len(qubits):
                    raise error_at(op, SAME_QUBIT_TWICE)
                circuit += self._call(op.call, numbers, qubits, keep)
            elif isinstance(op, qasm.BarrierOp):
                every = [value for key, value in values.items() if key.type == qasm.QUBIT]
                circuit.append(Verbatim(_BARRIER, tuple(dict.fromkeys(given or every))))
            elif isinstance(op, classical.ForOp) and not op.results:
                if (counts := counter_values(*numbers)) is None:
                    raise error_at(op, "the range of a loop in a gate must be known at compile time")
                for count in counts:
                    self._spend(1)
                    values[op.body.block.args[0]] = index_constant(count)
                    circuit += self._run(op.body.block, values, keep)
            elif isinstance(op, classical.AssertOp):
                self._builder.create(classical.AssertOp, numbers, properties=op.properties)
            elif not isinstance(op, classical.YieldOp):
                value = self._evaluate(op, given, numbers)
                values[result_of(op)] = value
        return circuit

    def _evaluate(self, op: Operation, given: list[object], numbers: list[Value]) -> object:
        if is_constant_op(op):
            return constant_of(result_of(op))
        if isinstance(op, qasm.RegisterOp):
            return given
        if isinstance(op, qasm.SelectOp) and isinstance(given[0], list) and isinstance(given[1], Constant):
            return given[0][given[1].value]
        if (primitive := primitive_of(op)) is None:
            raise error_at(op, f"a gate cannot hold {op.name} unless it is decided at compile time")
        type_ = result_of(op).type
        try:
            return fold(primitive, numbers, type_) or self._builder.compute(primitive, *numbers, result=type_)
        except Fault as fault:
            raise error_at(op, str(fault)) from None

    def _times(self, angle: Angle, exponent: Exponent) -> Angle:
        if not isinstance(exponent, SSAValue):
            return angle * exponent
        builder = self._builder
        factor = exponent if exponent.type == f64 else builder.compute("stof", exponent, result=f64)
        if not isinstance(angle, Linear):
            return Linear.of(factor) * angle
        return Linear.of(builder.compute("fmul", factor, value_of(angle, builder)))

    def _power(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        is_whole = exponent.type == i64 if isinstance(exponent, SSAValue) else _is_whole(exponent)
        if outer := modifiers.outer_pairs(circuit):
            return [*circuit[:outer], *self._power(circuit[outer:-outer], exponent), *circuit[-outer:]]
        if is_whole and len(circuit) > 1 and (turns := _as_commuting_turns(circuit)):
            return [part for turn in turns for part in self._power([turn], exponent)]
        if len(circuit) == 1:
            circuit = _as_commuting_turns(circuit) or circuit
        only = modifiers.uncontrol(circuit[0]) if len(circuit) == 1 and isinstance(circuit[0], Term) else None
        if only and (gate := GATES[only.step.name]).period:
            angle = only.step.params[0]
            if is_whole or (not isinstance(angle, Linear) and abs(angle) < math.pi):
                return [only._replace(step=only.step._replace(params=(self._times(angle, exponent),)))]
            if gate.qubits < 2:
                return modifiers.control(self._power_of_rotation(only.step, exponent), only.controls)
        if is_whole and not isinstance(exponent, SSAValue):
            count = int(exponent)
            if only and GATES[only.step.name].inverse == only.step.name and not only.step.params:
                count %= 2
            if abs(count) * len(circuit) <= _MOST_GATES_REPEATED:
                self._spend(abs(count) * len(circuit))
                return (circuit if count >= 0 else self._inverse(circuit)) * abs(count) if circuit else []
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
        diagonal = modifiers.diagonal([self._times(self._principal(phase), exponent) for phase in phases], qubits)
        change = {"x": "h", "y": "sx"}.get(GATES[name].axes)
        return modifiers.in_frame([Step(change, (), qubits)] if change else [], diagonal)

    def _real_power(self, circuit: Circuit, exponent: Exponent) -> Circuit:
        terms = self._terms(self._transparent(circuit, "raised to a real power"))
        if any(isinstance(param, Linear) for term in terms for param in term.step.params):
            raise error_at(self._op, "only a rotation can have both a real power and run-time parameters")
        if len(modifiers.qubits_in(terms)) > _MOST_QUBITS_IN_A_POWER:
            raise error_at(self._op, f"a real power is limited to gates on {_MOST_QUBITS_IN_A_POWER} qubits")
        return modifiers.real_power(terms, lambda phase: self._times(phase, exponent), self._is_controlled)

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


def _as_commuting_turns(circuit: Circuit) -> Circuit:
    """The same as rotations about Z and global phases, if that is all that it holds; else nothing."""
    turns: Circuit = []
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


def _is_whole(exponent: object) -> bool:
    return isinstance(exponent, int) or (isinstance(exponent, float) and exponent.is_integer())
