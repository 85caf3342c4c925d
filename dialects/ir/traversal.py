"""Walking the ops that a program runs, which leaves out the bodies of its definitions."""

from enum import Enum, auto

from xdsl.ir import Block, Operation

from qstrata.dialects.ir.fast_ir import blocks_of, ops_in
from qstrata.dialects.ir.traits import Declaration, Definition, has_trait

KNOWN_DIALECTS = frozenset("qasm classical timing pulse controller arith math func".split())


def is_definition(op: Operation) -> bool:
    return has_trait(op, Definition) or op.name == "func.func"


def is_declaration(op: Operation) -> bool:
    return has_trait(op, Declaration) or op.name == "func.func"


def is_foreign(op: Operation) -> bool:
    """Whether it is of a host's dialect. Only its traits, its operands and its regions say what it does."""
    return op.name.partition(".")[0] not in KNOWN_DIALECTS and op.name != "builtin.module"


def program_blocks(block: Block) -> list[Block]:
    """A block and those inside it, outermost first, without the bodies of gates and calibrations."""
    blocks = [block]
    for outer in blocks:
        blocks += (
            inner for op in ops_in(outer) if op.regions and not has_trait(op, Definition) for inner in blocks_of(op)
        )
    return blocks


class Scope(Enum):
    """The part of a module in which a rewrite holds."""

    EVERYWHERE = auto()
    SUBROUTINES = auto()
    """The program and its subroutines. In the body of a gate or a calibration, a global phase would matter."""
    PROGRAM = auto()
    """What the module itself runs."""

    def enters(self, op: Operation) -> bool:
        if self is Scope.PROGRAM:
            return not is_definition(op)
        return self is Scope.EVERYWHERE or not has_trait(op, Definition)

    def holds(self, op: Operation) -> bool:
        owner = None if self is Scope.EVERYWHERE else op.parent_op()
        while owner is not None and self.enters(owner):
            owner = owner.parent_op()
        return owner is None

    def ops_in(self, block: Block) -> list[Operation]:
        """At every depth, and in order."""
        ops: list[Operation] = []
        self._add_ops(block, ops)
        return ops

    def _add_ops(self, block: Block, ops: list[Operation]) -> None:
        for op in ops_in(block):
            if not op.regions:
                ops.append(op)
            elif self.enters(op):
                ops.append(op)
                for inner in blocks_of(op):
                    self._add_ops(inner, ops)


def program_ops(block: Block) -> list[Operation]:
    """The ops that a block runs, at every depth and in order, without those of definitions."""
    return Scope.PROGRAM.ops_in(block)
