"""What encloses a block, for the passes that rewrite blocks from the outermost inward."""

from collections.abc import Iterator
from contextlib import contextmanager

from xdsl.ir import Block

from qstrata.dialects import classical
from qstrata.dialects.ir.summaries import Summary
from qstrata.dialects.ir.traversal import is_foreign
from qstrata.transforms.analysis.wires import wires_inside


@Summary
def in_loop(block: Block) -> bool:
    """Whether a block may run more than once. A function or a host's region may."""
    owner = block.parent_op()
    if owner is None or isinstance(owner, classical.Loop) or is_foreign(owner) or owner.name == "func.func":
        return owner is not None
    return owner.parent is not None and in_loop(owner.parent)


@contextmanager
def outermost_first() -> Iterator[None]:
    """Cache summaries of nested ops, so each is walked once. The pass must rewrite `program_blocks` in order."""
    with wires_inside.remembered(), in_loop.remembered():
        yield
