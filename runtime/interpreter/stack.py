"""The interpreter's stack frames and the addresses of its variables."""

from typing import Any

from xdsl.ir import Block, Operation, SSAValue

Cell = tuple[Operation, int]
"""The address of a variable: the op that created it, and the call depth at that time."""


class StackFrame:
    """A block that is running. The blocks of one call share their values."""

    __slots__ = ("iterations", "next_op", "owner", "values")

    def __init__(
        self, block: Block, owner: Operation, values: dict[SSAValue, Any], iterations: range = range(0)
    ) -> None:
        self.next_op = block.first_op
        self.owner = owner
        self.values = values
        self.iterations = iterations
        """The remaining values of the counter, if the block is the body of a `for` loop."""
