"""The resolve-durations pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import timing
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.rewriting import PatternDriver, replace
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.ir.values import Constant
from qstrata.transforms.normalize.folding import folding_patterns
from qstrata.transforms.scheduling.lengths import MEASURED
from qstrata.transforms.scheduling.scheduler import Scheduler


def measure_blocks(module: ModuleOp, policy: str) -> dict[Operation, Constant]:
    """Return the value of each `timing.duration_of` and `timing.box_length`."""
    asking = [op for op in program_ops(module.body.block) if isinstance(op, MEASURED)]
    if not asking:
        return {}
    scheduler, lengths = Scheduler(module, policy), dict[Operation, Constant]()
    for op in asking:
        if (known := scheduler.lengths.known(op.result)) is None:
            raise error_at(op, "this length depends on itself")
        lengths[op] = known
    scheduler.record_stretches()
    return lengths


@dataclass(frozen=True)
class ResolveDurations(ModulePass):
    """Replace each `durationof`, and each length of a box, with the time that its block takes.

    Expects the same as `schedule`, except that stretches may remain. A block is timed as compiled, including any swaps,
    and must not contain a wait of unknown length. The pass then folds what has become constant.

        %d = timing.duration_of { pulse.call @x.0() %p0 }    ->    %d = timing.constant "24ns"
    """

    name = "resolve-durations"
    policy: str = "alap"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        block = op.body.block
        asking = [inner for inner in program_ops(block) if isinstance(inner, MEASURED)]
        for length in asking:
            if isinstance(length, timing.BoxLengthOp) and length.box and length.box.duration is not None:
                replace(length, [length.box.duration])
        for measured, value in reversed(measure_blocks(op, self.policy).items()):
            replace(measured, [value])
        if asking:
            PatternDriver(folding_patterns()).run(block)
            remove_dead_code(block)
