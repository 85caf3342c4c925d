"""The tasks that the router must run, and their packed form for the kernel."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from qstrata.transforms.mapping.search.engines import Engine
from qstrata.transforms.mapping.search.kernel import Plan

Pair = tuple[int, int]
Step = tuple[int, int, int]
"""A gate with its task, a swap with its nodes, or a bridge with its task and its middle node."""


class Task(NamedTuple):
    """A gate, or a run of gates, on a pair of qubits; or anything else that ties wires together."""

    wires: tuple[int, ...]
    """The qubits come first. The one wire past the last qubit carries classical values."""
    groups: tuple[int, ...]
    """For each wire, a group number. Consecutive tasks with the same number commute on that wire."""
    weight: int = 0
    """Its entangling gates, if its first two wires must be coupled."""
    mirror: int = 3
    """The entangling gates that a swap right after it adds."""
    can_bridge: bool = False
    leads: tuple[int, ...] = ()
    """For each wire, the duration of the one-qubit gates since its last task."""

    @property
    def pair(self) -> Pair:
        return self.wires[0], self.wires[1]


def in_order(pairs: Sequence[Pair]) -> list[Task]:
    return [Task(pair, (at, at), 1) for at, pair in enumerate(pairs)]


def by_depth(tasks: Sequence[Task], wires: int) -> list[int]:
    """Return the indices of the tasks, sorted by their two-qubit depth."""
    clocks, depths = [0] * wires, []
    for task in tasks:
        depths.append(depth := max([clocks[wire] for wire in task.wires]) + bool(task.weight))
        for wire in task.wires:
            clocks[wire] = depth
    return sorted(range(len(tasks)), key=depths.__getitem__)


def plan_for(tasks: Sequence[Task], goal: int, wires: int, commutes: bool, engine: Engine) -> tuple[Plan, list[int]]:
    """Pack tasks for the kernel. Also return the first slot of each wire."""
    counts = [0] * wires
    for task in tasks:
        for wire in task.wires:
            counts[wire] += 1
    ends = list(accumulate(counts))
    heads = [end - count for end, count in zip(ends, counts, strict=True)]
    owners, on_wires, groups, ranks, leads = ([0] * (ends[-1] + 1) for _ in range(5))
    twins, free, latest, first, slots = [-1] * (ends[-1] + 1), list(heads), [-1] * wires, [0], list[int]()
    for number, task in enumerate(tasks):
        for at, wire in enumerate(task.wires):
            slot = free[wire]
            free[wire] += 1
            owners[slot], on_wires[slot], leads[slot] = number, wire, task.leads[at] if task.leads else 0
            is_new = task.groups[at] != latest[wire] or not (commutes or wire == wires - 1)
            groups[slot] = slot if is_new else groups[slot - 1]
            ranks[slot], latest[wire] = ranks[slot - 1] + (is_new and twins[slot - 1] >= 0), task.groups[at]
            slots.append(slot)
        if task.weight:
            a, b = slots[first[-1] : first[-1] + 2]
            twins[a], twins[b] = b, a
        first.append(len(slots))
    by_task = [task.weight for task in tasks], [task.mirror for task in tasks], [task.can_bridge for task in tasks]
    rows: list[Any] = [first, slots, *by_task, owners, on_wires, twins, groups, ranks, leads, ends]
    return Plan(goal, *map(engine.row, rows)), heads
