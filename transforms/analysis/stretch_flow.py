"""Which values depend on a stretch, through arithmetic, variables, control flow and calls."""

from collections.abc import Iterator

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, timing
from qstrata.dialects.classical.control import LoopExit, enclosing_loop
from qstrata.dialects.ir.fast_ir import blocks_of, ops_under
from qstrata.transforms.analysis.call_graph import symbol_of


def _carried(construct: Operation, from_the_end: int) -> Iterator[SSAValue]:
    """Yield every SSA value that stands for one value that a construct carries or returns."""
    if from_the_end >= -len(construct.results):
        yield construct.results[from_the_end]
        yield from (block.args[from_the_end] for block in blocks_of(construct) if block.args)


def stretchy_values(module: ModuleOp) -> set[SSAValue]:
    return values_from(module, (timing.StretchOp,))


def values_from(module: ModuleOp, kinds: tuple[type[Operation], ...]) -> set[SSAValue]:
    """Return the values and variables that may depend on the result of an op of the given classes."""
    ops = ops_under(module.body.block)
    found: set[SSAValue] = {op.results[0] for op in ops if type(op) in kinds}
    functions = {symbol_of(op): op for op in ops if op.name == "func.func"} if found else {}

    def reached(user: Operation, index: int) -> Iterator[SSAValue]:
        from_the_end = index - len(user.operands)
        if type(user) is timing.DelayOp:
            return
        if isinstance(user, classical.StoreOp):
            yield user.variable
        elif isinstance(user, classical.ForOp | classical.WhileOp):
            yield from _carried(user, from_the_end)
        elif isinstance(user, classical.YieldOp | classical.ConditionOp | LoopExit):
            construct = enclosing_loop(user) if isinstance(user, LoopExit) else user.parent_op()
            assert construct is not None
            yield from _carried(construct, from_the_end)
        elif user.name in ("func.return", classical.ReturnOp.name):
            names = {name for name, function in functions.items() if function.is_ancestor(user)}
            yield from (op.results[index] for op in ops if op.name == "func.call" and symbol_of(op) in names)
        elif user.name == "func.call":
            yield from (block.args[index] for block in blocks_of(functions[symbol_of(user)])[:1])
        elif not user.regions:
            yield from user.results

    pending = list(found)
    while pending:
        for use in pending.pop().uses:
            fresh = set(reached(use.operation, use.index)) - found
            found |= fresh
            pending += fresh
    return found


def lengths_show_in_results(module: ModuleOp) -> bool:
    """Whether a `durationof`, or the length of a box, does more than set delays."""
    owners = (value.owner for value in values_from(module, (timing.DurationOfOp, timing.BoxLengthOp)))
    return any(
        isinstance(op, timing.RatioOp) or (isinstance(op, classical.VariableOp) and op.output is not None)
        for op in owners
    )
