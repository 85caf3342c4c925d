"""Specialising a calibration's body to given qubits, with its calls inlined and its loops unrolled."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from xdsl.dialects.builtin import ModuleOp, f64, i1
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import OpTrait

from qstrata._base.diagnostics import warn
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.types import is_float, is_integer_like
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder, fold
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, place_of, unescape
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.ir.rewriting import Pattern, PatternDriver, Rewritten, splice
from qstrata.dialects.ir.traits import Calibrated, has_trait
from qstrata.dialects.ir.values import Constant, Value, arguments_of, constant_of, primitive_of
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.transforms.analysis.calibrations import Calibrations, gate_of, is_built_in, order_for, params_of
from qstrata.transforms.analysis.native_gates import NativeGates
from qstrata.transforms.analysis.wires import as_written, physical_qubits, qubit_operands
from qstrata.transforms.calibration.arguments import Prologue, as_argument
from qstrata.transforms.calibration.branches import flatten_branches
from qstrata.transforms.calibration.carriers import Carriers, lower_frequencies
from qstrata.transforms.calibration.envelopes import Envelopes
from qstrata.transforms.calibration.followers import drop_repeated_shifts
from qstrata.transforms.calibration.frame_clocks import FrameClocks
from qstrata.transforms.calibration.results import use_thresholds
from qstrata.transforms.mapping.translation import Translator
from qstrata.transforms.normalize.expansion import Expander
from qstrata.transforms.normalize.folding import folding_patterns
from qstrata.transforms.normalize.unrolling import copy_iterations, copy_known_iterations
from qstrata.transforms.synthesis.one_qubit import ROUNDING

_MAX_CALL_DEPTH = 32
_NO_FIXED_DURATION = "a calibration has a fixed duration, so the iterations of this loop must be known at compile time"

Shared = Callable[[pulse.SharedOp], Value]


class _Step(Pattern):
    def __init__(self, wanted: type[OpTrait] | tuple[type[Operation], ...], act: Callable[[Any], Rewritten]) -> None:
        self.wanted, self.act = wanted, act

    def matches(self, op: Operation) -> bool:
        return isinstance(op, self.wanted) if isinstance(self.wanted, tuple) else has_trait(op, self.wanted)

    def rewrite(self, op: Operation) -> Rewritten:
        return self.act(op)


def _report_certain_errors(body: Block) -> None:
    """Report run-time errors that folding has left outside any branch, since every call would hit them."""
    for op in ops_in(body):
        try:
            if (primitive := primitive_of(op)) is not None:
                fold(primitive, arguments_of(op), op.results[0].type)
        except ExecutionError as error:
            raise error_at(op, str(error)) from None


def _reorder_qubits(op: Operation, order: Sequence[int]) -> None:
    if list(order) != sorted(order):
        operands = operands_of(op)
        qubits = operands[-len(order) :]
        fast_ir.set_operands(op, [*operands[: -len(order)], *(qubits[at] for at in order)])


def _take_out_arithmetic(block: Block) -> None:
    """Remove the arithmetic on outside values. A caller does it ahead of the call, so it takes no time here."""
    ops = ops_under(block)
    inside = {value for op in ops for value in op.results}
    outer = (value for op in ops for value in operands_of(op) if value not in inside and constant_of(value) is None)
    for value in dict.fromkeys(outer):
        if value.type != qasm.QUBIT and value.type not in pulse.TYPES:
            argument = block.insert_arg(value.type, len(block.args))
            value.replace_uses_with_if(argument, lambda use: block.is_ancestor(use.operation))
    Prologue(block)


class Bodies:
    def __init__(self, module: ModuleOp, calibrations: Calibrations) -> None:
        self.module, self.calibrations, self.carriers = module, calibrations, Carriers(module)
        self.frames, self.target, self.limits = self.carriers.frames, self.carriers.target, limits_of(module)
        self._depth = self._copied = 0
        self._callers: list[pulse.CalibrationOp] = []
        """The calibrations that are being inlined, outermost first."""
        self._bypassed: set[pulse.CalibrationOp] = set()
        self.played: list[tuple[pulse.CalibrationOp, tuple[int, ...]]] = []
        """The calibrations that make up the latest body, each with its qubits."""

    @cached_property
    def _native(self) -> NativeGates:
        return NativeGates(self.module)

    def part_of_built_in(self, gate: str, qubits: tuple[int, ...]) -> pulse.CalibrationOp | None:
        """Choose the best calibration of `x` or `measure` that a built-in calibration is able to call."""
        results = [i1] if gate == "measure" else None
        unfit = [
            calibration
            for calibration in self.calibrations.of_gate(gate)
            if calibration.is_stretchy or results not in (None, [value.type for value in calibration.returned])
        ]
        chosen = self.calibrations.choose(gate, (), qubits, [*unfit, *self._callers])
        best = self.calibrations.choose(gate, (), qubits, self._callers)
        if best is not None and chosen is not None and best is not chosen and is_built_in(chosen):
            self._warn_of_bypass(best)
        return chosen

    def _warn_of_bypass(self, calibration: pulse.CalibrationOp) -> None:
        if calibration not in self._bypassed:
            self._bypassed.add(calibration)
            gate = calibration.pattern.data.gate
            reason = "takes a duration" if calibration.is_stretchy else "returns no bit"
            message = f"this calibration {reason}, so the built-in '{gate}' is played inside other built-in gates"
            warn(f"{message}, such as 'reset'; give those a defcal too", place_of(calibration))

    def _choose(self, gate: str, params: Sequence[object], qubits: tuple[int, ...]) -> pulse.CalibrationOp | None:
        if self._callers and is_built_in(self._callers[-1]):
            return self.part_of_built_in(gate, qubits)
        # A calibration may be written in terms of its own gate under another name, or in another order.
        excluded = [
            caller
            for caller in self._callers
            if caller.pattern.data.gate != gate or order_for(caller, qubits) != tuple(range(len(qubits)))
        ]
        return self.calibrations.choose(gate, params, qubits, excluded)

    def find(self, op: Operation) -> tuple[pulse.CalibrationOp | None, list[Value]]:
        """Return an op's calibration, if it has one, and the arguments that the calibration leaves free.

        This also reorders the qubits of a symmetric gate to match the calibration.
        """
        params, qubits = params_of(op), physical_qubits(op)
        if type(op) is qasm.GateOp and op.call.modifiers:
            return None, params
        if timing.FILLS in op.attributes and (slot := timing.slot_of(op)) is not None:
            params.append(Constant(Duration(slot.duration * self.target.exact_dt), timing.DURATION))
        numbers = [param.value if isinstance(param, Constant) else None for param in params]
        calibration = self._choose(gate_of(op), numbers, qubits)
        if calibration is None and params and params[-1].type == timing.DURATION:
            calibration = self._choose(gate_of(op), numbers[:-1], qubits)
        if calibration is None:
            return None, params
        _reorder_qubits(op, order_for(calibration, qubits) or ())
        fixed, name = calibration.pattern.data.params, unescape(gate_of(op))
        if len(params) != len(fixed) + calibration.is_stretchy:
            need = "needs a duration in brackets" if calibration.is_stretchy else "takes no duration"
            raise error_at(op, f"the calibration of '{name}' {need}")
        free = [param for at, param in enumerate(params) if fixed[at : at + 1] in ((), (None,))]
        builder, arguments = Builder.in_front_of(op), []
        for param, type_ in zip(free, calibration.body.block.arg_types, strict=False):
            if param.type != type_ and (param.type != f64 or not (is_integer_like(type_) or is_float(type_))):
                raise error_at(op, f"the calibration of '{name}' on these qubits takes arguments of other types")
            arguments.append(as_argument(builder, param, type_))
        return calibration, arguments

    def missing(self, op: Operation) -> Exception:
        if type(op) is qasm.GateOp and op.call.modifiers:
            return error_at(op, "a gate with modifiers has no calibration")
        where = as_written(physical_qubits(op))
        return error_at(op, f"there is no calibration of '{unescape(gate_of(op))}' on {where}")

    def copy(
        self, calibration: pulse.CalibrationOp, arguments: Sequence[Value], qubits: Sequence[int], builder: Builder
    ) -> list[Value]:
        self._spend(calibration, len(ops_under(calibration.body.block)))
        cloner = Cloner()
        cloner.bind(calibration.body.block.args, [*arguments, *map(builder.physical, qubits)])
        return cloner.copy_body(calibration.body.block, builder)

    def prepare(self, calibration: pulse.CalibrationOp, body: Block, qubits: tuple[int, ...], shared: Shared) -> None:
        """Lower the copy of a calibration's body to controller operations and arithmetic."""
        self._copied, self._callers, self.played = 0, [calibration], [(calibration, qubits)]
        self._inline(body, qubits, shared)
        self._callers = []
        self._name_all_qubits(body, qubits)
        self._lower(body)

    def _name_all_qubits(self, body: Block, qubits: tuple[int, ...]) -> None:
        """Give a barrier or delay with no qubits all those that its calibration acts on, even later in the body."""
        ops = ops_under(body)
        timed = [op for op in ops if isinstance(op, qasm.BarrierOp | timing.DelayOp)]
        if bare := [op for op in timed if not qubit_operands(op)]:
            frames = (self.frames.of(v, op) for op in ops for v in operands_of(op) if v.type == pulse.FRAME)
            named = (physical_qubits(op) for op in timed if qubit_operands(op))
            reached = (qubits, *named, *(frame.aim.qubits for frame in frames))
            occupied = dict.fromkeys(qubit for some in reached for qubit in some)
            for op in bare:
                op.operands = [*op.operands, *map(Builder.in_front_of(op).physical, occupied)]

    def _lower(self, body: Block) -> None:
        drop_repeated_shifts(body, self.frames)
        remove_dead_code(body)
        Envelopes(self.target).lower(body)
        lower_frequencies(body, self.frames)
        use_thresholds(body)
        flatten_branches(body)
        remove_dead_code(body)
        _report_certain_errors(body)

    def _spend(self, op: Operation, ops: int) -> None:
        self._copied += ops
        if self._copied > self.limits.expansion:
            raise error_at(op, self.limits.too_large("the loops and calls of this calibration"))

    def _inline(self, block: Block, qubits: tuple[int, ...], shared: Shared, translated: bool = False) -> None:
        steps = [
            _Step((pulse.SharedOp,), lambda op: [shared(op)]),
            _Step((classical.Loop,), self._unroll),
            _Step((pulse.FrameOfOp, pulse.NewFrameOp, pulse.FrameOnOp), lambda op: [self.carriers.name(op, qubits)]),
            _Step((pulse.GetFrequencyOp,), self.carriers.fixed_frequency),
            _Step((timing.DurationOfOp,), lambda op: [self._measure(op, qubits, shared)]),
            _Step(Calibrated, lambda op: self._call(op, shared, translated)),
            _Step((classical.VariableOp,), self._refuse_variable),
        ]
        PatternDriver([*folding_patterns(), *steps]).run(block)

    def _refuse_variable(self, op: Operation) -> None:
        raise needs_pass(op, "this calibration still has variables", "promote-variables")

    def _unroll(self, op: classical.ForOp | classical.WhileOp) -> list[Value]:
        size = sum(len(ops_under(region.block)) for region in op.regions)
        if isinstance(op, classical.WhileOp):
            values = copy_known_iterations(op, self.limits.expansion // (10 * size))
        elif (iterations := trip_count(op)) is not None:
            self._spend(op, iterations * size)
            values = copy_iterations(op)
        else:
            values = None
        if values is None:
            raise error_at(op, _NO_FIXED_DURATION)
        return values

    def _measure(self, op: timing.DurationOfOp, qubits: tuple[int, ...], shared: Shared) -> Constant:
        count = len(self.played)
        self._inline(block := op.body.block, qubits, shared)
        del self.played[count:]
        self._lower(block)
        _take_out_arithmetic(block)
        return Constant(Duration(FrameClocks(self.frames, block, ()).run() * self.target.exact_dt), timing.DURATION)

    def _call(self, op: Operation, outer: Shared, translated: bool) -> list[Value]:
        """Inline a nested call. It starts on all its qubits and frames at once, and ends on all its qubits at once."""
        if self._depth >= _MAX_CALL_DEPTH:
            raise error_at(op, "this calibration calls itself")
        if type(op) is qasm.GateOp and not op.qubits:
            return []
        (calibration, arguments), qubits, builder = self.find(op), physical_qubits(op), Builder.in_front_of(op)
        if calibration is None and (translated or type(op) is not qasm.GateOp):
            raise self.missing(op)
        given: Mapping[str, SSAValue] = op.shared_values if isinstance(op, pulse.InvokeOp) else {}
        inner = builder.nested()
        results = [] if calibration is None else self.copy(calibration, arguments, qubits, inner)
        if calibration is None:
            Cloner().copy(op, inner)
        holder = builder.create(timing.ScopeOp, regions=[inner.yielding(results)])
        translated = calibration is None and self._expand_uncalibrated(inner.block)
        callers = self._callers
        if calibration is not None:
            self._callers = [*callers, calibration]
            self.played.append((calibration, qubits))
        self._depth += 1
        self._inline(inner.block, qubits, lambda read: given.get(read.label.data) or outer(read), translated)
        self._depth -= 1
        self._callers = callers
        self._name_all_qubits(inner.block, qubits)
        occupied = [builder.physical(qubit) for qubit in qubits]
        builder.create(qasm.BarrierOp, occupied)
        labels = dict.fromkeys(frame.label for frame in ops_under(inner.block) if isinstance(frame, pulse.FrameOp))
        if len(labels) > 1 and calibration is not None:
            frames = [builder.create(pulse.FrameOp, (), [pulse.FRAME], {"label": label}).result for label in labels]
            builder.create(pulse.BarrierOp, frames)
        values = splice(inner.block, op)
        fast_ir.erase(holder)
        builder.create(qasm.BarrierOp, occupied)
        return results_for(op, [value.type for value in values], values)

    def _expand_uncalibrated(self, block: Block) -> bool:
        """Replace an uncalibrated gate by its definition, or else by basis gates. Return True in the second case."""
        gate = next(op for op in ops_in(block) if isinstance(op, qasm.GateOp))
        expander = Expander(self.module, self.calibrations.own)
        if gate.call.modifiers or (gate.call.defined and gate.call.name in expander.definitions):
            expander.expand(gate, even_if_calibrated=not gate.call.modifiers)
            fast_ir.erase(gate)
            return False
        Translator(self._native, block, True, ROUNDING, self._callers).run()
        return True


def results_for(op: Operation, types: Sequence[object], values: Sequence[Value]) -> list[Value]:
    """Return a calibration's values as the results of its call. An unused result need not match in type."""
    if list(op.result_types) == list(types):
        return list(values)
    if any(result.first_use is not None for result in op.results):
        returned = "returns another type than is wanted here" if types else "returns nothing"
        raise error_at(op, f"the calibration of '{unescape(gate_of(op))}' on these qubits {returned}")
    return [Constant(0, result.type) for result in op.results]
