"""Running many shots of a machine at once. They share their work until an outcome differs."""

import pickle
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from qstrata._base.diagnostics import Error
from qstrata.dialects.semantics.arithmetic import Function
from qstrata.runtime.simulation.deferred import Deferred, evaluate
from qstrata.runtime.simulation.world import Unanswered, Undecided, Unseeded, World

NEGLIGIBLE = 1e-14
_KEPT_AMPLITUDES = 1 << 23
"""The memory for machines that later shots may pass through again: about 130 MB."""
_AMPLITUDES_A_MACHINE = 1 << 11


class Machine(Protocol):
    world: World

    def advance(self) -> Sequence[Any]:
        """Go on to the end of the shot, and give its outputs."""

    def copy(self) -> Self: ...


class Sampler:
    """Weights are numbers of shots."""

    def __init__(self, seed: int | None) -> None:
        self.random = np.random.default_rng(seed)

    def split(self, weight: Any, chance_of_one: float) -> Sequence[Any]:
        ones = int(self.random.binomial(weight, chance_of_one))
        return weight - ones, ones

    def draw(self, weight: Any, tables: list[NDArray[np.float64]]) -> tuple[list[NDArray[np.int64]], list[Any]]:
        """Distinct rows with an index from each independent table, a column a table, and their weights."""
        if len(tables) == 1:
            counts = self.random.multinomial(weight, tables[0])
            return [np.flatnonzero(counts)], counts[counts > 0].tolist()
        drawn = np.array([self.random.choice(len(table), weight, p=table) for table in tables])
        rows, counts = np.unique(drawn, axis=1, return_counts=True)
        return list(rows), counts.tolist()


class Enumerator(Sampler):
    """Weights are probabilities, and every outcome that is not negligible is followed."""

    def split(self, weight: Any, chance_of_one: float) -> Sequence[Any]:
        return [part if part > NEGLIGIBLE else 0 for part in (weight * (1 - chance_of_one), weight * chance_of_one)]

    def draw(self, weight: Any, tables: list[NDArray[np.float64]]) -> tuple[list[NDArray[np.int64]], list[Any]]:
        grids = np.meshgrid(*(np.flatnonzero(table > NEGLIGIBLE) for table in tables))
        columns = [grid.ravel() for grid in grids]
        chances = np.prod([table[column] for table, column in zip(tables, columns, strict=True)], axis=0)
        return columns, (weight * chances).tolist()


def _finish(
    world: World, outputs: Sequence[Any], weight: Any, sampler: Sampler
) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Draw all the measurements that are left at once."""
    outputs = list(map(world.settled, outputs))
    needed = frozenset().union(*(value.unknowns for value in outputs if type(value) is Deferred))
    if not (qubits := [qubit for qubit, numbers in world.unread.items() if not needed.isdisjoint(numbers)]):
        yield tuple(outputs), weight
        return
    tables, bits = world.state.outcomes(qubits)
    columns, weights = sampler.draw(weight, tables)
    outcomes: dict[int, Any] = {number: world.known[number] for number in needed if number in world.known}
    for qubit, column in bits(columns).items():
        outcomes.update(dict.fromkeys(world.unread[qubit], column.tolist()))

    def as_column(value: Any) -> Any:
        return value if type(value) is list else repeat(value, len(weights))

    def apply(function: Function, arguments: list[Any]) -> Any:
        return list(map(function, *map(as_column, arguments)))

    done: dict[Deferred, Any] = {}
    values = [evaluate(value, outcomes, apply, done) if type(value) is Deferred else value for value in outputs]
    yield from zip(zip(*map(as_column, values), strict=True), weights, strict=True)


class _Stop:
    """A machine that has gone as far as it can alone, and where each way on from here has led."""

    def __init__(self, machine: Machine) -> None:
        self.machine, self.shots = machine, 0
        self.ways: dict[bytes, _Stop] = {}
        self.need: Undecided | Unanswered | Unseeded | None = None
        try:
            self.outputs = machine.advance()
        except (Undecided, Unanswered, Unseeded) as need:
            self.need = need.with_traceback(None)
        if isinstance(self.need, Undecided):
            self.chance = self.need.chance(machine.world)

    def after(self, machine: Machine, answer: Any) -> "_Stop":
        if isinstance(self.need, Undecided):
            self.need.settle(machine.world, answer)
        elif isinstance(self.need, Unseeded):
            machine.world.random = answer
        else:
            machine.world.answer = answer
        return _Stop(machine)


def _one_by_one(machine: Machine, shots: int, sampler: Sampler) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """An extern may keep state, so it sees each shot whole before the next. Shots still share the steps between."""
    first, room = _Stop(machine), _KEPT_AMPLITUDES
    ends: list[_Stop] = []
    for _ in range(shots):
        stop, is_kept = first, True
        while (need := stop.need) is not None:
            if isinstance(need, Unseeded):
                stop, is_kept = stop.after(stop.machine.copy() if is_kept else stop.machine, sampler.random), False
                continue
            answer = need.ask() if isinstance(need, Unanswered) else int(sampler.random.random() < stop.chance)
            # As a key itself, -0.0 would be 0.0; and `repr` refuses a wide word.
            if (known := stop.ways.get(key := pickle.dumps(answer))) is None:
                known = stop.after(stop.machine.copy() if is_kept else stop.machine, answer)
                if is_kept := is_kept and room > 0:
                    stop.ways[key] = known
                    room -= _AMPLITUDES_A_MACHINE + known.machine.world.state.size
            stop = known
        if not is_kept:
            yield from _finish(stop.machine.world, stop.outputs, 1, sampler)
            continue
        ends += [] if stop.shots else [stop]
        stop.shots += 1
    for stop in ends:
        yield from _finish(stop.machine.world, stop.outputs, stop.shots, sampler)


def explore(machine: Machine, weight: Any, sampler: Sampler) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """The outputs of the shots, each with its weight. The same outputs may come more than once."""
    stack = [(machine, weight)]
    while stack:
        machine, weight = stack.pop()
        try:
            outputs = machine.advance()
        except Undecided as need:
            chance = need.chance(machine.world)
            ways = [(state, part) for state, part in enumerate(sampler.split(weight, chance)) if part]
            for fork, state, part in _forks(machine, ways):
                need.settle(fork.world, state)
                stack.append((fork, part))
        except Unseeded:
            if isinstance(sampler, Enumerator):
                raise Error("noise on a trace has no exact distribution") from None
            for left in reversed(range(weight)):
                shot = machine.copy() if left else machine
                shot.world.random = sampler.random
                yield from explore(shot, 1, sampler)
        except Unanswered as need:
            if isinstance(sampler, Enumerator):
                machine.world.answer = need.ask()
                stack.append((machine, weight))
            else:
                yield from _one_by_one(machine, weight, sampler)
        else:
            yield from _finish(machine.world, outputs, weight, sampler)


def _forks(machine: Machine, ways: list[tuple[Any, Any]]) -> list[tuple[Machine, Any, Any]]:
    """The lightest comes last and so runs first, which keeps few machines waiting."""
    ordered = sorted(ways, key=lambda way: -way[1])
    return [(machine.copy() if rank else machine, *way) for rank, way in enumerate(ordered)]
