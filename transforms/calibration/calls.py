"""Turning one gate, measurement, reset or invocation into a call to its sequence."""

from collections.abc import Sequence

from xdsl.dialects.builtin import LocationAttr, ModuleOp, StringAttr, f64
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.ir.rewriting import UPDATED, Pattern, PatternDriver, Rewritten
from qstrata.dialects.ir.traits import Calibrated, OnFrame, has_trait
from qstrata.dialects.ir.traversal import Scope
from qstrata.dialects.ir.values import Constant, Value, constant_of, function_for
from qstrata.dialects.semantics.arithmetic import Function
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.transforms.analysis.calibrations import gate_of
from qstrata.transforms.analysis.wires import physical_qubits, qubit_operands
from qstrata.transforms.calibration.active_reset import build_active_reset
from qstrata.transforms.calibration.bodies import results_for
from qstrata.transforms.calibration.specialization import Specialized, Specializer


def _immediate(integer: Value) -> int | None:
    return integer.value if isinstance(integer, Constant) and isinstance(integer.value, int) else None


class Linker(Pattern):
    """Converts a calibrated op to a `pulse.call`. A stretchy gate is skipped until it has its duration."""

    scope = Scope.PROGRAM

    def __init__(self, module: ModuleOp, remembers: bool = False) -> None:
        self.remembers = remembers
        self.specializer = Specializer(module)
        self._inputs = {op.label.data: op.result for op in ops_in(module.body.block) if type(op) is classical.InputOp}
        self._linked: dict[object, pulse.CalleeAttr] = {}
        self._by_angles: dict[object, tuple[Specialized, list[Function]]] = {}
        """For a gate on given qubits: a sequence that serves all constant angles, and the conversion of each angle."""
        self._side_by_side: dict[tuple[LocationAttr, str], tuple[int, ...]] = {}
        calibrations = self.specializer.bodies.calibrations
        self._wait_for_externs = {op for op in calibrations.of_gate("measure") if calibrations.calls_an_extern(op)}

    def _specialized(self, op: Operation) -> tuple[Specialized, list[Value]]:
        """Return an op's sequence, and the inputs of its prologue and epilogue."""
        specializer = self.specializer
        calibration, arguments = specializer.bodies.find(op)
        if calibration is None:
            raise specializer.bodies.missing(op)
        if any(type_ in pulse.TYPES for type_ in (*op.operand_types, *op.result_types)):
            raise needs_pass(op, "this call passes a frame or a waveform", "outline-pulses")
        takes_values = specializer.takes_values[calibration]
        fixed = tuple([value if takes_values and isinstance(value, Constant) else None for value in arguments])
        shared = op.shared_values if type(op) is pulse.InvokeOp else {}
        known = tuple([(label, constant) for label, value in shared.items() if (constant := constant_of(value))])
        made = specializer.sequence_for(calibration, physical_qubits(op), fixed, known)
        if type(op) is qasm.GateOp and not (takes_values or made.shared) and None not in op.call.params:
            self._remember(op, calibration, made)
        passed = [value for value, constant in zip(arguments, fixed, strict=True) if constant is None]
        for label, is_input in made.shared:
            if (value := (self._inputs if is_input else shared).get(label)) is None:
                reader = f"the calibration of '{unescape(gate_of(op))}' reads '{unescape(label)}', which changes"
                raise error_at(op, f"{reader}, so only a plain call of it in the program can reach it")
            passed.append(value)
        return made, passed

    def _remember(self, gate: qasm.GateOp, calibration: pulse.CalibrationOp, made: Specialized) -> None:
        types, rivals = calibration.body.block.arg_types, self.specializer.bodies.calibrations.of_gate(gate.call.name)
        is_free = all(fixed is None for rival in rivals for fixed in rival.pattern.data.params)
        angles = [type_ for type_ in types[: len(gate.call.params)] if isinstance(type_, classical.AngleType)]
        is_plain = made.epilogue.is_idle and not made.epilogue.types and not calibration.is_stretchy
        if is_free and is_plain and 0 < len(angles) == len(gate.call.params):
            conversions = [function_for("to_angle", f64, type_) for type_ in angles]
            self._by_angles[gate.call.name, operands_of(gate)] = made, conversions

    def _with_other_angles(self, gate: Operation, operands: tuple[SSAValue, ...]) -> pulse.CalleeAttr | None:
        """Reuse a known sequence with new angles. A circuit has thousands of angles, which need only its prologue."""
        if type(gate) is not qasm.GateOp or (known := self._by_angles.get((gate.call.name, operands))) is None:
            return None
        (made, conversions), call = known, gate.call
        if call.modifiers or len(call.params) != len(conversions):
            return None
        try:
            integers = made.prologue.evaluate(
                [convert(param) for convert, param in zip(conversions, call.params, strict=True)]
            )
        except ExecutionError:
            return None
        is_whole = all(type(integer) is int for integer in integers)
        return fast_ir.wrap_data(pulse.CalleeAttr, pulse.Callee(made.symbol, integers)) if is_whole else None

    def _arguments(self, op: Operation, made: Specialized, passed: list[Value]) -> tuple[pulse.CalleeAttr, list[Value]]:
        known = [value.value for value in passed if isinstance(value, Constant)]
        try:
            numbers = made.prologue.evaluate(known) if len(known) == len(passed) else None
        except ExecutionError as error:
            raise error_at(op, f"in its calibration: {error}") from None
        if numbers is not None and all(type(number) is int for number in numbers):
            return fast_ir.wrap_data(pulse.CalleeAttr, pulse.Callee(made.symbol, numbers)), []
        integers = made.prologue.emit(Builder.in_front_of(op), passed)
        callee = pulse.Callee(made.symbol, tuple(map(_immediate, integers)))
        return pulse.CalleeAttr(callee), [integer for integer in integers if _immediate(integer) is None]

    def _check_stretched(self, gate: Operation, sequence: pulse.SequenceOp, slot: timing.Slot, is_plain: bool) -> None:
        """Check that a stretchy gate's pulses fit its slot, which was chosen before they were known."""
        if sequence.duration.data > slot.duration:
            raise error_at(
                gate, f"this gate has {slot.duration} dt, and its calibration takes {sequence.duration.data}"
            )
        if len(sequence.qubits) > len(physical_qubits(gate)):
            raise error_at(gate, "the calibration of a stretchy gate can act only on the qubits that it lists")
        if not is_plain:
            raise error_at(gate, "the parameters of a stretchy gate must be known at compile time")

    def _check_side_by_side(self, gate: Operation, sequence: pulse.SequenceOp) -> None:
        qubits, frames = physical_qubits(gate), self.specializer.bodies.frames
        for op in ops_under(sequence.body.block):
            if has_trait(op, OnFrame) and not isinstance(op, pulse.FrameReading):
                name = frames.of(op.operands[0], op).name
                if set(first := self._side_by_side.setdefault((gate.location, name), qubits)).isdisjoint(qubits):
                    calls = f"'{unescape(gate_of(gate))}' on ${first[0]} and on ${qubits[0]}"
                    raise error_at(gate, f"frame {name} is used twice at once, by {calls}")

    def _needs_feedback(self, reset: qasm.ResetOp) -> bool:
        """Whether this is the built-in reset and would wait for an extern, which a fixed-length sequence cannot do."""
        bodies, qubits = self.specializer.bodies, physical_qubits(reset)
        if not self._wait_for_externs or bodies.calibrations.user_serves("reset", (), qubits):
            return False
        return bodies.part_of_built_in("measure", qubits) in self._wait_for_externs

    def matches(self, op: Operation) -> bool:
        return has_trait(op, Calibrated)

    def link(self, *gates: Operation) -> None:
        PatternDriver([self]).run_once(gates)

    def rewrite(self, gate: Operation) -> Rewritten:
        slot = None
        if timing.FILLS in gate.attributes and (slot := timing.slot_of(gate)) is None:
            return None
        if type(gate) is qasm.ResetOp and self._needs_feedback(gate):
            self.link(*build_active_reset(gate))
            return []
        if self.remembers:
            gate.attributes[qasm.LINKED] = gate.properties.get("gate") or StringAttr(gate.name)
        operands = operands_of(gate)
        key = (gate.call if type(gate) is qasm.GateOp else gate_of(gate), operands, slot, len(gate.results))
        is_at_once = pulse.AT_ONCE in gate.attributes and gate.attributes.pop(pulse.AT_ONCE) == StringAttr(
            gate_of(gate)
        )
        callee = (
            None if is_at_once else self._linked.get(key) or (None if slot else self._with_other_angles(gate, operands))
        )
        if callee is None:
            made, passed = self._specialized(gate)
            (callee, integers), sequence = self._arguments(gate, made, passed), self.specializer.sequences[made.symbol]
            is_whole = made.epilogue.is_idle and made.epilogue.types == list(gate.result_types)
            if slot is not None:
                self._check_stretched(gate, sequence, slot, is_whole and not integers)
            if is_at_once:
                self._check_side_by_side(gate, sequence)
            if not is_whole:
                return self._call_and_finish(gate, callee, integers, made, passed)
            if integers or len(qubit_operands(gate)) < len(operands):
                gate.operands = [*map(Builder.in_front_of(gate).materialize, integers), *qubit_operands(gate)]
            elif operands_of(gate) == operands:  # Otherwise the next such gate needs its qubits reordered too.
                self._linked[key] = callee
        fast_ir.retype(gate, pulse.CallOp, {"sequence": callee})
        return UPDATED

    def _call_and_finish(
        self, gate: Operation, callee: pulse.CalleeAttr, integers: list[Value], made: Specialized, passed: list[Value]
    ) -> Sequence[Value]:
        builder, types = Builder.in_front_of(gate), [v.type for v in self.specializer.sequences[made.symbol].returned]
        call = builder.create(pulse.CallOp, [*integers, *qubit_operands(gate)], types, {"sequence": callee})
        call.attributes.update(gate.attributes)
        values = made.epilogue.emit(builder, [*passed, *call.results])
        return results_for(gate, made.epilogue.types, values)
