"""Collecting two-qubit blocks: the maximal runs of constant gates on one pair of qubits."""

from typing import NamedTuple

from qstrata.dialects.semantics.gates import Step
from qstrata.transforms.analysis.circuits import Item
from qstrata.transforms.analysis.wires import Wire
from qstrata.transforms.synthesis.linear import Linear


class PairBlock(NamedTuple):
    """A block starts and ends with a two-qubit gate. No other op acts on either wire between those."""

    wires: tuple[Wire, ...]
    members: list[int]

    def steps(self, items: list[Item]) -> tuple[Step, ...]:
        """Return the block's gates, renumbered to qubits 0 and 1."""
        first, found = self.wires[0], []
        for at in self.members:
            step = items[at].step
            assert step is not None
            qubit = int(step.qubits[0] != first)
            found.append(Step(step.name, step.params, (qubit,) if len(step.qubits) == 1 else (qubit, 1 - qubit)))
        return tuple(found)


def pair_blocks(items: list[Item], with_run_time: bool = False) -> list[PairBlock]:
    blocks: list[PairBlock] = []
    latest: dict[Wire, PairBlock] = {}
    since: dict[Wire, list[int]] = {}
    for at, (_, wires, step) in enumerate(items):
        if (
            step is None
            or len(step.qubits) > 2
            or (step.params and not with_run_time and Linear in map(type, step.params))
        ):
            for wire in list(latest) if wires is None else wires:
                latest.pop(wire, None)
        elif len(step.qubits) == 1:
            since.setdefault(step.qubits[0], []).append(at)
        else:
            first, second = step.qubits
            between = [*since.pop(first, ()), *since.pop(second, ())]
            if (block := latest.get(first)) is not None and block is latest.get(second):
                block.members.extend([*between, at])
            else:
                blocks.append(block := PairBlock(step.qubits, [at]))
                latest[first] = latest[second] = block
    return blocks
