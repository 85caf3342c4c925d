"""The stretch problem of one scope, as a lexicographic linear program.

It follows section 3.6 of Cross et al., "OpenQASM 3: A broader and deeper quantum assembly language",
but lets a qubit with no stretch idle. Only the nodes at which timelines meet are unknowns; the ops
between two of them on a qubit are one constraint.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from qstrata.transforms.scheduling.list_schedule import Turns, list_schedule
from qstrata.transforms.scheduling.policies import turns_in
from qstrata.transforms.scheduling.solver.lexicographic import Conflict, Program, Terms
from qstrata.transforms.scheduling.solver.stretch_copies import StretchCopy
from qstrata.transforms.scheduling.timeline import START, Length, Timeline
from qstrata.transforms.synthesis.linear import Linear

_FINE = 1000
"""The list schedule counts time in this many parts of a sample."""


class Solution(NamedTuple):
    starts: list[float]
    lengths: list[float]
    stretches: list[float]


class NoFit(Exception):
    """Some stretches are in conflict, perhaps only over a resource."""

    def __init__(self, stretches: list[StretchCopy], resource: int | None) -> None:
        self.stretches, self.resource = stretches, resource


class _Run(NamedTuple):
    """Consecutive nodes on a qubit, of which only the first and the last are unknowns."""

    nodes: list[int]
    gaps: list[int]
    """The positions in `nodes` before which the qubit may idle."""
    is_stretchy: bool
    """Whether its qubit carries a stretch between the barriers around it."""


class _Problem:
    def __init__(self, timeline: Timeline, stretches: Sequence[StretchCopy], turns: Turns, is_strict: bool) -> None:
        """Unless `is_strict`, a gate may idle even beside a delay, if its piece holds no stretch."""
        self.timeline, self.stretches, self.turns, self.is_strict = timeline, stretches, turns, is_strict
        on_wires = {link for wire in timeline.wires.values() for link in pairwise(wire)}
        links = {(earlier, node) for node, after in enumerate(timeline.after) for earlier in after}
        self.edges = sorted(links - on_wires | set(turns.edges))
        meeting = {node for edge in (*self.edges, *turns.in_step) for node in edge} | timeline.shared.keys()
        nodes = [node for node in range(len(timeline.ops)) if node in meeting or timeline.is_barrier(node)]
        self.columns: dict[object, int] = {unknown: at for at, unknown in enumerate([*nodes, *stretches])}
        self.times = len(nodes)

    def _is_stretchy(self, nodes: Iterable[int]) -> bool:
        return Linear in map(type, map(self.timeline.lengths.__getitem__, nodes))

    def _tight_links(self) -> set[tuple[int, int]]:
        """Return the links with no idle time, each as a qubit and the node that follows the link."""
        timeline, tight = self.timeline, set[tuple[int, int]]()
        for piece in timeline.pieces():
            nodes = piece.nodes
            is_stretchy = self._is_stretchy(nodes[1:-1])
            first, last = (nodes[1] not in timeline.waiting, True) if is_stretchy else timeline.tight_ends(piece)
            for link in list(pairwise(nodes))[not first : len(nodes) - 1 - (not last)]:
                # A gate with no stretch or delay beside it may have to wait for a resource.
                if is_stretchy or not self.turns.edges or (self.is_strict and any(map(timeline.is_delay, link))):
                    tight.add((piece.qubit, link[1]))
        return tight

    def runs(self) -> Iterator[_Run]:
        tight = self._tight_links()
        for qubit, wire in self.timeline.wires.items():
            barriers = [at for at, node in enumerate(wire) if self.timeline.is_barrier(node)]
            for left, right in pairwise(barriers):
                is_stretchy = self._is_stretchy(wire[left : right + 1])
                for first, last in pairwise([at for at in range(left, right + 1) if wire[at] in self.columns]):
                    nodes = wire[first : last + 1]
                    yield _Run(
                        nodes, [at for at in range(1, len(nodes)) if (qubit, nodes[at]) not in tight], is_stretchy
                    )

    def _form(self, terms: Terms, nodes: Iterable[int], sign: int) -> tuple[Terms, float]:
        constant = 0.0
        for length in map(self.timeline.lengths.__getitem__, nodes):
            if type(length) is Linear:
                for stretch, weight in length.terms.items():
                    terms[self.columns[stretch]] = terms.get(self.columns[stretch], 0.0) + sign * float(weight)
                length = length.constant
            constant += sign * float(length)
        return {unknown: weight for unknown, weight in terms.items() if weight}, constant

    def _idle(self, nodes: Sequence[int]) -> tuple[Terms, float]:
        return self._form({self.columns[nodes[-1]]: 1.0, self.columns[nodes[0]]: -1.0}, nodes[:-1], -1)

    def solve(self, least: Mapping[int, Length], is_late: bool, duration: Length | None) -> Solution:
        program, runs, end = Program(len(self.columns)), list(self.runs()), self.columns[self.timeline.end]
        program.require({self.columns[START]: 1.0}, 0.0, is_zero=True)
        if duration is not None:
            program.require({end: 1.0}, -float(duration), is_zero=True)
        for node, length in enumerate(self.timeline.lengths):
            if type(length) is Linear:
                terms, constant = self._form({}, [node], 1)
                program.require(terms, constant - float(least.get(node, 0)))
        for edge in self.edges:
            program.require(*self._idle(edge))
        for one, other in self.turns.in_step:
            program.require({self.columns[one]: 1.0, self.columns[other]: -1.0}, 0.0, is_zero=True)
        idle: dict[bool, Terms] = {True: {}, False: {}}
        for run in runs:
            terms, constant = self._idle(run.nodes)
            for unknown, weight in terms.items() if run.gaps else ():
                idle[run.is_stretchy][unknown] = idle[run.is_stretchy].get(unknown, 0.0) + weight
            program.require(terms, constant, is_zero=not run.gaps)
        for objective in filter(None, (idle[True], {end: 1.0}, idle[False])):
            program.minimize(objective)
        program.minimize_in_turn(range(self.times, len(self.columns)))
        placed = (self.columns[node] for node, op in enumerate(self.timeline.ops) if op and node in self.columns)
        program.minimize(dict.fromkeys(placed, -1.0 if is_late else 1.0))
        return self._solution(program.values, runs, is_late)

    def _solution(self, values: list[float], runs: list[_Run], is_late: bool) -> Solution:
        def value(length: Length) -> float:
            if type(length) is not Linear:
                return float(length)
            return max(
                0.0, float(length.constant) + sum(float(w) * values[self.columns[s]] for s, w in length.terms.items())
            )

        lengths = list(map(value, self.timeline.lengths))
        starts = [values[self.columns[node]] if node in self.columns else 0.0 for node in range(len(lengths))]
        for nodes, gaps, _ in runs:
            split = gaps[0 if is_late else -1] if gaps else len(nodes) - 1
            for earlier, node in pairwise(nodes[:split]):
                starts[node] = starts[earlier] + lengths[earlier]
            for later, node in pairwise(reversed(nodes[split:])):
                starts[node] = starts[later] - lengths[node]
        return Solution(starts, lengths, values[self.times :])


def solve(
    timeline: Timeline,
    stretches: Sequence[StretchCopy],
    least: Mapping[int, Length],
    policy: str,
    duration: Length | None,
) -> Solution:
    """Minimise the `stretches` in their order. `least` has the minimum length of each stretchy box.

    If the answer overloads a resource, a list schedule fixes the order of the ops on it, and the problem is solved
    again. The first attempt books the stretchy pieces where they are, and the second treats all ops alike. If neither
    fits, both are repeated with fixed delays as minimums.
    """

    def attempt(turns: Turns, clash: int | None, is_strict: bool = True) -> Solution:
        problem = _Problem(timeline, stretches, turns, is_strict)
        try:
            return problem.solve(least, policy != "asap", duration)
        except Conflict as conflict:
            involved = [stretch for stretch in stretches if problem.columns[stretch] in conflict.unknowns]
            raise NoFit(involved or list(stretches), clash) from None

    def clash_in(solution: Solution) -> int | None:
        return turns_in(timeline, solution.starts, solution.lengths).clash if timeline.claims else None

    free = attempt(Turns([], [], None), None)
    if (clash := clash_in(free)) is None:
        return free
    # Even a stretchy gate that has shrunk to nothing needs its turn, since it may grow.
    lengths = [max(round(length * _FINE), node in timeline.claims) for node, length in enumerate(free.lengths)]
    pieces = (nodes for _, nodes in timeline.pieces() if any(type(timeline.lengths[n]) is Linear for n in nodes[1:-1]))
    failure = NoFit(list(stretches), clash)
    for is_strict, exact in product((True, False), ([link for nodes in pieces for link in pairwise(nodes)], [])):
        starts = list_schedule(lengths, timeline.after, timeline.claims, exact=exact)
        try:
            if clash_in(solution := attempt(turns_in(timeline, starts, lengths), clash, is_strict)) is None:
                return solution
        except NoFit as found:
            failure = found
    raise failure
