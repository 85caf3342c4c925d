"""Which measurements feed back into a pulse, and which ops depend on them."""

from xdsl.ir import Operation

from qstrata.dialects import classical, pulse
from qstrata.dialects.ir.constructs import construct_of
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.traits import ActsOnQubits, OnFrame, has_trait
from qstrata.transforms.analysis.backward_slices import slice_behind
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER, all_read, instructions_of
from qstrata.transforms.analysis.distribution import Distribution


class Feedback:
    def __init__(self, distribution: Distribution) -> None:
        feeds = slice_behind(
            value for value, holders in distribution.holders.items() if set(holders) - {GLOBAL_CONTROLLER}
        )
        measured = [value for value in feeds if has_trait(construct_of(value), ActsOnQubits)]
        owners = (value.owner for value in measured if isinstance(value.owner, Operation))
        self.senders = {qubit for op in owners for qubit in distribution.footprint(op).qubits}
        """The qubits whose results reach a local controller."""
        for sequence in distribution.sequences.values():
            acting = (op for op in instructions_of(sequence.body.block) if has_trait(op, OnFrame))
            if any(distribution.flow.home_of(value) is not None for op in acting for value in all_read(op)):
                self.senders.update(qubit.data for qubit in sequence.qubits)
        self._measured = set(measured)
        for value in measured:
            measured += (fed for fed in feeds[value] if fed not in self._measured)
            self._measured.update(feeds[value])

    def steers(self, op: Operation) -> bool:
        return isinstance(op, classical.IfOp | pulse.CallOp) and not self._measured.isdisjoint(operands_of(op))
