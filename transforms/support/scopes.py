"""Basic blocks, and the scopes that keep those with stretches whole."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.dialects import classical, fast_ir, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.fast_ir import ops_in
from qstrata.dialects.stretch_flow import stretchy_values
from qstrata.transforms.support.loops import has_exits
from qstrata.transforms.support.wires import is_declaration, program_blocks


def _ends_basic_block(op: Operation) -> bool:
    if not op.regions and op.next_op is not None:
        return op.name == "func.call"
    if isinstance(op, timing.Enclosure | timing.DurationOfOp):
        return has_exits(op)
    return op.has_trait(IsTerminator) or op.name == "func.call" or (bool(op.regions) and not is_declaration(op))


def basic_blocks(block: Block) -> list[list[Operation]]:
    runs: list[list[Operation]] = [[]]
    for op in ops_in(block):
        if _ends_basic_block(op):
            runs.append([])
        else:
            runs[-1].append(op)
    return runs


def _enclose(run: list[Operation], first_user: Operation) -> None:
    block, after = run[0].parent, run[-1].next_op
    assert block is not None
    builder = Builder(block, first_user.location, after)
    inner = builder.nested()
    stays = (classical.VariableOp, timing.StretchOp)
    fast_ir.move([op for op in run if not is_declaration(op) and not isinstance(op, stays)], inner.block)

    def is_outside(user: Operation) -> bool:
        return not inner.block.is_ancestor(user)

    for op in ops_in(inner.block):
        # Qubits are not passed through yields, so the ops that name them stay in front when they can.
        if isinstance(op, qasm.RegisterOp | qasm.SelectOp) or op.name == "arith.constant":
            if not any(inner.block.is_ancestor(operand.owner) for operand in op.operands):
                fast_ir.move([op], block, after)
    results = (result for op in ops_in(inner.block) for result in op.results)
    escaping: list[SSAValue] = [value for value in results if any(is_outside(use.operation) for use in value.uses)]
    scope = builder.create(timing.ScopeOp, (), [value.type for value in escaping], regions=[inner.yielding(escaping)])
    for value, result in zip(escaping, scope.results, strict=True):
        value.replace_uses_with_if(result, lambda use: is_outside(use.operation))


def isolate_stretches(module: ModuleOp) -> None:
    stretchy = stretchy_values(module)
    for block in program_blocks(module.body.block) if stretchy else ():
        runs = basic_blocks(block)
        if isinstance(block.parent_op(), timing.Enclosure) and len(runs) <= 2:
            continue
        for run in runs:
            users = (user for user in run if isinstance(user, timing.DelayOp | timing.BoxOp))
            if (first := next((user for user in users if user.duration in stretchy), None)) is not None:
                _enclose(run, first)
