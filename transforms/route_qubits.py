"""The route-qubits pass."""

from contextlib import suppress
from dataclasses import dataclass
from random import Random

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass
from xdsl.traits import IsTerminator

from qstrata.dialects import fast_ir, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.directives import is_under
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.locations import error_at, text_of
from qstrata.dialects.semantics import is_pure
from qstrata.target.embedding import LAYOUT, PERMUTATION, from_attribute, target_of, to_attribute
from qstrata.target.model import Target
from qstrata.transforms.support.mapping import ProgramQubits
from qstrata.transforms.support.wires import EXITS, is_declaration
from qstrata.transforms.synthesis.routing import Dependencies, Distances, Layout, Pair, Unreachable, route

_EFFECTS = -1
"""A wire for ops with classical effects, which keep their order."""
_SWAP = qasm.GateCall("swap")
_TRIES_IN_FRONT = 6
_MOST_PAIRS_IN_FRONT = 32
_NO_SWAP = "openqasm.noswap"


class _Router:
    def __init__(self, module: ModuleOp, target: Target, qubits: ProgramQubits, homes: list[int]) -> None:
        self.target, self.qubits = target, qubits
        self.layout = Layout([*homes, *qubits.pinned.values()], target.qubits)
        self.top = module.body.block
        self.physical: dict[int, SSAValue] = {}
        self.random = Random(0)

    def qubit_at(self, place: int, user: Operation) -> SSAValue:
        if place not in self.physical:
            self.physical[place] = Builder(self.top, user.location, self.top.first_op).physical(place)
        return self.physical[place]

    def make_physical(self, op: Operation) -> None:
        numbers, places = self.qubits.numbers, self.layout.places
        operands = operands_of(op)
        if self.qubits.of(op):
            fast_ir.set_operands(op, [self.qubit_at(places[numbers[v]], op) if v in numbers else v for v in operands])

    def needs_swaps(self) -> bool:
        places, found = self.layout.places, False
        for op in self.qubits.ops:
            if isinstance(op, EXITS):
                raise error_at(op, f"{op.name} cannot be routed; run lower-exits first")
            pair = self.qubits.pair_of(op)
            if pair is None or self.target.are_coupled(places[pair[0]], places[pair[1]]):
                continue
            if all(qubit in self.qubits.pinned for qubit in pair):
                a, b = (places[qubit] for qubit in pair)
                raise error_at(op, f"qubits ${a} and ${b} are not coupled on '{self.target.name}'")
            found = True
        return found

    def _predecessors(self, ops: list[Operation]) -> list[list[int]]:
        last: dict[int, int] = {}
        position: dict[object, int] = {op: at for at, op in enumerate(ops) if op.results}
        found = []
        for at, op in enumerate(ops):
            inside = [op, *(inner for block in blocks_of(op) for inner in ops_under(block))] if op.regions else [op]
            wires, used = [], []
            for part in inside:
                qubits = self.qubits.of(part)
                wires += qubits or ([] if part.regions or part.has_trait(IsTerminator) or is_pure(part) else [_EFFECTS])
                if len(qubits) < len(part.operands):
                    used += [position[v.owner] for v in operands_of(part) if v.owner in position]
            found.append([*(last[wire] for wire in wires if wire in last), *used])
            last.update(dict.fromkeys(wires, at))
        return found

    def _tasks(self, ops: list[Operation]) -> tuple[Dependencies, list[list[Operation]], list[Operation]]:
        """What the search must see, the ops that go with each task, and those that can wait until the end.

        Waiting keeps a last measurement after every swap, and spares the search most gates on one qubit.
        """
        before = self._predecessors(ops)
        pairs = [self.qubits.pair_of(op) for op in ops]
        followers = [0] * len(ops)
        is_needed = [pair is not None or bool(op.regions) for op, pair in zip(ops, pairs, strict=True)]
        for at in reversed(range(len(ops))):
            if is_needed[at]:
                for earlier in set(before[at]):
                    is_needed[earlier] = True
                    followers[earlier] += 1
        tasks, groups = Dependencies(), list[list[Operation]]()
        task_of: dict[int, int] = {}
        waiting: dict[int, tuple[list[Operation], set[int]]] = {}
        for at, op in enumerate(ops):
            if not is_needed[at]:
                continue
            group, after = list[Operation](), set[int]()
            for earlier in dict.fromkeys(before[at]):
                if earlier in waiting:
                    held, its_after = waiting.pop(earlier)
                    group, after = (group + held if group else held), after | its_after
                else:
                    after.add(task_of[earlier])
            group.append(op)
            if pairs[at] is None and not op.regions and followers[at] == 1:
                waiting[at] = group, after
            else:
                task_of[at] = tasks.add(pairs[at], sorted(after))
                groups.append(group)
        return tasks, groups, [op for op, needed in zip(ops, is_needed, strict=True) if not needed]

    def _swaps_in_front(self, box: timing.Enclosure, distances: Distances) -> list[Pair]:
        """Swaps after which a box needs none inside, where they would upset its timing, if a search finds such."""
        pairs = list(dict.fromkeys(filter(None, map(self.qubits.pair_of, ops_under(box.body.block)))))
        layout, swaps = Layout(self.layout.places, self.target.qubits), list[Pair]()
        with suppress(Unreachable):
            for _ in range(
                _TRIES_IN_FRONT if len(pairs) <= _MOST_PAIRS_IN_FRONT and not is_under(box.parent_op(), _NO_SWAP) else 0
            ):
                if all(self.target.are_coupled(layout.places[a], layout.places[b]) for a, b in pairs):
                    return swaps
                events = route(Dependencies.in_order(pairs), layout, distances, self.random)
                swaps += (event for event in events if isinstance(event, tuple))
        return []

    def route_block(self, block: Block, distances: Distances) -> list[Pair]:
        """Route a block, and give the swaps that still stand at its end."""
        last = block.last_op
        end = last if last is not None and last.has_trait(IsTerminator) else None
        ops = [op for op in ops_in(block) if op is not end and not is_declaration(op)]
        tasks, groups, rest = self._tasks(ops)
        swaps: list[Pair] = []
        unlocated: list[Operation] = []

        def emit(op: Operation) -> None:
            for pair in self._swaps_in_front(op, distances) if isinstance(op, timing.Enclosure) else ():
                self.layout.swap(*pair)
                swaps.append(pair)
                self._swap(Builder(block, op.location, end), pair, op)
            fast_ir.move((op,), block, end)
            self.make_physical(op)
            for inner in blocks_of(op) if op.regions else ():
                made = self.route_block(inner, distances)
                if isinstance(op, timing.Enclosure):
                    swaps.extend(made)
                    continue
                for pair in reversed(made):
                    self.layout.swap(*pair)
                    if not isinstance(op, timing.DurationOfOp):
                        self._swap(Builder(inner, op.location, inner.last_op), pair, op)

        try:
            for event in route(tasks, self.layout, distances, self.random):
                if isinstance(event, tuple):
                    swaps.append(event)
                    unlocated.append(self._swap(Builder(block, ops[0].location, end), event, ops[0]))
                    continue
                if unlocated and is_under(groups[event][-1], _NO_SWAP):
                    message = f"these qubits are not coupled on '{self.target.name}', and @{_NO_SWAP} forbids a swap"
                    raise error_at(groups[event][-1], message)
                while unlocated:
                    unlocated.pop().location = groups[event][-1].location
                for op in groups[event]:
                    emit(op)
        except Unreachable as fault:
            message = f"no swaps on '{self.target.name}' can bring these qubits together"
            raise error_at(groups[fault.args[0]][-1], message) from None
        for op in rest:
            emit(op)
        return swaps

    def _swap(self, builder: Builder, pair: Pair, cause: Operation) -> Operation:
        return builder.plain_gate(_SWAP, [self.qubit_at(place, cause) for place in pair])


@dataclass(frozen=True)
class RouteQubits(ModulePass):
    """Move the program to physical qubits, with swaps that bring each pair together.

    Expects placed qubits and lowered exits. Leaves every gate on a coupling, and the first and last
    layouts in the module. Each branch and each round of a loop undoes its own swaps, so that all paths meet
    in one layout. A physical qubit that the program names is never swapped, and a gate under
    `@openqasm.noswap` that needs a swap is an error. The swaps for a box or a scope stand in front of it
    if they can. The search is SABRE.

        cx %a, %c  (on a line a, b, c)    ->    swap %p0, %p1; cx %p1, %p2
    """

    name = "route-qubits"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        target = target_of(op)
        qubits = ProgramQubits(op, target)
        if unplaced := [qubit for qubit in qubits.virtual if qubit.home is None]:
            raise error_at(unplaced[0], "this qubit has no place; run place-qubits first")
        qubits.check_homes(target)
        homes = [qubit.home.data for qubit in qubits.virtual if qubit.home is not None]
        router = _Router(op, target, qubits, homes)
        named = [named for named in qubits.ops if type(named) in (qasm.QubitOp, qasm.PhysicalOp)]
        if router.needs_swaps():
            router.route_block(op.body.block, Distances(target.neighbours, qubits.pinned.values()))
        else:
            for user in qubits.ops:
                router.make_physical(user)
        for old in named:
            fast_ir.erase(old)
        for place in sorted(router.physical, reverse=True):
            new = router.physical[place].owner
            assert isinstance(new, Operation)
            fast_ir.detach(new)
            fast_ir.insert(new, op.body.block, op.body.block.first_op)
        if homes:
            labels = [text_of(qubit.label) for qubit in qubits.virtual]
            ends = from_attribute(op.attributes.pop(PERMUTATION)) if PERMUTATION in op.attributes else range(len(homes))
            final = [router.layout.places[number] for number in ends]
            op.attributes[LAYOUT] = to_attribute({"qubits": labels, "initial": homes, "final": final})
