"""Rewriting a program onto physical qubits, with the swaps that the search finds."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import islice

from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import NO_SWAP, is_under
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import blocks_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.ir.traversal import is_foreign
from qstrata.transforms.mapping.program_qubits import PhysicalQubits
from qstrata.transforms.mapping.search.kernel import BRIDGE, SWAP
from qstrata.transforms.mapping.search.layouts import Layout, shortened, swaps_in_front
from qstrata.transforms.mapping.search.ordering import in_program_order
from qstrata.transforms.mapping.search.searches import Searcher
from qstrata.transforms.mapping.search.tasks import Pair, Task
from qstrata.transforms.mapping.units import Unit, Units

_PAIRS_AHEAD = 30
_TYPICAL_ITERATIONS = 10
_FORBIDDEN = 1e9


def _weight_inside(op: Operation) -> float:
    """Return the cost of a swap inside a construct, relative to one in front of it.

    Most swaps inside must be undone, and one in a box upsets its timing.
    """
    if is_under(op, NO_SWAP):
        return _FORBIDDEN
    if isinstance(op, classical.Loop):
        iterations = trip_count(op) if isinstance(op, classical.ForOp) else None
        return 2 * (_TYPICAL_ITERATIONS if iterations is None else min(iterations, 1000))
    return _TYPICAL_ITERATIONS if isinstance(op, timing.Enclosure) else 2


def _pairs_from(units: Sequence[Unit], start: int) -> Iterable[Pair]:
    for at in range(start, min(len(units), start + 10 * _PAIRS_AHEAD)):
        yield from [pair] if (pair := units[at].pair) else units[at].pairs_inside


def _is_ready(unit: Unit) -> bool:
    """Whether a unit waits for no two-qubit gate."""
    stack, seen = [unit], {unit}
    while stack:
        for earlier in stack.pop().after:
            if not earlier.is_done and earlier not in seen:
                if earlier.pair or earlier.pairs_inside:
                    return False
                seen.add(earlier)
                stack.append(earlier)
    return True


class Router:
    def __init__(
        self, searcher: Searcher, physical: PhysicalQubits, nodes: Sequence[int], zeros: Iterable[int], is_given: bool
    ) -> None:
        """`zeros` are the qubits in |0⟩ until first used. A layout that `is_given` is kept as long as possible."""
        self.searcher, self.chip, self.physical = searcher, searcher.chip, physical
        self.layout, self.zeros = Layout(nodes), set(() if is_given else zeros)
        self.initial, self.is_given = Layout(nodes), is_given
        """The initial layout. It absorbs the swaps that come before every gate, which then cost nothing."""
        self.assumed_zero: set[int] = set()
        """The nodes that must start in |0⟩ for the emitted and omitted gates to be right."""
        self._used: set[int] = set()
        self._anchored: list[dict[int, deque[Unit]]] = []
        """The result of `Units.anchored` for each block that is being routed, outermost first."""

    def _is_zero(self, node: int) -> bool:
        qubit = self.layout.occupants.get(node)
        return self.searcher.is_empty_zero if qubit is None else qubit in self.zeros

    def _assume_zero(self, *nodes: int) -> None:
        """A used node is in |0⟩ only through an earlier move, whose assumption is already recorded."""
        self.assumed_zero.update(node for node in nodes if node not in self._used)

    def _swap_initial_layout(self, here: int, there: int) -> None:
        self.initial.swap(here, there)
        if (here in self.assumed_zero) != (there in self.assumed_zero):
            self.assumed_zero ^= {here, there}

    def _gates(self, builder: Builder, cause: Operation, gates: Iterable[tuple[str, int, int]]) -> None:
        for name, *nodes in gates:
            self._used.update(nodes)
            builder.plain_gate(qasm.GateCall(name), [self._value(node, cause) for node in nodes])

    def _value(self, node: int, cause: Operation) -> SSAValue:
        return self.physical.at(self.chip.physical[node], cause)

    def _swap(self, builder: Builder, cause: Operation, swaps: Iterable[Pair]) -> None:
        for swap in swaps:
            full, other = sorted(swap, key=self._is_zero)
            is_needed = not self.layout.occupants.keys().isdisjoint(swap)
            if not self._is_zero(other):
                self._gates(builder, cause, [("swap", *swap)] * is_needed)
            elif not self._is_zero(full):
                self._assume_zero(other)
                self._gates(builder, cause, [("cx", full, other), ("cx", other, full)])
            elif len(self._anchored) == 1 and self._used.isdisjoint(swap):
                self._swap_initial_layout(*swap)
            elif is_needed:
                self._assume_zero(*swap)
            self.layout.swap(*swap)

    def _swap_for(self, served: Unit, units: Units, block: Block, swaps: Iterable[Pair]) -> None:
        """Emit the swaps for a unit. Earlier ops that are anchored to a qubit are emitted before it moves."""
        cause = served.ops[-1]
        for swap in swaps:
            for qubit in (self.layout.occupants[node] for node in swap if node in self.layout.occupants):
                queue = self._anchored[-1][qubit]
                while queue and (queue[0].is_done or (queue[0].number < served.number and _is_ready(queue[0]))):
                    if not (unit := queue.popleft()).is_done:
                        self._prepare(unit, units, block)
                        self._write(unit, units, block)
            self._swap(Builder(block, cause.location, units.end), cause, [swap])

    def _prepare(self, unit: Unit, units: Units, block: Block) -> None:
        """Emit everything that a unit depends on."""
        stack = [(unit, iter(unit.after))]
        while stack:
            earlier = next((earlier for earlier in stack[-1][1] if not earlier.is_done), None)
            if earlier is not None:
                stack.append((earlier, iter(earlier.after)))
            elif (ready := stack.pop()[0]) is not unit:
                self._write(ready, units, block)

    def _write(self, unit: Unit, units: Units, block: Block) -> None:
        unit.is_done, nodes = True, self.layout.nodes
        self.zeros.difference_update(unit.qubits)
        self._used.update(nodes[qubit] for qubit in unit.qubits)
        assert unit.pair is None or self.chip.are_coupled(nodes[unit.pair[0]], nodes[unit.pair[1]])
        fast_ir.move(unit.ops, block, units.end)
        physical = {qubit: self.chip.physical[nodes[qubit]] for qubit in unit.qubits}
        for op in unit.ops if physical else ():
            self.physical.rename(op.walk() if op.regions else (op,), physical)

    def _bridge(self, unit: Unit, middle: int, builder: Builder) -> None:
        """Emit a gate between qubits two apart, without a swap. The middle qubit briefly carries the control."""
        (op,), (control, target) = unit.ops, (self.layout.nodes[qubit] for qubit in unit.qubits)
        gates = [("cx", control, middle), (unit.steps[0].name, middle, target)] * 2
        if self._is_zero(middle):
            self._assume_zero(middle)
            gates.pop()
        self._gates(builder, op, gates)
        self.zeros.difference_update(unit.qubits)
        unit.is_done = True
        fast_ir.erase(op)

    def _require_reach(self, pairs: Iterable[Pair], op: Operation) -> None:
        if not all(self.searcher.can_meet(pair, self.layout.nodes) for pair in pairs):
            raise error_at(op, f"no swaps on '{self.chip.target.name}' can bring these qubits together")

    def _route_segment(self, units: Units, block: Block, start: int, stop: int) -> list[Pair]:
        """Route the units between two constructs, and defer ops that no pair waits for, such as measurements."""
        segment, nodes, swaps = units.units[start:stop], self.layout.nodes, list[Pair]()
        paired = [(unit, unit.pair) for unit in segment if unit.pair]
        if all(self.chip.are_coupled(nodes[a], nodes[b]) for _, (a, b) in paired):
            for unit, _ in paired:
                self._prepare(unit, units, block)
                self._write(unit, units, block)
            return swaps
        for unit, pair in paired:
            self._require_reach([pair], unit.ops[-1])
        listed, tasks = zip(*units.tasks(segment), strict=True)
        ahead = (
            pair for pair in islice(_pairs_from(units.units, stop), _PAIRS_AHEAD) if self.searcher.can_meet(pair, nodes)
        )
        later = [Task(pair, (-2 - at,) * 2, 1) for at, pair in enumerate(ahead)]
        steps = self.searcher.route(tasks, later, nodes, self.zeros).steps
        # A swap serves the next gate. Those after the last serve what comes later, or undo one of the program's own.
        served = [paired[-1][0]]
        for kind, first, _ in reversed(steps):
            served.append(listed[first] if kind != SWAP and listed[first].pair else served[-1])
        is_reordered = units.optimizes and not self.searcher.is_timed
        for at in in_program_order(steps, tasks, nodes) if is_reordered else range(len(steps)):
            kind, first, second = steps[at]
            if kind == SWAP:
                swaps.append((first, second))
                self._swap_for(served[-1 - at], units, block, swaps[-1:])
            elif (unit := listed[first]).pair:
                self._prepare(unit, units, block)
                if kind == BRIDGE:
                    self._bridge(unit, second, Builder(block, unit.ops[-1].location, units.end))
                else:
                    self._write(unit, units, block)
        return swaps

    def _route_construct(self, unit: Unit, units: Units, block: Block) -> list[Pair]:
        op, swaps = unit.ops[0], list[Pair]()
        self._require_reach(unit.pairs_inside, op)
        if not isinstance(op, timing.DurationOfOp):
            swaps = swaps_in_front(self.searcher, self.layout, unit.pairs_inside, _weight_inside(op))
            self._swap_for(unit, units, block, swaps)
        nodes = self.layout.nodes
        if is_under(op, NO_SWAP) and not all(self.chip.are_coupled(nodes[a], nodes[b]) for a, b in unit.pairs_inside):
            message = f"no layout on '{self.chip.target.name}' was found to couple these qubits"
            raise error_at(op, f"{message}, and @{NO_SWAP} forbids a swap")
        self._prepare(unit, units, block)
        if not op.regions:
            self._write(unit, units, block)
            return swaps
        unit.is_done = True
        self.zeros.difference_update(unit.qubits)
        fast_ir.move([op], block, units.end)
        entry, made = self.layout, list[list[Pair]]()
        for inner in blocks_of(op):
            self.layout = Layout(entry.nodes)
            made.append(self.route(units.inner(inner), inner))
        if isinstance(op, timing.Enclosure):
            return swaps + made[0]
        self._anchored.append({})
        meeting = [] if isinstance(op, timing.DurationOfOp) else self._join_layouts(op, entry, made)
        self._anchored.pop()
        self.layout = entry.after(meeting)
        return swaps + meeting

    def _join_layouts(self, op: Operation, entry: Layout, made: list[list[Pair]]) -> list[Pair]:
        """End all blocks of a construct in one layout, and return the swaps that lead to it from the entry layout.

        That is the entry layout itself or, for a branch, the final layout of one of its arms.
        """
        options = [[], *([] if isinstance(op, classical.Loop) or is_foreign(op) else filter(None, made))][:4]
        ways = [[shortened(self.chip, entry.after(own), own[::-1] + goal) for own in made] for goal in options]
        goal, endings = min(zip(options, ways, strict=True), key=lambda way: sum(map(len, way[1])))
        for block, own, ending in zip(blocks_of(op), made, endings, strict=True):
            self.layout = entry.after(own)
            self._swap(Builder(block, op.location, block.last_op), op, ending)
        return goal

    def route(self, units: Units, block: Block) -> list[Pair]:
        """Route a block, and return the swaps that lead from its initial layout to its final one."""
        swaps, start = list[Pair](), 0
        self._anchored.append(units.anchored(self.is_given and not self._anchored))
        for at, unit in enumerate(units.units):
            if unit.pairs_inside:
                swaps += self._route_segment(units, block, start, at)
                swaps += self._route_construct(unit, units, block)
                start = at + 1
        swaps += self._route_segment(units, block, start, len(units.units))
        for unit in units.units:
            if not unit.is_done:
                self._write(unit, units, block)
        self._anchored.pop()
        return swaps
