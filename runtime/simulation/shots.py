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
_CACHED_AMPLITUDES = 1 << 23
"""The size of the cache of machine states that later shots may reach again, which is about 130 MB."""
_AMPLITUDES_PER_MACHINE = 1 << 11


class Machine(Protocol):
    world: World

    def advance(self) -> Sequence[Any]:
        """Run to the end of the shot, and return its outputs."""

    def copy(self) -> Self: ...


class Sampler:
    """Draws outcomes at random. Its weights are numbers of shots."""

    def __init__(self, seed: int | None) -> None:
        self.random = np.random.default_rng(seed)

    def split(self, weight: Any, chance_of_one: float) -> Sequence[Any]:
        ones = int(self.random.binomial(weight, chance_of_one))
        return weight - ones, ones

    def draw(self, weight: Any, tables: list[NDArray[np.float64]]) -> tuple[list[NDArray[np.int64]], list[Any]]:
        """Draw an index from each independent table.

        Return the distinct draws, as one column per table, and their weights.
        """
        if len(tables) == 1:
            counts = self.random.multinomial(weight, tables[0])
            return [np.flatnonzero(counts)], counts[counts > 0].tolist()
        drawn = np.array([self.random.choice(len(table), weight, p=table) for table in tables])
        rows, counts = np.unique(drawn, axis=1, return_counts=True)
        return list(rows), counts.tolist()


class Enumerator(Sampler):
    """Follows every outcome that is not negligible. Its weights are probabilities."""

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
    """Draw all remaining measurements at once, and yield each row of outputs with its weight."""
    outputs = list(map(world.settled, outputs))
    needed = frozenset().union(*(value.unknowns for value in outputs if type(value) is Deferred))
    qubits = [qubit for qubit, numbers in world.unread.items() if not needed.isdisjoint(numbers)]
    if not qubits:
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


class _Checkpoint:
    """A machine that has finished or needs an answer, and the checkpoint that each answer has led to."""

    def __init__(self, machine: Machine) -> None:
        self.machine, self.shots = machine, 0
        self.branches: dict[bytes, _Checkpoint] = {}
        self.need: Undecided | Unanswered | Unseeded | None = None
        try:
            self.outputs = machine.advance()
        except (Undecided, Unanswered, Unseeded) as need:
            self.need = need.with_traceback(None)
        if isinstance(self.need, Undecided):
            self.chance = self.need.chance(machine.world)

    def after(self, machine: Machine, answer: Any) -> "_Checkpoint":
        if isinstance(self.need, Undecided):
            self.need.settle(machine.world, answer)
        elif isinstance(self.need, Unseeded):
            machine.world.random = answer
        else:
            machine.world.answer = answer
        return _Checkpoint(machine)


def _one_by_one(machine: Machine, shots: int, sampler: Sampler) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Run shots one at a time, since an extern may keep state.

    The steps between answers are cached, so shots still share them.
    """
    first, room = _Checkpoint(machine), _CACHED_AMPLITUDES
    ends: list[_Checkpoint] = []
    for _ in range(shots):
        checkpoint, is_cached = first, True
        while (need := checkpoint.need) is not None:
            if isinstance(need, Unseeded):
                checkpoint, is_cached = (
                    checkpoint.after(checkpoint.machine.copy() if is_cached else checkpoint.machine, sampler.random),
                    False,
                )
                continue
            answer = need.ask() if isinstance(need, Unanswered) else int(sampler.random.random() < checkpoint.chance)
            # The key is pickled because -0.0 equals 0.0, and `repr` refuses a wide integer.
            if (known := checkpoint.branches.get(key := pickle.dumps(answer))) is None:
                known = checkpoint.after(checkpoint.machine.copy() if is_cached else checkpoint.machine, answer)
                is_cached = is_cached and room > 0
                if is_cached:
                    checkpoint.branches[key] = known
                    room -= _AMPLITUDES_PER_MACHINE + known.machine.world.state.size
            checkpoint = known
        if not is_cached:
            yield from _finish(checkpoint.machine.world, checkpoint.outputs, 1, sampler)
            continue
        if not checkpoint.shots:
            ends.append(checkpoint)
        checkpoint.shots += 1
    for checkpoint in ends:
        yield from _finish(checkpoint.machine.world, checkpoint.outputs, checkpoint.shots, sampler)


def explore(machine: Machine, weight: Any, sampler: Sampler) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Run a machine, and yield the outputs of its shots with their weights.

    The same outputs may occur more than once.
    """
    stack = [(machine, weight)]
    while stack:
        machine, weight = stack.pop()
        try:
            outputs = machine.advance()
        except Undecided as need:
            chance = need.chance(machine.world)
            branches = [(state, part) for state, part in enumerate(sampler.split(weight, chance)) if part]
            for fork, state, part in _forks(machine, branches):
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


def _forks(machine: Machine, branches: list[tuple[Any, Any]]) -> list[tuple[Machine, Any, Any]]:
    """Make a machine for each branch.

    The lightest branch comes last and so runs first, which keeps the stack of waiting machines small.
    """
    ordered = sorted(branches, key=lambda branch: -branch[1])
    return [(machine.copy() if rank else machine, *branch) for rank, branch in enumerate(ordered)]
