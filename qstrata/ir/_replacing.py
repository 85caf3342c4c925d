"""Replacing ops in a host's pattern, with nothing of the source lost."""

from collections.abc import Sequence

from xdsl.dialects.builtin import UnknownLoc
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter
from xdsl.rewriter import InsertPoint

from qstrata.dialects.ir.annotations import hand_down
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import is_pure


def _listed(ops: Operation | Sequence[Operation]) -> list[Operation]:
    return [ops] if isinstance(ops, Operation) else list(ops)


def replace(
    rewriter: PatternRewriter,
    old: Operation | Sequence[Operation],
    new: Operation | Sequence[Operation] = (),
    results: Sequence[SSAValue] | None = None,
) -> None:
    """Put new ops where the last old one stands, with the location of the first and the annotations of all.

    `results` replace those of the old ops, and are by default those of the last new op.
    """
    replaced, built = _listed(old), _listed(new)
    outdated = [result for op in replaced for result in op.results]
    if results is None:
        results = built[-1].results if built and outdated else ()
    if len(results) != len(outdated):
        raise error_at(replaced[0], f"{len(outdated)} results are replaced by {len(results)}")
    for op in built:
        for inner in op.walk():
            if isinstance(inner.location, UnknownLoc):
                inner.location = replaced[0].location
        for original in () if is_pure(op) else replaced:
            hand_down(original, op)
    rewriter.insert(built, InsertPoint.before(replaced[-1]))
    for result, value in zip(outdated, results, strict=True):
        rewriter.replace_all_uses_with(result, value)
    for op in reversed(replaced):
        rewriter.erase(op)
