"""Making a sequence from a calibration, once for each set of qubits and of arguments that shape its pulses."""

from typing import NamedTuple

from xdsl.dialects.builtin import ArrayAttr, IntAttr, ModuleOp, StringAttr
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import operands_of, ops_under
from qstrata.dialects.ir.values import Constant, Value, primitive_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.calibration.arguments import Prologue
from qstrata.transforms.calibration.bodies import Bodies
from qstrata.transforms.calibration.built_in_pulses import BuiltInPulses
from qstrata.transforms.calibration.frame_clocks import FrameClocks
from qstrata.transforms.calibration.overlaps import refuse_drive_in_readout
from qstrata.transforms.calibration.results import Epilogue

_MAX_DEPTH = 3

Fixed = tuple[Constant | None, ...]
"""For each argument: its constant value, or None if it stays an argument of the sequence."""
Known = tuple[tuple[str, Constant], ...]
"""The shared variables whose values are constants."""


class Specialized(NamedTuple):
    symbol: str
    prologue: Prologue
    epilogue: Epilogue
    shared: tuple[tuple[str, bool], ...]
    """The variables that the sequence takes after its arguments, each as its label and whether it is an input."""


def _is_more_than_phases(calibration: pulse.CalibrationOp, calibrations: Calibrations, depth: int = 0) -> bool:
    """Whether an argument affects anything but a phase. If so, the sequence is specialised to its constant value."""
    reached: set[SSAValue] = {argument for argument in calibration.body.block.args if argument.type != qasm.QUBIT}
    for op in ops_under(calibration.body.block):
        if not reached.isdisjoint(operands_of(op)):
            if isinstance(op, qasm.GateOp) and depth < _MAX_DEPTH and not op.call.modifiers:
                callees = calibrations.of_gate(op.call.name)
                if not callees or any(
                    set(callee.pattern.data.params) - {None} or _is_more_than_phases(callee, calibrations, depth + 1)
                    for callee in callees
                ):
                    return True
            elif not primitive_of(op) and not isinstance(op, pulse.ShiftPhaseOp | pulse.SetPhaseOp):
                return True
            reached.update(op.results)
    return False


class Specializer:
    def __init__(self, module: ModuleOp) -> None:
        calibrations, self.top = Calibrations(module), module.body.block
        self.bodies, self.first_op = Bodies(module, calibrations), self.top.first_op
        self.takes_values = {op: op.is_stretchy or _is_more_than_phases(op, calibrations) for op in calibrations.ops}
        self.built_in_pulses = BuiltInPulses(calibrations)
        self._made: dict[tuple[Operation, tuple[int, ...], Fixed, Known], Specialized] = {}
        self.sequences = {op.sym_name.data: op for op in self.top.ops if isinstance(op, pulse.SequenceOp)}

    def sequence_for(
        self, calibration: pulse.CalibrationOp, qubits: tuple[int, ...], fixed: Fixed, known: Known
    ) -> Specialized:
        key = calibration, qubits, fixed, known
        if key not in self._made:
            self._made[key] = self._specialize(*key)
        return self._made[key]

    def _symbol(self, gate: str, qubits: tuple[int, ...]) -> str:
        symbol = f"{gate}.{'_'.join(map(str, qubits))}"
        return f"{symbol}.{len(self.sequences)}" if symbol in self.sequences else symbol

    def _specialize(
        self, calibration: pulse.CalibrationOp, qubits: tuple[int, ...], fixed: Fixed, known: Known
    ) -> Specialized:
        gate, types = calibration.pattern.data.gate, calibration.body.block.arg_types
        outer = Builder(self.top, calibration.location, self.first_op)
        builder = outer.nested([type_ for type_, value in zip(types, fixed, strict=False) if value is None])
        body, symbol = builder.block, self._symbol(gate, qubits)
        # The body joins the module first, so that an error in it can quote its source.
        properties = {"sym_name": StringAttr(symbol), "gate": StringAttr(gate)}
        sequence = self.sequences[symbol] = outer.create(pulse.SequenceOp, (), (), properties, [builder.region()])
        free, taken = iter(body.args), dict[tuple[str, bool], SSAValue]()

        def share(read: pulse.SharedOp) -> Value:
            key = read.label.data, read.is_input is not None
            if not key[1] and key[0] in dict(known):
                return dict(known)[key[0]]
            return taken.get(key) or taken.setdefault(key, body.insert_arg(read.result.type, len(body.args)))

        arguments = [next(free) if value is None else value for value in fixed]
        builder.create(pulse.ReturnOp, self.bodies.copy(calibration, arguments, qubits, builder))
        self.bodies.prepare(calibration, body, qubits, share)
        self.built_in_pulses.note(sequence, self.bodies.played)
        epilogue = Epilogue(body)
        remove_dead_code(body)
        prologue = Prologue(body)
        clocks = FrameClocks(self.bodies.frames, body, qubits)
        sequence.duration = IntAttr(clocks.run())
        refuse_drive_in_readout(body, self.bodies.frames)
        sequence.qubits = ArrayAttr(map(IntAttr, clocks.qubits))
        remove_dead_code(body)
        return Specialized(symbol, prologue, epilogue, tuple(taken))
