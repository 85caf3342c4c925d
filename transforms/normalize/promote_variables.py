"""The promote-variables pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.transforms.normalize.promotion import Promotion


@dataclass(frozen=True)
class PromoteVariables(ModulePass):
    """Turn variables into SSA values, which branches and loops then carry, as LLVM's mem2reg does.

    Expects the target to be attached, so that its calibrations are promoted too. Leaves no loads or stores, and a
    `classical.output` for each output wherever the shot can end. There are two exceptions: outputs stay variables until
    every subroutine that contains an `end` is inlined, and an array stays one while it is passed to a subroutine.

        classical.store %a, %v; %b = classical.load %v; use(%b)    ->    use(%a)
    """

    name = "promote-variables"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        Promotion(op.body.block).run()
