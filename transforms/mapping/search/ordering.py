"""The order in which the steps of a route are emitted."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from qstrata.transforms.mapping.search.kernel import GATE, SWAP
from qstrata.transforms.mapping.search.layouts import Layout
from qstrata.transforms.mapping.search.tasks import Step, Task

_VALUES = -1
"""The line of the wire that carries classical values. Every other line is a node."""


def _lines_of(steps: Sequence[Step], tasks: Sequence[Task], nodes: Sequence[int]) -> list[list[int]]:
    layout, lines = Layout([*nodes, _VALUES]), []
    for kind, first, second in steps:
        if kind == SWAP:
            lines.append([first, second])
            layout.swap(first, second)
        else:
            lines.append([layout.nodes[wire] for wire in tasks[first].wires] + [second] * (kind != GATE))
    return lines


def _rigid(steps: Sequence[Step], lines: Sequence[list[int]]) -> list[bool]:
    """Nothing overtakes a swap or a bridge, or comes between two steps on one pair, which will be merged."""
    rigid, latest = [kind != GATE for kind, _, _ in steps], dict[int, int]()
    for at, own in enumerate(lines):
        if (before := latest.get(own[0])) is not None and before == latest.get(own[1]):
            rigid[at] = rigid[before] = True
        latest.update(dict.fromkeys(own, at))
    return rigid


def in_program_order(steps: Sequence[Step], tasks: Sequence[Task], nodes: Sequence[int]) -> list[int]:
    """Order the steps so that commuting gates are in program order wherever the swaps allow, in O(n log n).

    A search follows one qubit as far as it can, which would turn a layer of such gates into a staircase.
    """
    lines = _lines_of(steps, tasks, nodes)
    # On each line the steps fall into phases. Those of one phase commute, and wait for all of the phase before.
    members, following, phases_of = list[list[int]](), dict[int, int](), list[list[int]]()
    current, blocked = dict[int, tuple[int | None, int]](), [0] * len(steps)
    first_phases = set[int]()
    for at, (own, is_rigid) in enumerate(zip(lines, _rigid(steps, lines), strict=True)):
        phases_of.append([])
        for side, line in enumerate(own):
            group, previous = None if is_rigid else tasks[steps[at][1]].groups[side], current.get(line)
            if previous is None or group is None or group != previous[0]:
                if previous is None:
                    first_phases.add(len(members))
                else:
                    following[previous[1]] = len(members)
                current[line] = group, len(members)
                members.append([])
            members[phase := current[line][1]].append(at)
            phases_of[at].append(phase)
            blocked[at] += phase not in first_phases
    keys = [(-1 if kind == SWAP else task, at) for at, (kind, task, _) in enumerate(steps)]
    ready, left, order = [key for key in keys if not blocked[key[1]]], list(map(len, members)), []
    heapify(ready)
    while ready:
        order.append(at := heappop(ready)[1])
        for phase in phases_of[at]:
            left[phase] -= 1
            for later in members[following[phase]] if not left[phase] and phase in following else ():
                blocked[later] -= 1
                if not blocked[later]:
                    heappush(ready, keys[later])
    return order
