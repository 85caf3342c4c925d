"""Making a sequence from a calibration: once for each set of qubits, and of arguments that shape it."""

from collections.abc import Sequence
from typing import NamedTuple

from xdsl.dialects.builtin import ArrayAttr, IntAttr, ModuleOp, StringAttr, f64
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, fast_ir, pulse, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.durations import Duration
from qstrata.dialects.fast_ir import operands_of, ops_under
from qstrata.dialects.locations import error_at, unescape
from qstrata.dialects.semantics import Constant, Value, constant_of, primitive_of, zero_of
from qstrata.target.model import Target
from qstrata.transforms.linking.arguments import Prologue, as_argument
from qstrata.transforms.linking.frame_clocks import FrameClocks, name_frames, require_words
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.cloning import Cloner
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.rewriting import replace, splice
from qstrata.transforms.support.wires import physical_qubits

CALIBRATED = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp)
_DEEPEST_CALL = 32
_DEEPEST_LOOK = 3


class Specialized(NamedTuple):
    symbol: str
    prologue: Prologue


def signature_of(op: Operation) -> tuple[str, list[Value]]:
    """The name under which an op is calibrated, and its parameters."""
    if not isinstance(op, qasm.GateOp):
        return op.name.removeprefix("qasm."), []
    name, params, modifiers, _ = op.call
    if modifiers:
        raise error_at(op, "a gate with modifiers has no calibration")
    given = iter(operands_of(op))
    return name, [next(given) if param is None else Constant(param, f64) for param in params]


def _shapes_pulses(calibration: pulse.CalibrationOp, all_: Sequence[pulse.CalibrationOp], depth: int = 0) -> bool:
    """Whether an argument reaches anything but a phase, so that its value belongs in the sequence."""
    reached: set[SSAValue] = {argument for argument in calibration.body.block.args if argument.type != qasm.QUBIT}
    for op in ops_under(calibration.body.block):
        if not reached.isdisjoint(operands_of(op)):
            if isinstance(op, qasm.GateOp) and depth < _DEEPEST_LOOK:
                callees = [callee for callee in all_ if callee.pattern.data.gate == op.call.name]
                if any(
                    any(p is not None for p in c.pattern.data.params) or _shapes_pulses(c, all_, depth + 1)
                    for c in callees
                ):
                    return True
            elif not primitive_of(op) and not isinstance(op, pulse.ShiftPhaseOp | pulse.SetPhaseOp):
                return True
            reached.update(op.results)
    return False


class Specializer:
    def __init__(self, module: ModuleOp, target: Target, calibrations: Calibrations) -> None:
        self.target, self.calibrations = target, calibrations
        self.top = module.body.block
        self.first_op = self.top.first_op
        self.takes_values = {op: op.is_stretchy or _shapes_pulses(op, calibrations.ops) for op in calibrations.ops}
        self._made: dict[tuple[Operation, tuple[int, ...], tuple[Constant | None, ...]], Specialized] = {}
        self.sequences = {op.sym_name.data: op for op in self.top.ops if isinstance(op, pulse.SequenceOp)}

    def choose(self, op: Operation) -> tuple[pulse.CalibrationOp, tuple[int, ...], list[Value]]:
        """An op's calibration, its qubits, and the parameters that the calibration leaves free."""
        (name, params), qubits = signature_of(op), physical_qubits(op)
        numbers = [param.value if isinstance(param, Constant) else None for param in params]
        calibration = self.calibrations.choose(name, numbers, qubits)
        if calibration is None:
            where = ", ".join(f"${qubit}" for qubit in qubits)
            raise error_at(op, f"there is no calibration of '{unescape(name)}' on {where}")
        free = [param for param, fixed in zip(params, calibration.pattern.data.params, strict=True) if fixed is None]
        slot = timing.slot_of(op) if timing.FILLS in op.attributes else None
        if calibration.is_stretchy and slot is not None:
            free.append(Constant(Duration(slot.duration * self.target.exact_dt), timing.DURATION))
        elif calibration.is_stretchy or slot is not None:
            need = "needs a duration in brackets" if slot is None else "takes no duration"
            raise error_at(op, f"the calibration of '{unescape(name)}' {need}")
        return calibration, qubits, free

    def sequence_for(
        self, calibration: pulse.CalibrationOp, qubits: tuple[int, ...], fixed: tuple[Constant | None, ...]
    ) -> Specialized:
        """`fixed` has an entry for each argument: its value, or None if the sequence is to take it."""
        key = calibration, qubits, fixed
        if key not in self._made:
            self._made[key] = self._specialize(*key)
        return self._made[key]

    def _symbol(self, gate: str, qubits: tuple[int, ...]) -> str:
        symbol = f"{gate}.{'_'.join(map(str, qubits))}"
        return f"{symbol}.{len(self.sequences)}" if symbol in self.sequences else symbol

    def _specialize(
        self, calibration: pulse.CalibrationOp, qubits: tuple[int, ...], fixed: tuple[Constant | None, ...]
    ) -> Specialized:
        gate, types = calibration.pattern.data.gate, calibration.body.block.arg_types
        outer = Builder(self.top, calibration.location, self.first_op)
        builder = outer.nested([type_ for type_, value in zip(types, fixed, strict=False) if value is None])
        body, symbol = builder.block, self._symbol(gate, qubits)
        # The body joins the module first, so that an error in it can quote its source.
        properties = {"sym_name": StringAttr(symbol), "gate": StringAttr(gate)}
        sequence = outer.create(pulse.SequenceOp, properties=properties, regions=[builder.region()])
        self.sequences[symbol] = sequence
        free = iter(body.args)
        returned = self._inline(calibration, [next(free) if v is None else v for v in fixed], qubits, builder)
        builder.create(pulse.ReturnOp, returned)
        for play in ops_under(body) if calibration.is_stretchy else ():
            shape = play.waveform.owner if isinstance(play, pulse.PlayOp) else None
            if isinstance(shape, pulse.WaveformOp) and constant_of(shape.operands[1]) == zero_of(timing.DURATION):
                fast_ir.erase(play)
        self._inline_calls(body, 0)
        name_frames(body, self.target)
        remove_dead_code(body)
        prologue = Prologue(body)
        require_words(body)
        clocks = FrameClocks(self.target, qubits)
        sequence.duration = IntAttr(clocks.time_body(body))
        sequence.qubits = ArrayAttr(map(IntAttr, clocks.qubits))
        remove_dead_code(body)
        return Specialized(symbol, prologue)

    def _inline(
        self, calibration: pulse.CalibrationOp, arguments: Sequence[Value], qubits: Sequence[int], builder: Builder
    ) -> list[Value]:
        cloner = Cloner()
        cloner.bind(calibration.body.block.args, [*arguments, *map(builder.physical, qubits)])
        return cloner.copy_body(calibration.body.block, builder)

    def _inline_calls(self, block: Block, depth: int) -> None:
        """A calibration that another one calls starts and ends on all its qubits at once."""
        for op in ops_under(block):
            if isinstance(op, classical.VariableOp):
                raise error_at(op, "this calibration still has variables; run promote-variables first")
            if not isinstance(op, CALIBRATED):
                continue
            if depth >= _DEEPEST_CALL:
                raise error_at(op, "this calibration calls itself")
            calibration, qubits, params = self.choose(op)
            builder = Builder.in_front_of(op)
            types = calibration.body.block.arg_types
            arguments = [as_argument(builder, constant_of(p) or p, t) for p, t in zip(params, types, strict=False)]
            held = [builder.physical(qubit) for qubit in qubits]
            builder.create(qasm.BarrierOp, held)
            inner = builder.nested()
            results = self._inline(calibration, arguments, qubits, inner)
            holder = builder.create(timing.ScopeOp, regions=[inner.yielding(results)])
            self._inline_calls(inner.block, depth + 1)
            values = splice(inner.block, op)
            fast_ir.erase(holder)
            builder.create(qasm.BarrierOp, held)
            replace(op, values)
