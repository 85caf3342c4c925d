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
    HORIZON,
    LOGGED,
    LOOKAHEAD,
    SWAP,
    UNPLACED,
    ZERO,
    Plan,
    Style,
    Trial,
    score_of,
)
from qstrata.transforms.mapping.search.tasks import Pair, Step, Task, by_depth, plan_for

T = TypeVar("T")
U = TypeVar("U")

_LEAST_WORK_TO_COMPILE = 1200
"""Work is gates times trials squared. Below this, a search is kept short enough to run uncompiled."""
_LEAST_WORK_TO_LOAD = 60
_MOST_NODES_UNCOMPILED = 600
_THREADS = 2
_MAX_BEAM_WIDTH = 96
"""Beyond this beam width, separate searches do as well."""


class Strategy(NamedTuple):
    """A setting of the search's heuristics. The best one depends on the circuit, so several are tried."""

    commutes: bool
    is_by_depth: bool
    weight: int
    """The lookahead weight of a gate that is ready."""
    by_rank: float
    """The factor by which that weight falls for each gate that it must wait for."""
    by_position: float
    """The factor by which it falls for each gate before it, whether or not they commute."""
    noise: int = 22
    trust: int = 13
    stride: int = 3


STRATEGIES = (
    Strategy(True, False, 30, 0.97, 0.65),
    Strategy(True, True, 27, 0.95, 0.67, stride=4),
    Strategy(True, False, 26, 0.82, 0.9, noise=32, stride=2),
    Strategy(False, True, 44, 0.86, 0.69),
)


@cache
def _lookahead_weights(weight: int, by_rank: float, by_position: float) -> list[int]:
    return [round(weight * by_rank**rank * by_position**at) for rank in range(2 * HORIZON) for at in range(2 * HORIZON)]


class Problem(NamedTuple):
    strategy: Strategy
    plan: Plan
    heads: list[int]
    order: Sequence[int]
    """The index of each of its tasks in the list that it was made from."""


class Found(NamedTuple):
    score: int
    first: list[int]
    last: list[int]
    steps: list[Step]


class Searcher:
    def __init__(
        self, chip: Chip, qubits: int, gates: int, trials: int, error_weight: float, is_timed: bool, is_empty_zero: bool
    ) -> None:
        """`gates` counts the whole program's gates, which share the work that the option `trials` allows."""
        work = gates * trials**2
        self._is_large = work > _LEAST_WORK_TO_COMPILE or chip.size > _MOST_NODES_UNCOMPILED
        is_tiny = work < _LEAST_WORK_TO_LOAD
        self.engine = (engines.compiled if self._is_large else engines.interpreted if is_tiny else engines.at_hand)()
        self.chip, self.qubits, self.is_timed, self.is_empty_zero = chip, qubits, is_timed, is_empty_zero
        self.device = chip.device(self.engine, error_weight, is_timed)
        self.trials, self.gates = trials, max(1, gates)

    def routing_trials_for(self, gates: int) -> int:
        """Return how many routing trials the budget allows for a circuit of this many gates."""
        if self.trials < 2:
            return 1
        steps = 1000 * self.trials if not self._is_large else 20_000 * self.trials**2
        return max(1, min(steps // max(1, gates), 2 * self.trials**2 * (1 + gates // 4)))

    def distance(self, here: int, there: int) -> int:
        return int(self.device.distances[here * self.chip.size + there])

    def can_meet(self, pair: Pair, nodes: Sequence[int]) -> bool:
        here, there = nodes[pair[0]], nodes[pair[1]]
        return self.distance(here, there) < (2 if self.chip.pinned.issuperset((here, there)) else FAR)

    def problem(self, tasks: Sequence[Task], strategy: Strategy, later: Sequence[Task] = ()) -> Problem:
        """The `later` tasks are not routed, but they count toward the lookahead cost."""
        order = by_depth(tasks, self.qubits + 1) if strategy.is_by_depth else range(len(tasks))
        listed = [*(tasks[number] for number in order), *later]
        return Problem(strategy, *plan_for(listed, len(tasks), self.qubits + 1, strategy.commutes, self.engine), order)

    def search(
        self,
        problem: Problem,
        nodes: Sequence[int],
        width: int,
        seed: int,
        unplaced: Collection[int] = (),
        zeros: Collection[int] = (),
        room: int = 0,
    ) -> Found:
        """The `unplaced` qubits may start on other nodes. Steps are returned only if `room`, the log's size, is set."""
        (strategy, plan, heads, order), engine, size, wires = problem, self.engine, self.chip.size, self.qubits + 1
        occupants, counters = [-1] * size, [0] * COUNTERS
        for qubit, node in enumerate(nodes):
            occupants[node] = qubit
        counters[DEPTH] = wires
        states = [UNPLACED * (qubit in unplaced) + ZERO * (qubit in zeros) for qubit in range(self.qubits)]
        clocks = [0] * (size + len(self.chip.target.resources))
        start = nodes, states, occupants, range(size), [-1] * size, heads, [0] * wires, range(wires), [1] * wires
        routing_trials = Trial(*(engine.rows(row, width + 1) for row in (*start, clocks, counters)))
        lookahead_weights = engine.row(_lookahead_weights(strategy.weight, strategy.by_rank, strategy.by_position))
        style = Style(
            lookahead_weights,
            min(strategy.noise, 3 * width),
            strategy.stride,
            strategy.trust,
            self.is_timed,
            self.is_empty_zero,
        )
        sizes = width, width, (plan.goal // strategy.stride + 1) * width, room
        scores, ranking, parents, log = map(engine.zeros, sizes)
        engine.search(self.device, plan, style, routing_trials, scores, ranking, parents, log, seed)
        end = Trial(*(engine.listed(rows[width]) for rows in routing_trials))
        if end.counters[LOGGED] > room > 0:
            return self.search(problem, nodes, width, seed, unplaced, zeros, end.counters[LOGGED])
        flat = engine.listed(log[: end.counters[LOGGED]])
        steps = [(kind, a if kind == SWAP else order[a], b) for kind, a, b in zip(*[iter(flat)] * 3, strict=True)]
        end.counters[LOOKAHEAD] *= plan.goal < len(plan.weights)
        return Found(score_of(style, end.counters, self.qubits), [end.origins[p] for p in end.nodes], end.nodes, steps)

    def each(self, work: Callable[[T], U], jobs: Iterable[T]) -> list[U]:
        if not self.engine.is_compiled or len(jobs := list(jobs)) < 2:
            return list(map(work, jobs))
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(_THREADS) as pool:
            return list(pool.map(work, jobs))

    def route(
        self, tasks: Sequence[Task], later: Sequence[Task], nodes: Sequence[int], zeros: Collection[int]
    ) -> Found:
        """A quarter of the work finds the strategies that suit these tasks, and the rest goes to the best two."""
        routing_trials, room = (
            min(self.routing_trials_for(self.gates), self.routing_trials_for(len(tasks))),
            12 * len(tasks) + 6 * self.chip.size,
        )
        problems = [self.problem(tasks, strategy, later) for strategy in STRATEGIES[: max(1, routing_trials // 2)]]

        def attempt(job: tuple[Problem, int, int]) -> Found:
            return self.search(job[0], nodes, job[1], job[2], (), zeros, room)

        narrow = max(1, routing_trials // (4 * len(problems)))
        found = self.each(attempt, [(problem, narrow, seed) for seed, problem in enumerate(problems)])
        if (left := routing_trials - narrow * len(problems)) >= 4:
            best = [problems[at] for at in sorted(range(len(found)), key=lambda at: found[at].score)[:2]]
            repeats = 1 + left // 2 // _MAX_BEAM_WIDTH
            found += self.each(attempt, [(p, left // 2 // repeats, 10 + n) for n, p in enumerate(best * repeats)])
        return min(found, key=lambda result: result.score)
