"""The stretch problem of one scope, as a lexicographic linear program.

It follows section 3.6 of Cross et al., "OpenQASM 3: A broader and deeper quantum assembly language",
but lets a qubit with no stretch idle. It takes one solve for each aim that is not yet met.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from xdsl.ir import SSAValue

from qstrata.transforms.scheduling.timeline import START, Length, Timeline
from qstrata.transforms.synthesis.linear import Linear

_PRECISION = 1e-7


class Conflict(Exception):
    """No values of the stretches meet every constraint."""


class _Program:
    """Unknowns are start times, known by their nodes, and stretches; none is negative."""

    def __init__(self, unknowns: Sequence[object]) -> None:
        self.columns = {unknown: column for column, unknown in enumerate(unknowns)}
        self.loose: list[Linear] = []
        """Forms that are not negative."""
        self.tight: list[Linear] = []
        """Forms that are zero."""
        self.upper: list[float | None] = [None] * len(unknowns)
        self.solution: Any = None

    def require(self, form: Any, is_zero: bool = False) -> None:
        if isinstance(form, Linear):
            (self.tight if is_zero else self.loose).append(form)
        elif form < 0 or (is_zero and form):
            raise Conflict

    def value(self, form: Any) -> float:
        if not isinstance(form, Linear):
            return float(form)
        terms = (float(weight) * self.solution[self.columns[unknown]] for unknown, weight in form.terms.items())
        return float(form.constant + sum(terms))

    def minimize(self, form: Any, can_be_negative: bool = False) -> None:
        """Make a form as small as it can be, and keep it so."""
        if not isinstance(form, Linear):
            return
        if self.solution is None or can_be_negative or self.value(form) > _PRECISION:
            self._solve(form)
        else:
            self.tight.append(form)

    def _matrix(self, forms: Sequence[Linear]) -> tuple[Any, list[float]]:
        from scipy.sparse import csr_array

        entries = [(float(w), row, self.columns[u]) for row, form in enumerate(forms) for u, w in form.terms.items()]
        weights, rows, columns = zip(*entries, strict=True)
        matrix = csr_array((weights, (rows, columns)), shape=(len(forms), len(self.columns)))
        return -matrix, [float(form.constant) for form in forms]

    def _solve(self, objective: Linear) -> None:
        from scipy.optimize import linprog

        cost = -self._matrix([objective])[0].toarray()[0]
        inequalities = self._matrix(self.loose) if self.loose else (None, None)
        bounds = [(0, upper) for upper in self.upper]
        result = linprog(cost, *inequalities, *self._matrix(self.tight), bounds=bounds, method="highs-ds")
        if not result.success:
            raise Conflict
        self.solution = result.x
        # The optima are exactly the points at which each constraint with a price is tight. Holding those,
        # and not the objective to within a margin, keeps rounding from piling up over many aims.
        priced = list(zip(self.loose, abs(result.ineqlin.marginals) > _PRECISION, strict=True))
        self.tight += [form for form, has_price in priced if has_price]
        self.loose = [form for form, has_price in priced if not has_price]
        for column, price in enumerate(result.lower.marginals):
            if price > _PRECISION:
                self.upper[column] = 0


def _total(forms: Sequence[Any]) -> Any:
    terms: dict[object, Any] = {}
    for form in forms:
        for unknown, weight in form.terms.items() if isinstance(form, Linear) else ():
            terms[unknown] = terms.get(unknown, 0) + weight
    constant = sum(form.constant if isinstance(form, Linear) else form for form in forms)
    terms = {unknown: weight for unknown, weight in terms.items() if weight}
    return Linear(terms, constant) if terms else constant


def solve(
    timeline: Timeline,
    stretches: Sequence[SSAValue],
    least: Mapping[int, Length],
    policy: str,
    duration: Length | None,
) -> tuple[list[float], list[float], list[float]]:
    """The start and the length of each node, and the value of each stretch.

    `stretches` are in the order in which they are minimised, and `least` has the natural length of each
    box whose own length holds a stretch.
    """
    lengths = timeline.lengths
    program = _Program([*range(len(lengths)), *stretches])

    def gap(earlier: int, later: int) -> Any:
        return Linear.of(later) - Linear.of(earlier) - lengths[earlier]

    def is_stretchy(nodes: Sequence[int]) -> bool:
        return any(isinstance(lengths[node], Linear) for node in nodes)

    program.require(Linear.of(START), is_zero=True)
    for node, after in enumerate(timeline.after):
        program.require(lengths[node] - least.get(node, 0))
        for earlier in set(after):
            program.require(gap(earlier, node))
    if duration is not None:
        program.require(Linear.of(timeline.end) - duration, is_zero=True)
    for piece in timeline.pieces():
        first, last = (True, True) if is_stretchy(piece.nodes[1:-1]) else timeline.tight_ends(piece)
        first = first and piece.nodes[1] not in timeline.waiting
        links = list(pairwise(piece.nodes))
        for earlier, later in links[not first : len(links) - (not last)]:
            program.require(gap(earlier, later), is_zero=True)
    idle: dict[bool, list[Any]] = {True: [], False: []}
    for wire in timeline.wires.values():
        barriers = [at for at, node in enumerate(wire) if timeline.is_barrier(node)]
        for left, right in pairwise(barriers):
            between = wire[left : right + 1]
            idle[is_stretchy(between)] += [gap(*link) for link in pairwise(between)]
    for aim in (_total(idle[True]), Linear.of(timeline.end), _total(idle[False]), *map(Linear.of, stretches)):
        program.minimize(aim)
    starts = Linear({node: 1 for node, op in enumerate(timeline.ops) if op is not None})
    program.minimize(-starts if policy == "alap" else starts, can_be_negative=True)
    return (
        [program.value(Linear.of(node)) for node in range(len(lengths))],
        [program.value(length) for length in lengths],
        [program.value(Linear.of(stretch)) for stretch in stretches],
    )
