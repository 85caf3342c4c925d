"""The space-signals pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.timing import set_slot, slot_of
from qstrata.target.embedding import target_of


@dataclass(frozen=True)
class SpaceSignals(ModulePass):
    """Open a schedule where two instructions of a platform would run together on one channel.

    Expects a schedule. Latencies can bring two instructions together, a trigger can outlast its instruction, and a
    generator that qubits share needs its buffer. All that starts later then moves by the same time, so a delay may
    grow; a box of fixed length may not. `instruction_set` is `cc-light` or `qumis`, and by default the platform's.
    With none, it does nothing.

        two `cz` of 8 cycles, whose trigger lasts 16    ->    the second starts at 17
    """

    name = "space-signals"
    instruction_set: str | None = None

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if self.instruction_set not in (None, "cc-light", "qumis"):
            raise Error(f"the instruction set is cc-light or qumis, not {self.instruction_set!r}")
        target = target_of(op)
        if target.platform is None or (chosen := self.instruction_set or target.platform.instruction_set) is None:
            return
        from qstrata.transforms.codegen.eqasm.spacing import space

        if (whole := slot_of(op)) is None:
            raise needs_pass(op, "this module has no times", "schedule")
        set_slot(op, 0, whole.duration + space(op.body.block, target, chosen))
