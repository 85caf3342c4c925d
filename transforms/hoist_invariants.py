"""The hoist-invariants pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, timing
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.semantics import is_constant_op, primitive_of
from qstrata.transforms.support.constructs import block_of
from qstrata.transforms.support.loops import has_exits, is_counted, may_hold_exits
from qstrata.transforms.support.wires import is_definition


def _hoist_within(block: Block) -> None:
    for op in ops_in(block):
        if not op.regions or is_definition(op):
            continue
        for inner in blocks_of(op):
            _hoist_within(inner)
        # Only from a block that is sure to run, since what moves may fault.
        if (is_counted(op) or isinstance(op, timing.Enclosure)) and not has_exits(op):
            body = op.regions[0].block
            for inner_op in ops_in(body):
                if is_constant_op(inner_op) or primitive_of(inner_op):
                    if not any(block_of(operand) is body for operand in operands_of(inner_op)):
                        fast_ir.move([inner_op], block, op)


@dataclass(frozen=True)
class HoistInvariants(ModulePass):
    """Compute before a box or a counted loop what does not depend on anything inside it.

    Expects variables to be promoted. A value from the global controller then travels once, and its
    latency is spent outside the box or the loop.

        for { %w = classical.to_angle %t; use(%w) }    ->    %w = classical.to_angle %t; for { use(%w) }
    """

    name = "hoist-invariants"

    @may_hold_exits.remembered()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        _hoist_within(op.body.block)
