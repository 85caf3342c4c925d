"""Running the kernel: many seeded searches, on two cores, within a fixed amount of work."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from qstrata.transforms.mapping.search import engines
from qstrata.transforms.mapping.search.chip import Chip
from qstrata.transforms.mapping.search.kernel import (
    COUNTERS,
    DEPTH,
    FAR,
    LOGGED,
    PULL,
    SIGHT,
    SWAP,
    UNPLACED,
    ZERO,
    Plan,
    Style,
    Walk,
    score_of,
)
from qstrata.transforms.mapping.search.tasks import Pair, Step, Task, by_depth, plan_for

T = TypeVar("T")
U = TypeVar("U")

_LEAST_WORK_TO_COMPILE = 1200
"""Gates times trials squared. Below it, a search is kept short enough to run uncompiled."""
_LEAST_WORK_TO_LOAD = 60
_MOST_PLACES_UNCOMPILED = 600
_THREADS = 2
_WIDEST = 96
"""Beyond so many walks side by side, separate searches do as well."""


class Temper(NamedTuple):
    """A way to search. Which is best depends on the circuit, so several are tried."""

    commutes: bool
    is_by_depth: bool
    weight: int
    """Of a gate that is ready."""
    by_rank: float
    """How its weight falls with each gate that it must wait for."""
    by_place: float
    """And with each gate before it, whether or not they commute."""
    noise: int = 22
    trust: int = 13
    stride: int = 3


TEMPERS = (
    Temper(True, False, 30, 0.97, 0.65),
    Temper(True, True, 27, 0.95, 0.67, stride=4),
    Temper(True, False, 26, 0.82, 0.9, noise=32, stride=2),
    Temper(False, True, 44, 0.86, 0.69),
)


@cache
def _pulls(weight: int, by_rank: float, by_place: float) -> list[int]:
    return [round(weight * by_rank**rank * by_place**at) for rank in range(2 * SIGHT) for at in range(2 * SIGHT)]


class Problem(NamedTuple):
    temper: Temper
    plan: Plan
    heads: list[int]
    order: Sequence[int]
    """The number that each of its tasks was given under."""


class Found(NamedTuple):
    score: int
    first: list[int]
    last: list[int]
    steps: list[Step]


class Searcher:
    def __init__(
        self, chip: Chip, qubits: int, gates: int, trials: int, care: float, is_timed: bool, is_empty_zero: bool
    ) -> None:
        """`gates` are those of the whole program, which share the work that `trials` allows."""
        work = gates * trials**2
        self._is_large = work > _LEAST_WORK_TO_COMPILE or chip.size > _MOST_PLACES_UNCOMPILED
        is_tiny = work < _LEAST_WORK_TO_LOAD
        self.engine = (engines.compiled if self._is_large else engines.interpreted if is_tiny else engines.at_hand)()
        self.chip, self.qubits, self.is_timed, self.is_empty_zero = chip, qubits, is_timed, is_empty_zero
        self.device = chip.device(self.engine, care, is_timed)
        self.trials, self.gates = trials, max(1, gates)

    def walks_for(self, gates: int) -> int:
        """How many times over some gates may be walked, if they were all there is."""
        if self.trials < 2:
            return 1
        steps = 1000 * self.trials if not self._is_large else 20_000 * self.trials**2
        return max(1, min(steps // max(1, gates), 2 * self.trials**2 * (1 + gates // 4)))

    def distance(self, here: int, there: int) -> int:
        return int(self.device.distances[here * self.chip.size + there])

    def can_meet(self, pair: Pair, places: Sequence[int]) -> bool:
        here, there = places[pair[0]], places[pair[1]]
        return self.distance(here, there) < (2 if self.chip.pinned.issuperset((here, there)) else FAR)

    def problem(self, tasks: Sequence[Task], temper: Temper, later: Sequence[Task] = ()) -> Problem:
        """The later tasks are not done, but draw their qubits together."""
        order = by_depth(tasks, self.qubits + 1) if temper.is_by_depth else range(len(tasks))
        listed = [*(tasks[number] for number in order), *later]
        return Problem(temper, *plan_for(listed, len(tasks), self.qubits + 1, temper.commutes, self.engine), order)

    def search(
        self,
        problem: Problem,
        places: Sequence[int],
        width: int,
        seed: int,
        unplaced: Collection[int] = (),
        zeros: Collection[int] = (),
        room: int = 0,
    ) -> Found:
        """The unplaced qubits may start elsewhere. The steps are given only if there is `room` for a first try."""
        (temper, plan, heads, order), engine, size, wires = problem, self.engine, self.chip.size, self.qubits + 1
        holders, counters = [-1] * size, [0] * COUNTERS
        for qubit, place in enumerate(places):
            holders[place] = qubit
        counters[DEPTH] = wires
        states = [UNPLACED * (qubit in unplaced) + ZERO * (qubit in zeros) for qubit in range(self.qubits)]
        clocks = [0] * (size + len(self.chip.target.resources))
        start = places, states, holders, range(size), [-1] * size, heads, [0] * wires, range(wires), [1] * wires
        walks = Walk(*(engine.rows(row, width + 1) for row in (*start, clocks, counters)))
        pulls = engine.row(_pulls(temper.weight, temper.by_rank, temper.by_place))
        style = Style(
            pulls, min(temper.noise, 3 * width), temper.stride, temper.trust, self.is_timed, self.is_empty_zero
        )
        sizes = width, width, (plan.goal // temper.stride + 1) * width, room
        scores, ranking, parents, log = map(engine.zeros, sizes)
        engine.search(self.device, plan, style, walks, scores, ranking, parents, log, seed)
        end = Walk(*(engine.listed(rows[width]) for rows in walks))
        if end.counters[LOGGED] > room > 0:
            return self.search(problem, places, width, seed, unplaced, zeros, end.counters[LOGGED])
        flat = engine.listed(log[: end.counters[LOGGED]])
        steps = [(kind, a if kind == SWAP else order[a], b) for kind, a, b in zip(*[iter(flat)] * 3, strict=True)]
        end.counters[PULL] *= plan.goal < len(plan.weights)
        return Found(
            score_of(style, end.counters, self.qubits), [end.origins[p] for p in end.places], end.places, steps
        )

    def each(self, work: Callable[[T], U], jobs: Iterable[T]) -> list[U]:
        if not self.engine.is_compiled or len(jobs := list(jobs)) < 2:
            return list(map(work, jobs))
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(_THREADS) as pool:
            return list(pool.map(work, jobs))

    def route(
        self, tasks: Sequence[Task], later: Sequence[Task], places: Sequence[int], zeros: Collection[int]
    ) -> Found:
        """A quarter of the work finds the tempers that suit these tasks, and the rest goes to the best two."""
        walks, room = min(self.walks_for(self.gates), self.walks_for(len(tasks))), 12 * len(tasks) + 6 * self.chip.size
        problems = [self.problem(tasks, temper, later) for temper in TEMPERS[: max(1, walks // 2)]]

        def attempt(job: tuple[Problem, int, int]) -> Found:
            return self.search(job[0], places, job[1], job[2], (), zeros, room)

        narrow = max(1, walks // (4 * len(problems)))
        found = self.each(attempt, [(problem, narrow, seed) for seed, problem in enumerate(problems)])
        if (left := walks - narrow * len(problems)) >= 4:
            best = [problems[at] for at in sorted(range(len(found)), key=lambda at: found[at].score)[:2]]
            repeats = 1 + left // 2 // _WIDEST
            found += self.each(attempt, [(p, left // 2 // repeats, 10 + n) for n, p in enumerate(best * repeats)])
        return min(found, key=lambda result: result.score)
