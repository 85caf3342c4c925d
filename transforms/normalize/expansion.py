"""Expanding a gate's definition and modifiers into standard gates."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp, i64
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir.annotations import NO_SWAP, annotate, annotations_of, is_under
from qstrata.dialects.ir.builder import Builder, fold, index_constant
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, result_of
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.ir.loops import counter_values
from qstrata.dialects.ir.traits import ActsOnQubits, HasDuration, has_trait
from qstrata.dialects.ir.traversal import is_foreign
from qstrata.dialects.ir.values import Constant, Value, arguments_of, constant_of, is_constant_op, primitive_of
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE
from qstrata.dialects.semantics.arithmetic import signed
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.gates import Angle, Step
from qstrata.dialects.semantics.large_angles import LARGE_ANGLE, LARGEST_RUN_TIME_ANGLE, reduced
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.angles import MAX_ANGLE_DEPTH, angle_of, angles_of
from qstrata.transforms.normalize.powers import BARRIER, Powers, is_high, is_integer_valued
from qstrata.transforms.rewriting.gates import emit_step, value_of
from qstrata.transforms.rewriting.host_matrices import matrix_to_synthesize
from qstrata.transforms.synthesis import modifiers
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.modifiers import Circuit, Repeat, Term, Verbatim
from qstrata.transforms.synthesis.one_qubit import Basis

NOT_STRETCHY = "this gate has no calibration here that takes a duration"


def _synthesized(op: Operation, qubits: list[object]) -> Circuit:
    """Return the circuit of a host's op in a gate definition. It has the global phase, which a control reveals."""
    from qstrata.transforms.synthesis.shannon import with_global_phase

    if has_trait(op, HasDuration) or (matrix := matrix_to_synthesize(op)) is None:
        raise error_at(op, f"a gate can hold {op.name} only if that has a known matrix and no duration")
    if len(set(qubits)) < len(qubits):
        raise error_at(op, SAME_QUBIT_TWICE)
    return [Term(step) for step in with_global_phase(matrix, qubits[::-1])]


class Expander:
    """Expands gate ops. A gate named in `calibrated` stays whole unless a modifier needs its definition.

    A multi-controlled gate may borrow the `spare` qubits that it does not act on.
    """

    def __init__(self, module: ModuleOp, calibrated: frozenset[str], spare: Sequence[SSAValue] = ()) -> None:
        self.spare = spare
        self.definitions = {op.sym_name.data: op for op in ops_in(module.body.block) if type(op) is qasm.DefineOp}
        self.calibrated = calibrated
        self.has_few_angles = (
            bool(spare) and has_target(module) and not Basis(target_of(module).gate_names).is_universal
        )
        target = target_of(module) if has_target(module) else None
        self._has_free_angles = target is None or (target.platform is None and Basis(target.gate_names).is_universal)
        self._is_magnified = False
        """Whether a high power will be applied, which would magnify any change in the rounding of an angle."""
        self._known: dict[tuple[str, tuple[Angle, ...], bool, bool], Circuit] = {}
        self._open: list[str] = []
        self._spent = 0
        self._limits = limits_of(module)

    def expand(self, op: qasm.GateOp, even_if_calibrated: bool = False) -> None:
        """Build the expansion in front of the op. With `even_if_calibrated`, use its definition regardless."""
        if timing.FILLS in op.attributes:
            raise error_at(op, NOT_STRETCHY)
        if op.call.defined and op.call.name in self.definitions:
            annotate(op, annotations_of(self.definitions[op.call.name]))
        self._op, self._builder = op, Builder.in_front_of(op)
        self._powers = Powers(op, self._builder, self._spend, self._has_free_angles)
        call, count = op.call, op.call.run_time_operands
        operands = operands_of(op)
        is_free = self.spare and all(isinstance(q.owner, qasm.QubitOp) for q in operands[count:])
        self._spare = self.spare if is_free and not is_under(op, NO_SWAP) else ()
        if even_if_calibrated:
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
                for step in modifiers.steps_of(item, self._spare, self.has_few_angles):
                    emit_step(builder, step)
            elif isinstance(item, Repeat):
                self._emit_repeat(item, builder)
            elif item.what is BARRIER:
                builder.create(qasm.BarrierOp, item.qubits)
            else:
                name, params, defined = item.what
                emit_step(builder, Step(name, params, item.qubits), defined)

    def _emit_repeat(self, repeat: Repeat, builder: Builder) -> None:
        known = constant_of(repeat.count)
        for sign in (1, -1) if known is None else (1 if signed(known.value, 64) > 0 else -1,):
            body = builder.nested([i64])
            self._emit(repeat.circuit if sign == repeat.sign else self._powers.inverse(repeat.circuit), body)
            bounds = [index_constant(sign), repeat.count, index_constant(sign)]
            builder.create(classical.ForOp, bounds, regions=[body.yielding()])

    def _call(self, call: qasm.GateCall, values: Sequence[Value], qubits: Sequence[object], keep: bool) -> Circuit:
        given = iter(values)
        stack = [
            (kind, self._powers.exponent(next(given)) if value is None else value) for kind, value in call.modifiers
        ]
        was_magnified = self._is_magnified
        self._is_magnified |= any(kind == "pow" and is_high(value) for kind, value in stack)
        depth = 0 if self._is_magnified else MAX_ANGLE_DEPTH
        params = tuple([angle_of(next(given), depth) if param is None else param for param in call.params])
        keep = keep and all(
            kind == "pow" and not isinstance(value, SSAValue) and is_integer_valued(value) and value >= 0
            for kind, value in stack
        )
        spare, targets = list(qubits[: call.controls]), tuple(qubits[call.controls :])
        clean = [spare.pop(0) for kind, count in call.modifiers if kind == qasm.ANCILLA for _ in range(int(count or 0))]
        circuit: Circuit
        if (keep and call.name in self.calibrated) or (call.defined and call.name not in self.definitions):
            circuit = [Verbatim((call.name, params, call.defined), targets)]
        elif call.defined:
            circuit = modifiers.relabel(self._definition(call.name, params, keep), targets)
            self._spend(len(circuit))
        else:
            above = LARGEST_RUN_TIME_ANGLE if self._is_magnified else LARGE_ANGLE
            params = tuple([param if isinstance(param, Linear) else reduced(param, above) for param in params])
            circuit = [Term(Step(call.name, params, targets))]
        self._is_magnified = was_magnified
        # A control commutes with the other modifiers, so all controls go on last.
        self._powers.is_controlled = bool(spare)
        for kind, value in reversed(stack):
            if kind == "inv":
                circuit = self._powers.inverse(circuit)
            elif kind == "pow":
                circuit = self._powers.power(circuit, value)
        states = [
            int(kind == "ctrl") for kind, count in call.modifiers if "ctrl" in kind for _ in range(int(count or 0))
        ]
        controls = tuple(zip(spare, states, strict=True))
        if controls:
            self._powers.transparent(circuit, "controlled")
        if clean:
            return modifiers.control_with_ancillas(circuit, controls, clean)
        return modifiers.control(circuit, controls) if controls else circuit

    def _definition(self, name: str, params: tuple[Angle, ...], keep: bool) -> Circuit:
        """Return the circuit of a gate definition, on qubits 0, 1, ..."""
        key = name, params, keep, self._is_magnified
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
        """Evaluate the body of a definition. Qubits are numbers here, and registers are lists of them."""
        circuit: Circuit = []
        for op in ops_in(block):
            given = [v if isinstance(v, Constant) else values[v] for v in arguments_of(op)]
            numbers = [value for value in given if isinstance(value, Constant | SSAValue)]
            if isinstance(op, qasm.GateOp):
                qubits = given[len(numbers) :]
                if len(set(qubits)) < len(qubits):
                    raise error_at(op, SAME_QUBIT_TWICE)
                circuit += self._call(op.call, numbers, qubits, keep)
            elif is_foreign(op) and has_trait(op, ActsOnQubits):
                qubits = [value for value, type_ in zip(given, op.operand_types, strict=True) if type_ == qasm.QUBIT]
                circuit += _synthesized(op, qubits)
            elif isinstance(op, qasm.BarrierOp):
                every = [value for key, value in values.items() if key.type == qasm.QUBIT]
                circuit.append(Verbatim(BARRIER, tuple(dict.fromkeys(given or every))))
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
        except ExecutionError as error:
            raise error_at(op, str(error)) from None
