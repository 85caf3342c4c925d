"""The lower-exits pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import classical, pulse
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.traversal import is_declaration, program_ops
from qstrata.transforms.normalize.exits import lower_ends, lower_loop_exits, lower_returns


@dataclass(frozen=True)
class LowerExits(ModulePass):
    """Turn `break`, `continue`, `end` and the early `return` of a calibration into flags and branches.

    Expects subroutines to be inlined. Leaves blocks that exit only at their ends, so routing, scheduling and the
    controllers need to handle nothing else. The flags are variables.

        classical.if %c { classical.continue }    ->    classical.if %c { } else { qasm.gate x %q }
        qasm.gate x %q
    """

    name = "lower-exits"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        block = op.body.block
        lower_loop_exits(block)
        for routine in ops_in(block):
            if type(routine) is pulse.CalibrationOp:
                lower_returns(routine, [value.type for value in routine.returned], pulse.ReturnOp)
        if ends := [end for end in program_ops(block) if isinstance(end, classical.EndOp)]:
            ops = ops_in(block)
            declared = [first for first in ops if is_declaration(first) or isinstance(first, classical.VariableOp)]
            fast_ir.move(dict.fromkeys(declared + ops), block)
            lower_ends(block, ends)
