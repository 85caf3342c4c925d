"""The built-in active reset as ops of the program, for calibrations that cannot be played inside one sequence."""

from xdsl.dialects.builtin import i1

from qstrata.dialects import classical, qasm
from qstrata.dialects.ir.annotations import inherit_annotations
from qstrata.dialects.ir.builder import Builder


def build_active_reset(reset: qasm.ResetOp) -> tuple[qasm.MeasureOp, qasm.GateOp]:
    """Build `if (measure q) x q;` in front of a reset, and return the measurement and the X gate."""
    builder = Builder.in_front_of(reset)
    measure, excited = builder.create(qasm.MeasureOp, [reset.qubit], [i1]), builder.nested()
    flip = excited.plain_gate(qasm.GateCall("x"), [reset.qubit])
    builder.create(classical.IfOp, measure.results, regions=[excited.yielding(), builder.nested().yielding()])
    inherit_annotations(measure, reset)
    return measure, flip
