"""Leaving the checks on the size of run-time angles out of a circuit's text."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from qstrata.dialects import classical
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import operands_of, ops_under
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.ir.values import is_pure
from qstrata.dialects.semantics.large_angles import ANGLE_TOO_LARGE


def _checks_in(module: ModuleOp) -> list[Operation]:
    ops = ops_under(module.body.block)
    return [op for op in ops if type(op) is classical.AssertOp and text_of(op.message) == ANGLE_TOO_LARGE]


def without_angle_checks(module: ModuleOp) -> ModuleOp:
    """Other tools cannot read a branch on a parameter, and a compile of the text puts the checks back."""
    if not _checks_in(module):
        return module
    module = fast_ir.clone(module)
    unused = _checks_in(module)
    while unused:
        op = unused.pop()
        feeders = dict.fromkeys(value.owner for value in operands_of(op))
        fast_ir.erase(op)
        for feeder in feeders:
            if isinstance(feeder, Operation) and is_pure(feeder) and feeder.results[0].first_use is None:
                unused.append(feeder)
    return module
