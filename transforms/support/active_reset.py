"""The built-in reset as ops of the program, for calibrations that cannot be played inside one sequence."""

from xdsl.dialects.builtin import i1

from qstrata.dialects import classical, fast_ir, qasm
from qstrata.dialects.builder import Builder
from qstrata.dialects.directives import inherit_annotations


def expand_reset(reset: qasm.ResetOp) -> tuple[qasm.MeasureOp, qasm.GateOp]:
    """Replace a reset with `if (measure q) x q;`, and give the measurement and the flip."""
    builder = Builder.in_front_of(reset)
    measure, excited = builder.create(qasm.MeasureOp, [reset.qubit], [i1]), builder.nested()
    flip = excited.plain_gate(qasm.GateCall("x"), [reset.qubit])
    builder.create(classical.IfOp, measure.results, regions=[excited.yielding(), builder.nested().yielding()])
    inherit_annotations(measure, reset)
    fast_ir.erase(reset)
    return measure, flip
