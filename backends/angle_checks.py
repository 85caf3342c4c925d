"""Removal of the range checks on run-time angles before a circuit is printed."""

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
    """Return the module, or a copy without its angle checks.

    Other tools cannot read a branch on a parameter, and compiling the printed text inserts the checks again.
    """
    if not _checks_in(module):
        return module
    module = fast_ir.clone(module)
    unused = _checks_in(module)
    while unused:
        op = unused.pop()
        producers = dict.fromkeys(value.owner for value in operands_of(op))
        fast_ir.erase(op)
        for producer in producers:
            if isinstance(producer, Operation) and is_pure(producer) and producer.results[0].first_use is None:
                unused.append(producer)
    return module
