"""The resynthesize-blocks pass."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.traversal import program_blocks
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.dialects.semantics.limits import DEFAULT_TOLERANCE
from qstrata.target.embedding import target_of
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import LIKE_CX, Item, items_of, qubits_by_wire, unobservable_phases
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.analysis.two_qubit_blocks import PairBlock, pair_blocks
from qstrata.transforms.optimize.relabelling import can_relabel_after
from qstrata.transforms.optimize.tolerance import spend, tolerance_in
from qstrata.transforms.rewriting.gates import emit_steps
from qstrata.transforms.synthesis.library import LIKE_RZZ
from qstrata.transforms.synthesis.one_qubit import Basis, is_multiple
from qstrata.transforms.synthesis.steps import on, on_qubits


class _Task(NamedTuple):
    steps: tuple[Step, ...]
    cost: int
    may_swap: bool
    loses_phase: bool


def _entangler(target: TargetModel) -> str | None:
    """Return the entangling gate to count, or None if the target lacks the rotations that resynthesis needs."""
    names = set(target.gate_names)
    if not Basis(names).is_universal and target.platform is None:
        return None
    if "rzz" in names and (target.is_uniform or names.isdisjoint(LIKE_CX)):
        return "rzz"
    if not names.isdisjoint(LIKE_CX):
        return "cx"
    has_ising_gate = target.platform is None and any(GATES[name].canonical in LIKE_RZZ for name in names & GATES.keys())
    return "iswap" if "iswap" in names else "rzz" if has_ising_gate else "cx"


def _cost(name: str, entangler: str, target: TargetModel) -> int:
    if name in target.gate_names:
        return 1
    if name in ("swap", "iswap"):
        return 3 if name == "swap" else 2
    return 1 if entangler == "rzz" or (entangler == "cx" and name in LIKE_CX) else 2


def _cheaper(tasks: list[_Task], entangler: str, tolerance: float) -> dict[_Task, tuple[list[Step], float]]:
    """Map each task that can be improved to a circuit with fewer entangling gates, and its infidelity."""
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


def _replace_block(pair: PairBlock, steps: list[Step], items: list[Item]) -> None:
    last = items[pair.members[-1]]
    emit_steps(on_qubits(steps, pair.wires), qubits_by_wire(last), last.op)
    for at in pair.members:
        fast_ir.erase(items[at].op)


def _is_clifford(steps: list[Step]) -> bool:
    """Only a Clifford circuit is sure to be expressible in fixed-angle basis gates."""

    def is_clifford_rotation(theta: float, phi: float, lam: float) -> bool:
        angles = [phi, lam]
        if is_multiple(theta, math.pi, 1e-13):
            # At a pole, only the sum or the difference of the two angles matters.
            angles = [phi + lam if is_multiple(theta, math.tau, 1e-13) else phi - lam]
        return all(is_multiple(angle, math.pi / 2, 1e-13) for angle in (theta, *angles))

    return all(step.name == "U" and is_clifford_rotation(*step.params) for step in steps if step.params)


@dataclass(frozen=True)
class ResynthesizeBlocks(ModulePass):
    """Resynthesise each two-qubit block of constant gates, if that saves entangling gates.

    Expects a target, and gates on at most two qubits. It counts `rzz` or `iswap` if those are basis gates, and
    otherwise `cx`. The new block may differ by an infidelity of `tolerance`, except in a loop, and by a diagonal gate
    where only measurements follow. With `relabel`, on a target with all-to-all coupling, it may end in a swap that
    absorb-swaps will remove. If a block entangles nothing, the blocks on either side of it merge. The method is the KAK
    decomposition of Kraus and Cirac (2001), and the time is linear.

        cx %a, %b; rz(0.3) %b; cx %a, %b; swap %a, %b    ->    three cx, with U gates between
    """

    name = "resynthesize-blocks"
    tolerance: float | int = DEFAULT_TOLERANCE
    relabel: bool = False

    def _rewrite(
        self, op: ModuleOp, block: Block, entangler: str, calibrated: frozenset[str], may_collapse: bool
    ) -> None:
        target, items, tolerance = target_of(op), items_of(block, calibrated), tolerance_in(block, self.tolerance)
        every_pair = pair_blocks(items)
        if not (pairs := [(pair, pair.steps(items)) for pair in every_pair if not _is_lone_cx(pair, items)]):
            return
        costs = {name: _cost(name, entangler, target) for name, gate in GATES.items() if gate.qubits == 2}
        may_swap = self.relabel and block is op.body.block and target.couplings is None
        free, lost = can_relabel_after(op, items) if may_swap else None, unobservable_phases(block, calibrated)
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
            better, may_collapse = {task: found for task, found in better.items() if _is_clifford(found[0])}, False
        changed = [(pair, *better[task]) for (pair, _), task in zip(pairs, tasks, strict=True) if task in better]
        vanishing = {pair.members[-1] for pair, steps, _ in changed if all(len(step.qubits) == 1 for step in steps)}
        collapsed = []
        if may_collapse and vanishing:
            from qstrata.transforms.optimize.cascades import collapses

            collapsed = collapses(items, every_pair, vanishing, tolerance)
        for pair, steps, _ in collapsed or changed:
            _replace_block(pair, steps, items)
        spend(op, [infidelity for _, _, infidelity in collapsed or changed])
        if collapsed:
            self._rewrite(op, block, entangler, calibrated, False)

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        calibrated = Calibrations(op).own
        if (entangler := _entangler(target_of(op))) is not None and calibrated.isdisjoint((entangler, "U")):
            for block in program_blocks(op.body.block):
                self._rewrite(op, block, entangler, calibrated, True)
