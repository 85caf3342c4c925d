"""The lower-pauli pass."""

from dataclasses import dataclass
from itertools import pairwise

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass
from xdsl.pattern_rewriter import PatternRewriter, PatternRewriteWalker, RewritePattern, op_type_rewrite_pattern

from pauli_compiler.dialect import RotateOp
from qstrata import ir
from qstrata.dialects.qasm import GateOp

_TO_Z_AND_BACK = {"X": ("h", "h"), "Y": ("sx", "sxdg"), "Z": ("id", "id")}


class ToLadder(RewritePattern):
    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: RotateOp, rewriter: PatternRewriter) -> None:
        turns = [(*_TO_Z_AND_BACK[axis], qubit) for axis, qubit in zip(op.axes.data, op.qubits, strict=True)]
        ladder = list(pairwise(op.qubits))
        gates = [GateOp(before, [qubit]) for before, _, qubit in turns]
        gates += [GateOp("cx", pair) for pair in ladder]
        gates.append(GateOp("rz", op.qubits[-1:], [op.angle]))
        gates += [GateOp("cx", pair) for pair in reversed(ladder)]
        gates += [GateOp(after, [qubit]) for _, after, qubit in turns]
        ir.replace(rewriter, op, gates)


@dataclass(frozen=True)
class LowerPauli(ModulePass):
    """Write each rotation as a ladder of CNOTs around an `rz`."""

    name = "lower-pauli"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        PatternRewriteWalker(ToLadder()).rewrite_module(op)
