"""The isolate-stretches pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.transforms.scheduling.scopes import isolate_stretches


@dataclass(frozen=True)
class IsolateStretches(ModulePass):
    """Put each block that uses a stretch in a scope, and each of its branches, loops and calls in one of their own.

    Expects the program as the front end gives it. Leaves every use of a stretch directly inside a
    `timing.box` or a `timing.scope`, which inlining and unrolling copy whole, so that no later pass
    changes what a stretch means. A statement that can leave the block early ends the scope. A gate on several qubits
    that borders a stretch, and that the target will have to decompose, gets a scope too, and so stays one step.

        timing.delay[%g] %q; func.call @f(%r)    ->    timing.scope { timing.delay[%g] %q; timing.scope { func.call } }
    """

    name = "isolate-stretches"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        isolate_stretches(op)
