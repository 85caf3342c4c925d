"""The promote-variables pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.transforms.normalize.promotion import Promotion


@dataclass(frozen=True)
class PromoteVariables(ModulePass):
    """Turn variables into SSA values, which branches and loops then carry.

    Expects the target to be attached, so that it reaches the calibrations too. Leaves no loads or stores, and a
    `classical.output` for each output wherever the shot can end. But outputs stay variables while a subroutine that
    holds an `end` is not inlined, and so does an array that is passed to one.

        classical.store %a, %v; %b = classical.load %v; use(%b)    ->    use(%a)
    """

    name = "promote-variables"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        Promotion(op.body.block).run()
