"""The place-qubits pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import IntAttr, ModuleOp
from xdsl.passes import ModulePass

from qstrata.diagnostics import Error
from qstrata.dialects.locations import error_at
from qstrata.target.embedding import target_of
from qstrata.transforms.support.mapping import ProgramQubits
from qstrata.transforms.synthesis.placement import DoesNotFit, place


@dataclass(frozen=True)
class PlaceQubits(ModulePass):
    """Choose the physical qubit on which each virtual qubit starts.

    Expects a target, resolved qubits, and gates on at most two of them. It tries the plain order, then
    a perfect embedding, then `trials` greedy layouts, each refined by routing forward and backward.
    Physical qubits stay where they are named, as does a virtual one that is already placed.

        %q = qasm.qubit "q"    ->    %q = qasm.qubit "q" on 2
    """

    name = "place-qubits"
    trials: int = 2

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if self.trials < 0:
            raise Error(f"the trials of place-qubits cannot be negative, as {self.trials} is")
        target = target_of(op)
        qubits = ProgramQubits(op, target)
        if all(qubit.home is not None for qubit in qubits.virtual):
            return
        pinned = qubits.pinned | {n: q.home.data for n, q in enumerate(qubits.virtual) if q.home is not None}
        qubits.check_homes(target)
        neighbours = None if target.couplings is None else target.neighbours
        pairs = [pair for pair in map(qubits.pair_of, qubits.ops if neighbours else ()) if pair is not None]
        try:
            places = place(qubits.count, pairs, pinned, neighbours, target.qubits, self.trials)
        except DoesNotFit as fault:
            message = f"{fault} qubits must interact, and no connected part of '{target.name}' has room for them"
            raise error_at(qubits.virtual[0], message) from None
        for qubit, home in zip(qubits.virtual, places, strict=False):
            qubit.home = IntAttr(home)
