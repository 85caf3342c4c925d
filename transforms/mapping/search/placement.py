"""The search for a first layout: a perfect embedding, or else the start from which routing costs least."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from random import Random

from qstrata.transforms.analysis.coupling_graphs import connected_components, reach
from qstrata.transforms.mapping.search.chip import Chip
from qstrata.transforms.mapping.search.embeddings import chain_of, embeddings, long_path, partners_of
from qstrata.transforms.mapping.search.kernel import UNIT
from qstrata.transforms.mapping.search.searches import TEMPERS, Found, Problem, Searcher
from qstrata.transforms.mapping.search.tasks import Pair, Task

_EMBEDDING_STEPS = 100_000
_EMBEDDINGS_COMPARED = 300
_IMPOSSIBLE = 1e6
_PACKING_STEPS = 20_000
_MOST_GAPS_IN_A_RING = 6
_TASKS_A_TRIAL = 400
"""Later gates hardly depend on where the qubits start."""
_LARGEST_INTEGER_PROGRAM = 50
"""Qubits times places."""
_LEAST_TRIALS_FOR_THAT = 4


class DoesNotFit(Exception):
    """No connected part of the device has room for a group. The arguments are its qubits and its fixed places."""


class Placer:
    def __init__(
        self,
        chip: Chip,
        tasks: Sequence[Task],
        fixed: Mapping[int, int],
        loads: Sequence[Counter[str]],
        allowed: Mapping[int, set[int]],
        is_timed: bool,
    ) -> None:
        """`loads` counts, for each qubit, its measurements and its gates on one qubit."""
        self.allowed = {
            qubit: {chip.numbers[p] for p in places if p in chip.numbers}
            for qubit, places in allowed.items()
            if qubit not in fixed
        }
        self.chip, self.tasks, self.fixed, self.loads, self.qubits = chip, tasks, fixed, loads, len(loads)
        self.pairs = Counter[Pair]()
        self.is_timed = is_timed and len(set(chip.lengths.values())) > 1
        for task in tasks:
            if task.weight:
                self.pairs[task.pair] += task.weight
        self.partners = partners_of(self.pairs)

    def _own_loss(self, qubit: int, place: int) -> float:
        """Minus the logarithm of the chance that a qubit's own gates and measurements all work there."""
        if place not in self.allowed.get(qubit, (place,)):
            return _IMPOSSIBLE
        errors = (
            (count, self.chip.target.qubit_error(kind, self.chip.physical[place]))
            for kind, count in self.loads[qubit].items()
        )
        return -sum(count * math.log1p(-error) for count, error in errors)

    def _completed(self, places: Mapping[int, int]) -> list[int]:
        places = {**places, **self.fixed}
        free = sorted(set(range(self.chip.size)).difference(places.values()))
        loose = (qubit for qubit in range(self.qubits) if qubit not in places)
        for qubit in sorted(loose, key=lambda qubit: len(self.allowed.get(qubit, free))):
            is_choosy = self.chip.target.errors or qubit in self.allowed
            free.remove(at := min(free, key=partial(self._own_loss, qubit)) if is_choosy else free[0])
            places[qubit] = at
        return [places[qubit] for qubit in range(self.qubits)]

    def _loss(self, layout: Sequence[int]) -> float:
        costs: Mapping[Pair, float] = self.chip.lengths if self.is_timed else self.chip.losses
        on_pairs = (count * costs[layout[a], layout[b]] for (a, b), count in self.pairs.items())
        return math.fsum([*on_pairs, *map(self._own_loss, range(self.qubits), layout)])

    def perfect(self, trials: int) -> list[int] | None:
        plain, places_differ = self._completed({}), bool(self.chip.target.errors or self.allowed or self.is_timed)
        found = [plain] if all(self.chip.are_coupled(plain[a], plain[b]) for a, b in self.pairs) else []
        if self.pairs and (places_differ or not found):
            steps, most = (
                _EMBEDDING_STEPS * max(1, trials),
                _EMBEDDINGS_COMPARED * max(1, trials) if places_differ else 1,
            )
            for embedding in embeddings(self.pairs, self.chip.neighbours, self.fixed, steps, most, self.allowed):
                found.append(self._completed(embedding))
                if not places_differ:
                    break
        return min(found, key=self._loss) if len(found) > 1 else next(iter(found), None)

    def _groups(self) -> list[list[int]]:
        """Qubits that must be able to meet, in order of their first gates. Pinned ones join none together."""
        pinned = {qubit for qubit, place in self.fixed.items() if place in self.chip.pinned}
        graph = [self.partners.get(qubit, []) for qubit in range(self.qubits)]
        order = {qubit: at for at, qubit in enumerate(self.partners)}
        groups = [sorted(group, key=order.__getitem__) for group in connected_components(graph, self.partners, pinned)]
        return sorted(groups, key=lambda group: (not self._anchors(group), -len(group)))

    def _anchors(self, group: Sequence[int]) -> list[int]:
        """The fixed places of a group and of its partners."""
        near = dict.fromkeys(other for qubit in group for other in (qubit, *self.partners[qubit]))
        return [self.fixed[qubit] for qubit in near if qubit in self.fixed]

    def _parts_for(self, groups: list[list[int]]) -> list[set[int]]:
        """A connected part for each group. The fullest with room is tried first, and others if the rest fail."""
        chip = self.chip
        parts = [set(part) for part in connected_components(chip.neighbours, range(chip.size), chip.pinned)]
        room = [len(part.difference(self.fixed.values())) for part in parts]
        sizes = [sum(qubit not in self.fixed for qubit in group) for group in groups]

        def options(at: int) -> list[int]:
            near = [chip.neighbours[place] if place in chip.pinned else [place] for place in self._anchors(groups[at])]
            fitting = (
                n for n, part in enumerate(parts) if room[n] >= sizes[at] and not any(map(part.isdisjoint, near))
            )
            return sorted(fitting, key=lambda n: (-room[n], -n))

        chosen, untried, furthest = list[int](), list[list[int]](), 0
        for _ in range(len(groups) + _PACKING_STEPS):
            if len(chosen) == len(groups):
                return [parts[n] for n in chosen]
            furthest = max(furthest, at := len(chosen))
            untried += [options(at)] if len(untried) == at else []
            if untried[at]:
                chosen.append(untried[at].pop())
                room[chosen[-1]] -= sizes[at]
            elif not chosen:
                break
            else:
                untried.pop()
                room[chosen.pop()] += sizes[at - 1]
        raise DoesNotFit(groups[furthest], sorted(chip.physical[at] for at in self._anchors(groups[furthest])))

    @cached_property
    def _packing(self) -> list[tuple[list[int], set[int]]]:
        return list(zip(groups := self._groups(), self._parts_for(groups), strict=True))

    def rough(self, random: Random, path_steps: int = 0) -> list[int]:
        """Each group in a part that has room: around one place, or along a long path."""
        chip, places, taken = self.chip, dict(self.fixed), set(self.fixed.values())
        for group, part in self._packing:
            anchors, loose = self._anchors(group), [qubit for qubit in group if qubit not in places]
            free = sorted(part - taken)
            starts = anchors or random.sample(free, 1)
            if path_steps and not anchors:
                loose, is_ring = chain_of({qubit: self.partners[qubit] for qubit in group}) or (loose, False)
                lengths = (
                    range(len(loose) + 1, min(len(free), len(loose) + _MOST_GAPS_IN_A_RING) + 1) if is_ring else ()
                )
                rings = (long_path(chip.neighbours, free, length, path_steps, True) for length in lengths)
                starts = next(filter(None, rings), []) or long_path(chip.neighbours, free, len(loose), path_steps)
            near = [at for at in reach(chip.neighbours, starts, chip.pinned) if at in part and at not in taken]
            places.update(zip(loose, near, strict=False))
            taken.update(near[: len(loose)])
        return self._completed(places)

    def _exact(self, searcher: Searcher) -> list[list[int]]:
        chip = self.chip
        if searcher.trials < _LEAST_TRIALS_FOR_THAT or self.qubits * chip.size > _LARGEST_INTEGER_PROGRAM:
            return []
        from qstrata.transforms.mapping.search.assignment import nearest_layout

        distances = [[searcher.distance(here, there) for there in range(chip.size)] for here in range(chip.size)]
        layout = nearest_layout(self.pairs, self.qubits, distances, self.fixed)
        return [layout] if layout and all(searcher.can_meet(pair, layout) for pair in self.pairs) else []

    def searched(self, searcher: Searcher, zeros: Sequence[int]) -> list[int]:
        """Many starts are each tried a little, and fewer and fewer of them more."""
        tasks, random = self.tasks[: _TASKS_A_TRIAL * max(1, searcher.trials)], Random(0)
        walks = searcher.walks_for(len(tasks))
        tempers = TEMPERS[: max(1, walks // 6)]
        problems = [(searcher.problem(tasks, t), searcher.problem(tasks[::-1], t)) for t in tempers]
        loose = frozenset(range(self.qubits)).difference(self.fixed)
        # A qubit that is fixed but not pinned would be moved by a pass backward.
        can_reverse = self.chip.pinned.issuperset(self.fixed.values())
        score = self._scorer()

        def refine(job: tuple[int, list[int], tuple[Problem, Problem], int]) -> tuple[Found, tuple[Problem, Problem]]:
            seed, layout, (forward, backward), width = job
            found = [searcher.search(forward, layout, width, seed, loose if seed % 2 else (), zeros)]
            if can_reverse and walks >= 3:
                start = searcher.search(backward, found[0].last, width, seed).last
                found.append(searcher.search(forward, start, width, seed, (), zeros))
            return min(found, key=score), (forward, backward)

        count = max(1, min(walks // 9, round(walks**0.6)))
        starts = [self.rough(random, 400 * searcher.trials), *self._exact(searcher)]
        starts = [starts[at // 2] if at < 2 * len(starts) else self.rough(random) for at in range(count)]
        width = max(1, walks // (9 * count))
        jobs = [(at + (count == 1), start, problems[at // 2 % len(problems)], width) for at, start in enumerate(starts)]
        results = sorted(searcher.each(refine, jobs), key=lambda result: score(result[0]))
        for stage in (1, 2):
            if (kept := count >> 2 * stage) or (count > 1 and stage == 1):
                chosen = results[: max(kept, 2)]
                width = max(1, walks // (9 * len(chosen)))
                jobs = [(2000 * stage + at, found.first, pair, width) for at, (found, pair) in enumerate(chosen)]
                results = sorted([*results, *searcher.each(refine, jobs)], key=lambda result: score(result[0]))
        return results[0][0].first

    def _scorer(self) -> Callable[[Found], float]:
        losses = sorted(self.chip.losses.values()) or [0]
        if not (typical := losses[len(losses) // 2] or losses[-1] or bool(self.allowed)):
            return lambda found: found.score
        ends = ("first", "last") if self.allowed else ("last",)
        return lambda found: (
            found.score
            + UNIT
            / typical
            * sum(self._own_loss(qubit, place) for end in ends for qubit, place in enumerate(getattr(found, end)))
        )
