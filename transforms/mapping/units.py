"""A block as the router sees it: runs of gates on one pair, their dependencies, and which of them commute."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

from xdsl.ir import Block, Operation
from xdsl.traits import IsTerminator

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir.annotations import ANNOTATIONS, region_of
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.traits import TimingBarrier, has_trait
from qstrata.dialects.ir.traversal import is_declaration
from qstrata.dialects.ir.values import is_pure
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.transforms.analysis.circuits import LIKE_CX, items_of
from qstrata.transforms.analysis.two_qubit_blocks import pair_blocks
from qstrata.transforms.mapping.program_qubits import ProgramQubits
from qstrata.transforms.mapping.search.kernel import UNIT
from qstrata.transforms.mapping.search.tasks import Pair, Task
from qstrata.transforms.synthesis.linear import Linear
from qstrata.transforms.synthesis.parities import Values

_ONE_QUBIT_TIME = UNIT // 2


class Unit:
    """Ops that are emitted together. A unit with no ops stands for a group of units that commute."""

    __slots__ = ("after", "groups", "is_done", "number", "ops", "pair", "pairs_inside", "qubits", "steps")

    def __init__(self, ops: list[Operation], qubits: list[int], steps: list[Step]) -> None:
        self.ops, self.qubits, self.steps = ops, qubits, steps
        self.pair: Pair | None = None
        self.pairs_inside: list[Pair] = []
        """The pairs inside a construct, or inside the `@openqasm.noswap` statement that this unit is part of."""
        self.after: list[Unit] = []
        self.groups: list[int] = []
        self.is_done, self.number = False, -1


class _Group(NamedTuple):
    axis: str
    number: int
    members: Unit
    previous: list[Unit]


def _axes(unit: Unit) -> str:
    """Return, for each qubit, the Pauli operator that commutes with a unit there."""
    steps = unit.steps
    if len(steps) < 2:
        return GATES[steps[0].name].axes if steps else "-" * len(unit.qubits)
    values, wires = Values(), steps[-1].qubits
    first = [values[wire] for wire in wires]
    axes: dict[object, set[str]] = {wire: set() for wire in wires}
    for step in steps:
        values.follow(step)
        for wire, axis in zip(step.qubits, GATES[step.name].axes, strict=True):
            axes[wire].add(axis)
    unchanged = (values[wire] == value for wire, value in zip(wires, first, strict=True))
    return "".join(
        "z" if same else axes[w].pop() if len(axes[w]) == 1 else "-" for w, same in zip(wires, unchanged, strict=True)
    )


def _costs(steps: list[Step]) -> tuple[int, int]:
    """Return the number of entangling gates in a run, and how many a swap after it would add."""
    wide = [step for step in steps if len(step.qubits) == 2]
    weight = sum(1 if step.name in LIKE_CX else 3 if step.name == "swap" else 2 for step in wide)
    if not wide or Linear in map(type, wide[-1].params):
        return max(1, weight), 3
    if any(Linear in map(type, step.params) for step in steps):
        return weight, 1
    if len(steps) == 1 and steps[0].name in ("swap", "iswap"):
        return weight, -3 if steps[0].name == "swap" else -1
    return min(3, weight), int(weight < 3)


class Units:
    def __init__(self, block: Block, qubits: ProgramQubits, calibrated: frozenset[str], optimizes: bool) -> None:
        self.qubits, self.calibrated, self.optimizes = qubits, calibrated, optimizes
        last = block.last_op
        self.end = last if last is not None and last.has_trait(IsTerminator) else None
        self.units = list(self._gathered(block))
        self._on_values: dict[Unit, str] = {}
        """The units that give a classical value to a later quantum op (`w`), take one (`r`), or do both (`-`)."""
        self._link_values()
        self._link_qubits()
        self._inner: dict[Block, Units] = {}

    def inner(self, block: Block) -> "Units":
        if block not in self._inner:
            self._inner[block] = Units(block, self.qubits, self.calibrated, self.optimizes)
        return self._inner[block]

    def _gathered(self, block: Block) -> Iterator[Unit]:
        items = items_of(block, self.calibrated) if self.optimizes else []
        runs = {item.op: [item] for item in items if item.step is not None}
        for pair in pair_blocks(items, with_run_time=True):
            runs.update({items[at].op: [] for at in pair.members})
            runs[items[pair.members[-1]].op] = [items[at] for at in pair.members]
        rigid: dict[object, list[Pair]] = {}
        for op in ops_in(block):
            if op is self.end or is_declaration(op) or (run := runs.get(op)) == []:
                continue
            inside = [inner for part in blocks_of(op) for inner in ops_under(part)] if op.regions else []
            qubits = (
                list(dict.fromkeys(q for part in (op, *inside) for q in self.qubits.of(part)))
                if inside
                else self.qubits.of(op)
            )
            unit = Unit(
                [item.op for item in run] if run else [op], qubits, [item.step for item in run or () if item.step]
            )
            unit.pair = self.qubits.pair_of(op) if len(qubits) > 1 else None
            unit.pairs_inside = list(filter(None, map(self.qubits.pair_of, inside)))
            if (unit.pair or unit.pairs_inside) and op.attributes and (region := region_of(op)):
                (pairs := rigid.setdefault(region, [])).extend([unit.pair] if unit.pair else unit.pairs_inside)
                unit.pairs_inside = pairs
            yield unit

    def _link_values(self) -> None:
        """Ops with classical effects keep their order."""
        makers: dict[object, Unit] = {}
        latest_effect, tainted = list[Unit](), set[Unit]()
        for unit in self.units:
            for op in unit.ops:
                if type(op) is qasm.GateOp and None not in op.call.params:
                    continue
                for part in op.walk() if op.regions else (op,):
                    unit.after += (makers[value.owner] for value in operands_of(part) if value.owner in makers)
                    if not (part.regions or part.has_trait(IsTerminator) or is_pure(part) or self.qubits.of(part)):
                        unit.after += latest_effect if latest_effect != [unit] else []
                        latest_effect = [unit]
                makers[op] = unit
            if any(earlier.qubits or earlier in tainted for earlier in unit.after):
                tainted.add(unit)
        feeding: set[Unit] = set()
        for unit in reversed(self.units):
            if unit.qubits or unit in feeding:
                feeding.update(unit.after)
            if unit.qubits and (unit in tainted or unit in feeding):
                self._on_values[unit] = "w" if unit not in tainted else "-" if unit in feeding else "r"

    def _link_qubits(self) -> None:
        groups: dict[int, _Group] = {}
        for number, unit in enumerate(self.units):
            unit.number = number
            for wire, axis in zip(self._wires(unit), _axes(unit) + self._on_values.get(unit, ""), strict=True):
                if (group := groups.get(wire)) is None or axis == "-" or axis != group.axis:
                    group = groups[wire] = _Group(axis, number, Unit([], [], []), [group.members] if group else [])
                group.members.after.append(unit)
                unit.groups.append(group.number)
                unit.after += group.previous if wire < self.qubits.count else ()

    def _wires(self, unit: Unit) -> list[int]:
        return [*unit.qubits, self.qubits.count] if unit in self._on_values else unit.qubits

    def anchored(self, at_first: bool) -> dict[int, deque[Unit]]:
        """Return, for each qubit, the units that a later swap must not overtake.

        They run from an optimisation barrier, or with `at_first` from the start, to the qubit's next two-qubit gate.
        """
        found, is_anchored = defaultdict[int, deque[Unit]](deque), defaultdict[int, bool](lambda: at_first)
        for unit in self.units:
            is_barrier = has_trait(unit.ops[0], TimingBarrier) or ANNOTATIONS in unit.ops[0].attributes
            for qubit in unit.qubits:
                is_anchored[qubit] = not (unit.pair or unit.pairs_inside) and (is_barrier or is_anchored[qubit])
                if is_anchored[qubit]:
                    found[qubit].append(unit)
        return found

    def tasks(self, units: list[Unit]) -> list[tuple[Unit, Task]]:
        """Return a task for each of some consecutive units that the kernel must know of."""
        found, busy = list[tuple[Unit, Task]](), dict[int, int]()
        for unit in units:
            if len(wires := self._wires(unit)) > 1:
                weight, mirror = _costs(unit.steps) if unit.pair else (0, 3)
                can_bridge = weight == 1 and bool(unit.steps) and unit.steps[0].name in ("cx", "CX", "cz")
                leads = tuple([busy.pop(wire, 0) for wire in wires])
                found.append((unit, Task(tuple(wires), tuple(unit.groups), weight, mirror, can_bridge, leads)))
            elif wires and not (unit.steps and GATES[unit.steps[0].name].axes == "z"):
                busy[wires[0]] = _ONE_QUBIT_TIME
        return found

    def flattened(self, repeats: bool = True) -> list[Task]:
        """Return all tasks, even inside constructs. An outermost loop's come twice, as it ends where it began."""
        found: list[Task] = []
        for unit, task in self.tasks(self.units):
            op = unit.ops[0]
            if not (op.regions and unit.pairs_inside):
                found.append(task)
            elif not isinstance(op, timing.DurationOfOp):
                is_loop = isinstance(op, classical.Loop)
                inside = [t for block in blocks_of(op) for t in self.inner(block).flattened(repeats and not is_loop)]
                found += inside * (1 + (is_loop and repeats))
        return found
