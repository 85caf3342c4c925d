"""The fold-constants pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.rewriting import Pattern, PatternPass
from qstrata.transforms.normalize.folding import folding_patterns


@dataclass(frozen=True)
class FoldConstants(PatternPass):
    """Compute what is known at compile time, and remove what nothing uses.

    Expects variables to be promoted, or it sees little. Leaves every result the same to the bit. An
    operation that can fault stays even when unused; a fault that every shot would meet is an error now.

        %a = arith.mulf %half, %pi; qasm.gate rz(%a) %q    ->    qasm.gate rz(1.5707963267948966) %q
    """

    name = "fold-constants"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        return folding_patterns()

    def finish(self, module: ModuleOp) -> None:
        remove_dead_code(module.body.block)
