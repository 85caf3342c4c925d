"""The lower-to-eqasm pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects.controller import listing_op
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.locations import error_at, first_location
from qstrata.target.embedding import target_of
from qstrata.target.platforms.model import CC_LIGHT, QUMIS
from qstrata.transforms.analysis.illegal_ops import refuse_host_instructions
from qstrata.transforms.codegen.eqasm.cc_light import CcLight
from qstrata.transforms.codegen.eqasm.qumis import Qumis
from qstrata.transforms.codegen.eqasm.space_signals import SpaceSignals


@dataclass(frozen=True)
class LowerToEqasm(ModulePass):
    """Replace a scheduled program by its listing for CC-Light or for QuMIS.

    Expects a platform and a schedule. `instruction_set` is `cc-light` or `qumis`, and by default the platform's. Each
    instruction is sent at its time, moved by its latency. For CC-Light it forms bundles, gives out mask registers, and
    computes what branches need in 32 registers. For QuMIS it merges the pulses and the markers of each cycle.

        qasm.gate x %p0 at 0; qasm.gate x %p1 at 0    ->    smis s0, {0, 1}; 1 x s0
    """

    name = "lower-to-eqasm"
    instruction_set: str | None = None

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        refuse_host_instructions(op)
        if (platform := (target := target_of(op)).platform) is None:
            raise error_at(op, f"eQASM needs an OpenQL platform as its target, and '{target.name}' is not one")
        chosen = self.instruction_set or platform.instruction_set or CC_LIGHT
        SpaceSignals(chosen).apply(ctx, op)
        stream = Qumis(op) if chosen == QUMIS else CcLight(op)
        stream.program()
        for old in reversed(fast_ir.ops_in(op.body.block)):
            fast_ir.erase(old)
        fast_ir.insert(listing_op(chosen, "main", stream.lines, first_location(op)), op.body.block)
