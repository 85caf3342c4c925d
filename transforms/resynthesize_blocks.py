"""The resynthesize-blocks pass."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir
from qstrata.dialects.gates import GATES, Step
from qstrata.dialects.limits import DEFAULT_TOLERANCE
from qstrata.target.embedding import target_of
from qstrata.target.model import Target
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.circuits import LIKE_CX, Item, emit, items_of, losing_phase, qubits_by_wire
from qstrata.transforms.support.pair_blocks import PairBlock, pair_blocks
from qstrata.transforms.support.relabelling import can_relabel_after
from qstrata.transforms.support.tolerance import spend, tolerance_in
from qstrata.transforms.support.wires import program_blocks
from qstrata.transforms.synthesis.one_qubit import Basis, is_multiple
from qstrata.transforms.synthesis.steps import on, on_qubits


class _Task(NamedTuple):
    steps: tuple[Step, ...]
    cost: int
    may_swap: bool
    loses_phase: bool


def _entangler(target: Target) -> str | None:
    """The gate to count. None if the target lacks the rotations that resynthesis needs."""
    names = set(target.gate_names)
    if not Basis(names).is_universal and target.platform is None:
        return None
    if "rzz" in names and (target.is_uniform or names.isdisjoint(LIKE_CX)):
        return "rzz"
    return "iswap" if "iswap" in names and names.isdisjoint(LIKE_CX) else "cx"


def _cost(name: str, entangler: str, target: Target) -> int:
    if name in target.gate_names:
        return 1
    if name in ("swap", "iswap"):
        return 3 if name == "swap" else 2
    return 1 if entangler == "rzz" or (entangler == "cx" and name in LIKE_CX) else 2


def _cheaper(tasks: list[_Task], entangler: str, tolerance: float) -> dict[_Task, tuple[list[Step], float]]:
    """For each task that has one: a circuit with fewer entangling gates, and its infidelity."""
    import numpy as np

    from qstrata.transforms.synthesis import two_qubit

    ways: list[tuple[_Task, bool]] = []
    unitaries: list[Any] = []
    for task in tasks:
        unitary = two_qubit.unitary_of(task.steps)
        forms = [(unitary, False), *[(two_qubit.then_swap(unitary), True)] * task.may_swap]
        if task.loses_phase:
            forms.append((two_qubit.easing_diagonal(unitary)[:, None] * unitary, False))
        ways += ((task, swaps) for _, swaps in forms)
        unitaries += (form for form, _ in forms)
    best: dict[_Task, tuple[int, float, int]] = {}
    for at, sizes in enumerate(two_qubit.sizes_of(np.array(unitaries)).tolist()):
        task, (count, infidelity) = ways[at][0], two_qubit.fewest(sizes, entangler, tolerance)
        if count < best.get(task, (task.cost,))[0]:
            best[task] = count, infidelity, at
    return {
        task: ([*two_qubit.with_count(unitaries[at], entangler, count), *[on("swap", 0, 1)] * ways[at][1]], infidelity)
        for task, (count, infidelity, at) in best.items()
    }


def _is_lone_cx(pair: PairBlock, items: list[Item]) -> bool:
    step = items[pair.members[0]].step
    return len(pair.members) == 1 and step is not None and (step.name in LIKE_CX or step.name == "swap")


def _is_clifford(steps: list[Step]) -> bool:
    """Only such a circuit is sure to be made of gates of fixed angles."""

    def is_so(theta: float, phi: float, lam: float) -> bool:
        angles = [phi, lam]
        if is_multiple(theta, math.pi, 1e-13):
            # At a pole, only their sum or their difference shows.
            angles = [phi + lam if is_multiple(theta, math.tau, 1e-13) else phi - lam]
        return all(is_multiple(angle, math.pi / 2, 1e-13) for angle in (theta, *angles))

    return all(step.name == "U" and is_so(*step.params) for step in steps if step.params)


@dataclass(frozen=True)
class ResynthesizeBlocks(ModulePass):
    """Rewrite each run of constant gates on one pair of qubits with the fewest entangling gates, if that is fewer.

    Expects a target, and gates on at most two qubits. It counts `rzz` or `iswap` if the target has those, and
    otherwise `cx`. A block may be off by `tolerance`, except in a loop, and by a diagonal gate where only
    measurements follow. With `relabel`, on a target where all qubits are coupled, it may end in a swap that
    absorb-swaps will remove. The method is the KAK decomposition of Kraus and Cirac (2001), and the time is linear.

        cx %a, %b; rz(0.3) %b; cx %a, %b; swap %a, %b    ->    three cx, with U gates between
    """

    name = "resynthesize-blocks"
    tolerance: float | int = DEFAULT_TOLERANCE
    relabel: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        target, kept = target_of(op), Calibrations(op).own
        if (entangler := _entangler(target)) is None or not kept.isdisjoint((entangler, "U")):
            return
        costs = {name: _cost(name, entangler, target) for name, gate in GATES.items() if gate.qubits == 2}
        for block in program_blocks(op.body.block):
            items, tolerance = items_of(block, kept), tolerance_in(block, self.tolerance)
            pairs = [(pair, pair.steps(items)) for pair in pair_blocks(items) if not _is_lone_cx(pair, items)]
            if not pairs:
                continue
            may_swap = self.relabel and block is op.body.block and target.couplings is None
            free, lost = can_relabel_after(op, items) if may_swap else None, losing_phase(block, kept)
            tasks = [
                _Task(
                    steps,
                    sum([costs.get(s.name, 0) for s in steps]),
                    bool(free and free[last]),
                    all(lost.get(items[last].op, [0])),
                )
                for pair, steps in pairs
                for last in pair.members[-1:]
            ]
            better = _cheaper(list(dict.fromkeys(tasks)), entangler, tolerance)
            if target.platform is not None and (
                target.platform.instruction_set or not Basis(target.gate_names).is_universal
            ):
                better = {task: found for task, found in better.items() if _is_clifford(found[0])}
            for (pair, _), task in zip(pairs, tasks, strict=True):
                if task in better:
                    last_item = items[pair.members[-1]]
                    emit(on_qubits(better[task][0], pair.wires), qubits_by_wire(last_item), last_item.op)
                    for at in pair.members:
                        fast_ir.erase(items[at].op)
            spend(op, [better[task][1] for task in tasks if task in better])
