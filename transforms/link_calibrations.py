"""The link-calibrations pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, pulse, qasm
from qstrata.dialects.builder import Builder
from qstrata.dialects.fast_ir import operands_of, ops_in
from qstrata.dialects.faults import Fault
from qstrata.dialects.locations import error_at
from qstrata.dialects.semantics import Constant, Value
from qstrata.target.embedding import target_of
from qstrata.transforms.linking.arguments import as_argument
from qstrata.transforms.linking.specialization import CALIBRATED, Specializer
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.wires import program_ops, qubit_operands


def _callee(op: Operation, specializer: Specializer) -> tuple[pulse.CalleeAttr, list[Value]]:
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


@dataclass(frozen=True)
class LinkCalibrations(ModulePass):
    """Replace each gate, measurement and reset with a call to a timed pulse sequence.

    Expects native gates on physical qubits. A calibration is chosen as the program's before the target's,
    then by most qubits fixed, most parameters fixed, inline before included, and the first. It is
    specialised once and called many times: a phase stays an argument, rounded to the calibration's
    precision. Leaves no calibrations. On a target with no pulses it does nothing.

        qasm.gate rz(1.5707963267948966) %p0    ->    pulse.call @rz.0(0xc0000000) %p0
    """

    name = "link-calibrations"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        target, calibrations = target_of(op), Calibrations(op)
        if target.family is None:
            if calibrations.ops:
                raise error_at(calibrations.ops[0], f"'{target.name}' has no ports, so it cannot play calibrations")
            return
        specializer = Specializer(op, target, calibrations)
        linked: dict[object, pulse.CalleeAttr] = {}
        for gate in program_ops(op.body.block):
            if type(gate) not in CALIBRATED:
                continue
            operands = operands_of(gate)
            key = (gate.call if type(gate) is qasm.GateOp else gate.name, operands)
            if (callee := linked.get(key)) is None:
                callee, words = _callee(gate, specializer)
                if words or len(qubit_operands(gate)) < len(operands):
                    gate.operands = [*map(Builder.in_front_of(gate).materialize, words), *qubit_operands(gate)]
                else:
                    linked[key] = callee
            fast_ir.retype(gate, pulse.CallOp, {"sequence": callee})
        for definition in ops_in(op.body.block):
            if type(definition) in (pulse.CalibrationOp, qasm.DefineOp, qasm.OpaqueOp):
                fast_ir.erase(definition)
        remove_dead_code(op.body.block)
