"""The isolate-stretches pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.transforms.scheduling.scopes import isolate_stretches


@dataclass(frozen=True)
class IsolateStretches(ModulePass):
    """Put each block that uses a stretch in a scope, and give each of its branches, loops and calls a nested scope.

    Expects the program as the front end produces it. Leaves every use of a stretch directly inside a `timing.box` or a
    `timing.scope`. Inlining and unrolling copy those whole, so no later pass changes what a stretch means. A statement
    that can leave the block early ends the scope. A multi-qubit gate next to a stretch also gets a scope if the target
    will have to decompose it, so that it is still timed as one op.

        timing.delay[%g] %q; func.call @f(%r)    ->    timing.scope { timing.delay[%g] %q; timing.scope { func.call } }
    """

    name = "isolate-stretches"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        isolate_stretches(op)
