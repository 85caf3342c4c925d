"""The fold-constants pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.rewriting import Pattern, PatternPass
from qstrata.transforms.normalize.folding import folding_patterns


@dataclass(frozen=True)
class FoldConstants(PatternPass):
    """Fold constants, and remove dead code.

    Expects variables to be promoted, or it finds little to fold. Leaves every result the same to the bit. An op that
    can fail at run time stays even if it is unused. A run-time error that every shot would hit becomes a compile error.

        %a = arith.mulf %half, %pi; qasm.gate rz(%a) %q    ->    qasm.gate rz(1.5707963267948966) %q
    """

    name = "fold-constants"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        return folding_patterns()

    def finish(self, module: ModuleOp) -> None:
        remove_dead_code(module.body.block)
