"""Turning one gate, measurement or reset into a call to its sequence."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.dialects import fast_ir, pulse, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.fast_ir import operands_of
from qstrata.dialects.faults import Fault
from qstrata.dialects.locations import error_at
from qstrata.dialects.semantics import Constant, Value
from qstrata.target.embedding import target_of
from qstrata.transforms.linking.arguments import as_argument
from qstrata.transforms.linking.specialization import Specializer
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.wires import physical_qubits, qubit_operands


class Linker:
    def __init__(self, module: ModuleOp) -> None:
        self.specializer = Specializer(module, target_of(module), Calibrations(module))
        self._linked: dict[object, pulse.CalleeAttr] = {}

    def _callee(self, op: Operation) -> tuple[pulse.CalleeAttr, list[Value]]:
        specializer = self.specializer
        calibration, qubits, params = specializer.choose(op)
        builder = Builder.in_front_of(op)
        types = calibration.body.block.arg_types
        arguments = [as_argument(builder, param, type_) for param, type_ in zip(params, types, strict=False)]
        takes_values = specializer.takes_values[calibration]
        fixed = tuple([value if takes_values and isinstance(value, Constant) else None for value in arguments])
        symbol, prologue = specializer.sequence_for(calibration, qubits, fixed)
        passed = [value for value, constant in zip(arguments, fixed, strict=True) if constant is None]
        known = [value.value for value in passed if isinstance(value, Constant)]
        if len(known) == len(passed):
            try:
                return fast_ir.wrap_data(pulse.CalleeAttr, pulse.Callee(symbol, prologue.evaluate(known))), []
            except Fault as fault:
                raise error_at(op, f"in its calibration: {fault}") from None
        words = prologue.emit(builder, passed)
        callee = pulse.Callee(symbol, tuple(word.value if isinstance(word, Constant) else None for word in words))
        return pulse.CalleeAttr(callee), [word for word in words if not isinstance(word, Constant)]

    def _check_stretched(self, gate: Operation, callee: pulse.CalleeAttr, slot: timing.Slot) -> None:
        """Its time was given out before its pulses were known, so they must keep within it."""
        sequence = self.specializer.sequences[callee.data.symbol]
        if sequence.duration.data > slot.duration:
            raise error_at(
                gate, f"this gate has {slot.duration} dt, and its calibration takes {sequence.duration.data}"
            )
        if len(sequence.qubits) > len(physical_qubits(gate)):
            raise error_at(gate, "the calibration of a stretchy gate can act only on the qubits that it lists")
        if len(gate.operands) > len(sequence.qubits):
            raise error_at(gate, "the parameters of a stretchy gate must be known at compile time")

    def link(self, gate: Operation) -> None:
        operands = operands_of(gate)
        slot = timing.slot_of(gate) if timing.FILLS in gate.attributes else None
        key = (gate.call if type(gate) is qasm.GateOp else gate.name, operands, slot)
        if (callee := self._linked.get(key)) is None:
            callee, words = self._callee(gate)
            if slot is not None:
                self._check_stretched(gate, callee, slot)
            if words or len(qubit_operands(gate)) < len(operands):
                gate.operands = [*map(Builder.in_front_of(gate).materialize, words), *qubit_operands(gate)]
            else:
                self._linked[key] = callee
        fast_ir.retype(gate, pulse.CallOp, {"sequence": callee})
