"""The fold-constants pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.folding import folding_patterns
from qstrata.transforms.support.loops import may_hold_exits
from qstrata.transforms.support.rewriting import Sweep


@dataclass(frozen=True)
class FoldConstants(ModulePass):
    """Compute what is known at compile time, and remove what nothing uses.

    Expects variables to be promoted, or it sees little. Leaves every result the same to the bit. An
    operation that can fault stays even when unused; a fault that every shot would meet is an error now.

        %a = arith.mulf %half, %pi; qasm.gate rz(%a) %q    ->    qasm.gate rz(1.5707963267948966) %q
    """

    name = "fold-constants"

    @may_hold_exits.remembered()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        Sweep(folding_patterns()).run(op.body.block)
        remove_dead_code(op.body.block)
