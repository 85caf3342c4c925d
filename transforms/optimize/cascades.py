"""Remove two-qubit blocks that entangle nothing, then the neighbours that merge into such a block."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qstrata.dialects.semantics.gates import Matrix2, Step, adjoint2, matrix2, multiply2
from qstrata.dialects.semantics.matrices import Matrix
from qstrata.transforms.analysis.circuits import Item
from qstrata.transforms.analysis.two_qubit_blocks import PairBlock
from qstrata.transforms.analysis.wires import Wire
from qstrata.transforms.synthesis import two_qubit
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.one_qubit import IDENTITY, euler_angles


class Collapse(NamedTuple):
    """Blocks that are replaced by one-qubit gates, at the position where the last of them ends."""

    block: PairBlock
    steps: list[Step]
    infidelity: float


@dataclass
class _Chain:
    """Consecutive blocks on one pair of qubits, with only one-qubit gates left between them."""

    block: PairBlock
    before: list[Matrix2]
    """For each wire, the product of the one-qubit gates since the previous chain."""
    between: list[Matrix2]
    unitary: Matrix | None = None


def _as_steps(matrices: Sequence[Matrix2]) -> list[Step]:
    return [Step("U", euler_angles(matrix), (at,)) for at, matrix in enumerate(matrices)]


def collapses(items: list[Item], blocks: list[PairBlock], suspects: Container[int], tolerance: float) -> list[Collapse]:
    """Find the blocks that collapse, in one sweep however deeply they nest. Return none if no blocks merge.

    `suspects` holds the last member of each block that may entangle nothing by itself.
    """
    ends, inside = {block.members[-1]: block for block in blocks}, {at for block in blocks for at in block.members}
    stacks, since = dict[Wire, list[_Chain]](), dict[Wire, Matrix2]()
    found, have_met = list[Collapse](), False
    for at, (_, wires, step) in enumerate(items):
        if at not in inside:
            if step is not None and len(step.qubits) == 1 and Linear not in map(type, step.params):
                wire = step.qubits[0]
                since[wire] = multiply2(matrix2(step.name, step.params), since.get(wire, IDENTITY))
            else:
                for wire in list(stacks) if wires is None else wires:
                    stacks.pop(wire, None)
        if (block := ends.get(at)) is None:
            continue
        first, second = (stacks.setdefault(wire, []) for wire in block.wires)
        if first and second and (chain := first[-1]) is second[-1]:
            have_met, block = True, block._replace(wires=chain.block.wires)
            loose = [since.pop(wire, IDENTITY) for wire in block.wires]
            earlier = two_qubit.unitary_of(chain.block.steps(items)) if chain.unitary is None else chain.unitary
            chain.unitary = two_qubit.unitary_of([*_as_steps(loose), *block.steps(items)]) @ earlier
            chain.between = list(map(multiply2, loose, chain.between))
            chain.block.members.extend(block.members)
        else:
            loose = [since.pop(wire, IDENTITY) for wire in block.wires]
            chain = _Chain(PairBlock(block.wires, list(block.members)), loose, [IDENTITY, IDENTITY])
            first.append(chain)
            second.append(chain)
            if at not in suspects:
                continue
            chain.unitary = two_qubit.unitary_of(block.steps(items))
        count, infidelity = two_qubit.fewest(two_qubit.sizes_of(chain.unitary).tolist(), "cx", tolerance)
        if not count:
            whole = [matrix2(name, params) for name, params, _ in two_qubit.with_count(chain.unitary, "cx", 0)]
            rest = list(map(multiply2, whole, map(adjoint2, chain.between)))
            found.append(Collapse(chain.block, _as_steps(rest), infidelity))
            since.update(zip(block.wires, map(multiply2, whole, chain.before), strict=True))
            del first[-1], second[-1]
    return found if have_met else []
