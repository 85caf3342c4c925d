"""The search for an initial layout: a perfect one, or else the one from which routing costs least."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from random import Random

from qstrata._base.graphs import connected_components, reach
from qstrata.transforms.mapping.search.chip import Chip
from qstrata.transforms.mapping.search.embeddings import chain_of, embeddings, long_path, partners_of
from qstrata.transforms.mapping.search.kernel import UNIT
from qstrata.transforms.mapping.search.searches import STRATEGIES, Found, Problem, Searcher
from qstrata.transforms.mapping.search.tasks import Pair, Task

_EMBEDDING_STEPS = 100_000
_EMBEDDINGS_COMPARED = 300
_IMPOSSIBLE = 1e6
_PACKING_STEPS = 20_000
_MOST_GAPS_IN_A_RING = 6
_TASKS_PER_TRIAL = 400
"""Only the first tasks are routed, since later gates hardly depend on the initial layout."""
_LARGEST_INTEGER_PROGRAM = 50
"""The limit on the number of qubits times the number of nodes."""
_MIN_TRIALS_FOR_INTEGER_PROGRAM = 4


class DoesNotFit(Exception):
    """No connected component has room for a group. The arguments are its qubits and its fixed physical qubits."""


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
        """`loads` counts each qubit's measurements and one-qubit gates."""
        self.allowed = {
            qubit: {chip.numbers[p] for p in nodes if p in chip.numbers}
            for qubit, nodes in allowed.items()
            if qubit not in fixed
        }
        self.chip, self.tasks, self.fixed, self.loads, self.qubits = chip, tasks, fixed, loads, len(loads)
        self.pairs = Counter[Pair]()
        self.is_timed = is_timed and len(set(chip.lengths.values())) > 1
        for task in tasks:
            if task.weight:
                self.pairs[task.pair] += task.weight
        self.partners = partners_of(self.pairs)

    def _own_loss(self, qubit: int, node: int) -> float:
        """Return the negative logarithm of the chance that a qubit's own gates and measurements succeed on a node."""
        if node not in self.allowed.get(qubit, (node,)):
            return _IMPOSSIBLE
        errors = (
            (count, self.chip.target.qubit_error(kind, self.chip.physical[node]))
            for kind, count in self.loads[qubit].items()
        )
        return -sum(count * math.log1p(-error) for count, error in errors)

    def _completed(self, nodes: Mapping[int, int]) -> list[int]:
        nodes = {**nodes, **self.fixed}
        free = sorted(set(range(self.chip.size)).difference(nodes.values()))
        loose = (qubit for qubit in range(self.qubits) if qubit not in nodes)
        for qubit in sorted(loose, key=lambda qubit: len(self.allowed.get(qubit, free))):
            is_choosy = self.chip.target.errors or qubit in self.allowed
            free.remove(at := min(free, key=partial(self._own_loss, qubit)) if is_choosy else free[0])
            nodes[qubit] = at
        return [nodes[qubit] for qubit in range(self.qubits)]

    def _loss(self, layout: Sequence[int]) -> float:
        costs: Mapping[Pair, float] = self.chip.lengths if self.is_timed else self.chip.losses
        on_pairs = (count * costs[layout[a], layout[b]] for (a, b), count in self.pairs.items())
        return math.fsum([*on_pairs, *map(self._own_loss, range(self.qubits), layout)])

    def perfect(self, trials: int) -> list[int] | None:
        plain, nodes_differ = self._completed({}), bool(self.chip.target.errors or self.allowed or self.is_timed)
        found = [plain] if all(self.chip.are_coupled(plain[a], plain[b]) for a, b in self.pairs) else []
        if self.pairs and (nodes_differ or not found):
            steps, most = (
                _EMBEDDING_STEPS * max(1, trials),
                _EMBEDDINGS_COMPARED * max(1, trials) if nodes_differ else 1,
            )
            for embedding in embeddings(self.pairs, self.chip.neighbours, self.fixed, steps, most, self.allowed):
                found.append(self._completed(embedding))
                if not nodes_differ:
                    break
        return min(found, key=self._loss) if len(found) > 1 else next(iter(found), None)

    def _groups(self) -> list[list[int]]:
        """Group the qubits that must be able to meet, in order of their first gates. Pinned qubits join no groups."""
        pinned = {qubit for qubit, node in self.fixed.items() if node in self.chip.pinned}
        graph = [self.partners.get(qubit, []) for qubit in range(self.qubits)]
        order = {qubit: at for at, qubit in enumerate(self.partners)}
        groups = [sorted(group, key=order.__getitem__) for group in connected_components(graph, self.partners, pinned)]
        return sorted(groups, key=lambda group: (not self._anchors(group), -len(group)))

    def _anchors(self, group: Sequence[int]) -> list[int]:
        """Return the fixed nodes of a group and of its partners."""
        near = dict.fromkeys(other for qubit in group for other in (qubit, *self.partners[qubit]))
        return [self.fixed[qubit] for qubit in near if qubit in self.fixed]

    def _parts_for(self, groups: list[list[int]]) -> list[set[int]]:
        """Choose a connected component for each group, by backtracking. The fullest one with room is tried first."""
        chip = self.chip
        parts = [set(part) for part in connected_components(chip.neighbours, range(chip.size), chip.pinned)]
        room = [len(part.difference(self.fixed.values())) for part in parts]
        sizes = [sum(qubit not in self.fixed for qubit in group) for group in groups]

        def options(at: int) -> list[int]:
            near = [chip.neighbours[node] if node in chip.pinned else [node] for node in self._anchors(groups[at])]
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
        """Return a quick layout, with each group around one node or along a long path in its component."""
        chip, nodes, taken = self.chip, dict(self.fixed), set(self.fixed.values())
        for group, part in self._packing:
            anchors, loose = self._anchors(group), [qubit for qubit in group if qubit not in nodes]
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
            nodes.update(zip(loose, near, strict=False))
            taken.update(near[: len(loose)])
        return self._completed(nodes)

    def _exact(self, searcher: Searcher) -> list[list[int]]:
        chip = self.chip
        if searcher.trials < _MIN_TRIALS_FOR_INTEGER_PROGRAM or self.qubits * chip.size > _LARGEST_INTEGER_PROGRAM:
            return []
        from qstrata.transforms.mapping.search.assignment import nearest_layout

        distances = [[searcher.distance(here, there) for there in range(chip.size)] for here in range(chip.size)]
        layout = nearest_layout(self.pairs, self.qubits, distances, self.fixed)
        return [layout] if layout and all(searcher.can_meet(pair, layout) for pair in self.pairs) else []

    def searched(self, searcher: Searcher, zeros: Sequence[int]) -> list[int]:
        """Refine many candidate layouts briefly, then spend more on fewer and fewer of the best."""
        tasks, random = self.tasks[: _TASKS_PER_TRIAL * max(1, searcher.trials)], Random(0)
        routing_trials = searcher.routing_trials_for(len(tasks))
        strategies = STRATEGIES[: max(1, routing_trials // 6)]
        problems = [(searcher.problem(tasks, t), searcher.problem(tasks[::-1], t)) for t in strategies]
        loose = frozenset(range(self.qubits)).difference(self.fixed)
        # Routing backward would move a qubit that is fixed but not pinned.
        can_reverse = self.chip.pinned.issuperset(self.fixed.values())
        score = self._scorer()

        def refine(job: tuple[int, list[int], tuple[Problem, Problem], int]) -> tuple[Found, tuple[Problem, Problem]]:
            seed, layout, (forward, backward), width = job
            found = [searcher.search(forward, layout, width, seed, loose if seed % 2 else (), zeros)]
            if can_reverse and routing_trials >= 3:
                start = searcher.search(backward, found[0].last, width, seed).last
                found.append(searcher.search(forward, start, width, seed, (), zeros))
            return min(found, key=score), (forward, backward)

        count = max(1, min(routing_trials // 9, round(routing_trials**0.6)))
        starts = [self.rough(random, 400 * searcher.trials), *self._exact(searcher)]
        starts = [starts[at // 2] if at < 2 * len(starts) else self.rough(random) for at in range(count)]
        width = max(1, routing_trials // (9 * count))
        jobs = [(at + (count == 1), start, problems[at // 2 % len(problems)], width) for at, start in enumerate(starts)]
        results = sorted(searcher.each(refine, jobs), key=lambda result: score(result[0]))
        for stage in (1, 2):
            if (survivors := count >> 2 * stage) or (count > 1 and stage == 1):
                chosen = results[: max(survivors, 2)]
                width = max(1, routing_trials // (9 * len(chosen)))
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
            * sum(self._own_loss(qubit, node) for end in ends for qubit, node in enumerate(getattr(found, end)))
        )
