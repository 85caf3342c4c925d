"""A lexicographic linear program, whose objectives have an order of priority, solved by HiGHS.

After each solve, the constraints with a non-zero dual value are held tight, since by complementary slackness that
describes exactly the optima. Later solves look for a move from the last solution, so rounding never makes them
infeasible.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from qstrata.transforms.scheduling.solver.differences import Differences

Terms = dict[int, float]
_PRECISION = 1e-7


class Conflict(Exception):
    """The constraints are infeasible. `unknowns` are those of a subset that is already infeasible."""

    def __init__(self, unknowns: set[int]) -> None:
        self.unknowns = unknowns


@dataclass(eq=False, slots=True)
class _Row:
    """A constraint: its terms over the unknowns that are still free, and its slack at the current values."""

    terms: Terms
    slack: float
    is_tight: bool


def _matrix(rows: Sequence[_Row], columns: dict[int, int]) -> Any:
    from scipy.sparse import csr_array

    starts, indices, weights = [0], list[int](), list[float]()
    for row in rows:
        indices += map(columns.__getitem__, row.terms)
        weights += row.terms.values()
        starts.append(len(indices))
    return csr_array((weights, indices, starts), shape=(len(rows), len(columns)), dtype=float)


class Program:
    """Unknowns are numbered from 0, and none is negative."""

    def __init__(self, count: int) -> None:
        self.values, self.least = [0.0] * count, [0.0] * count
        self.rows: list[_Row] = []
        self.fixed: set[int] = set()
        self.is_feasible = False

    def require(self, terms: Terms, constant: float, is_zero: bool = False) -> None:
        """Require a linear form to be non-negative, or with `is_zero` to be zero."""
        if not terms and (constant < -_PRECISION or (is_zero and constant > _PRECISION)):
            raise Conflict(set())
        if len(terms) == 1 and not is_zero and min(terms.values()) > 0:
            ((unknown, weight),) = terms.items()
            self.least[unknown] = max(self.least[unknown], -constant / weight)
        elif terms:
            self.rows.append(_Row(terms, constant, is_zero))

    def _conflict(self, columns: dict[int, int], bounds: list[tuple[float, None]]) -> Conflict:
        """Let each row be violated at a cost. The rows that then have a dual value are those in conflict."""
        from scipy.optimize import linprog
        from scipy.sparse import eye_array, hstack

        count = len(self.rows)
        matrix = hstack([_matrix(self.rows, columns), eye_array(count), -eye_array(count)])
        costs = [0.0] * len(columns) + [1.0] * count + [float(row.is_tight) for row in self.rows]
        wanted = [-row.slack for row in self.rows]
        result = linprog(costs, None, None, matrix, wanted, bounds + [(0, None)] * 2 * count, method="highs-ds")
        duals = result.eqlin.marginals if result.success else [1] * count
        return Conflict(
            {u for row, dual in zip(self.rows, duals, strict=True) if abs(dual) > _PRECISION for u in row.terms}
        )

    def _substitute(self) -> bool:
        """Solve by the equations alone, if they leave no choice, as in most small boxes."""
        known: dict[int, float] = {}
        for row in (row for row in self.rows if row.is_tight):
            if len(unknowns := [unknown for unknown in row.terms if unknown not in known]) == 1:
                rest = row.slack + sum(weight * known.get(unknown, 0.0) for unknown, weight in row.terms.items())
                known[unknowns[0]] = -rest / row.terms[unknowns[0]]
        if len(known) < len(self.values) or any(value < self.least[unknown] for unknown, value in known.items()):
            return False
        for row in self.rows:
            value = row.slack + sum(weight * known[unknown] for unknown, weight in row.terms.items())
            if value < -_PRECISION or (row.is_tight and value > _PRECISION):
                return False
        self.values, self.fixed = [known[unknown] for unknown in range(len(known))], set(known)
        self.rows, self.is_feasible = [], True
        return True

    def minimize(self, objective: Terms) -> None:
        """Minimise a linear form, and keep it at its minimum from then on."""
        objective = {unknown: weight for unknown, weight in objective.items() if weight and unknown not in self.fixed}
        if (not objective) if self.is_feasible else self._substitute():
            return
        from scipy.optimize import linprog

        free = [unknown for unknown in range(len(self.values)) if unknown not in self.fixed]
        columns = {unknown: column for column, unknown in enumerate(free)}
        loose, tight = ([row for row in self.rows if row.is_tight == kind] for kind in (False, True))
        above, equal = _matrix(loose, columns), _matrix(tight, columns)
        bounds = [(self.least[unknown] - self.values[unknown], None) for unknown in free]
        slacks = [[row.slack for row in rows] for rows in (loose, tight)]
        costs = [objective.get(unknown, 0.0) for unknown in free]
        result = linprog(costs, -above, slacks[0], -equal, slacks[1], bounds, method="highs-ds")
        if not result.success:
            raise self._conflict(columns, bounds)
        self.is_feasible = True
        for unknown, move, dual in zip(free, result.x.tolist(), result.lower.marginals.tolist(), strict=True):
            self.values[unknown] = max(self.least[unknown], self.values[unknown] + move)
            if dual > _PRECISION:
                self.fixed.add(unknown)
        for row, slack, dual in zip(loose, result.slack.tolist(), result.ineqlin.marginals.tolist(), strict=True):
            row.is_tight = abs(dual) > _PRECISION
            row.slack = 0.0 if row.is_tight else max(0.0, slack)
        for row in tight:
            row.slack = 0.0
        self._drop_fixed()

    def _rows_by_unknown(self) -> dict[int, list[_Row]]:
        rows_of: dict[int, list[_Row]] = {}
        for row in self.rows:
            for unknown in row.terms:
                rows_of.setdefault(unknown, []).append(row)
        return rows_of

    def _drop_fixed(self) -> None:
        """Remove the fixed unknowns from the rows. An unknown that is alone in a tight row is fixed too."""
        rows_of = self._rows_by_unknown()
        pending = [unknown for unknown in rows_of if unknown in self.fixed]
        pending += (unknown for row in self.rows if row.is_tight and len(row.terms) == 1 for unknown in row.terms)
        for unknown in pending:
            self.fixed.add(unknown)
            for row in rows_of.pop(unknown, ()):
                del row.terms[unknown]
                if row.is_tight and len(row.terms) == 1:
                    pending += row.terms
        self.rows = [row for row in self.rows if row.terms]

    def _parts(self, unknowns: Iterable[int]) -> Iterable[tuple[list[int], list[_Row]]]:
        """Split some unknowns into the parts that no row connects, each with its rows."""
        rows_of, part_of = self._rows_by_unknown(), dict[int, int]()
        parts: list[tuple[list[int], list[_Row]]] = []
        for first in unknowns:
            if first not in part_of:
                part_of[first], reached, rows = len(parts), [first], dict[_Row, None]()
                for unknown in reached:
                    for row in (row for row in rows_of.get(unknown, ()) if row not in rows):
                        rows[row] = None
                        reached += (other for other in row.terms if other not in part_of)
                        part_of.update(dict.fromkeys(row.terms, len(parts)))
                parts.append(([], list(rows)))
            parts[part_of[first]][0].append(first)
        return parts

    def minimize_in_turn(self, unknowns: Sequence[int]) -> None:
        """Minimise each unknown in turn. Independent parts share a solve, and difference constraints need none."""
        while unknowns := [unknown for unknown in unknowns if unknown not in self.fixed]:
            objective: Terms = {}
            for part, rows in self._parts(unknowns):
                if self._shorten_differences(part, rows):
                    continue
                for unknown in part:
                    if self.values[unknown] > self.least[unknown] + _PRECISION:
                        objective[unknown] = 1.0
                        break
                    self.fixed.add(unknown)
            self._drop_fixed()
            self.minimize(objective)
            self.fixed.update(objective)
            self._drop_fixed()

    def _shorten_differences(self, part: list[int], rows: list[_Row]) -> bool:
        """Solve a part in which each unknown only fills the gap between two others. Return False for any other."""
        fillers, nodes = set(part), {-1: 0}
        row_of: dict[int, _Row] = {}
        ends: dict[_Row, tuple[int, int]] = {}
        for row in rows:
            sides: dict[float, int] = {}
            for unknown, weight in row.terms.items():
                if unknown in fillers:
                    if weight > 0 or not row.is_tight or row_of.setdefault(unknown, row) is not row:
                        return False
                elif abs(weight) != 1 or sides.setdefault(weight, unknown) != unknown:
                    return False
            tail, head = (nodes.setdefault(sides.get(side, -1), len(nodes)) for side in (-1, 1))
            ends[row] = tail, head
        network, lasts = Differences(len(nodes)), {row_of[unknown]: unknown for unknown in part if unknown in row_of}
        gaps = dict.fromkeys(lasts, 0.0)
        for unknown in part:
            if unknown in row_of:
                gaps[row_of[unknown]] -= row_of[unknown].terms[unknown] * (self.values[unknown] - self.least[unknown])
            self.values[unknown] = self.least[unknown]
        for row, (tail, head) in ends.items():
            if row.is_tight and row not in gaps:
                network.join(tail, head)
            else:
                network.require(tail, head, gaps.get(row, row.slack))
        for unknown in part:
            if unknown in row_of and lasts[row_of[unknown]] == unknown:
                network.shorten(*ends[row_of[unknown]])
        for row, (tail, head) in ends.items():
            gap = max(0.0, gaps.get(row, row.slack) + network.moved(head) - network.moved(tail))
            if row in lasts:
                self.values[lasts[row]] -= gap / row.terms[lasts[row]]
            elif not row.is_tight:
                row.slack = gap
        for unknown, node in list(nodes.items())[1:]:
            self.values[unknown] += network.moved(node) - network.moved(0)
        self.fixed.update(part)
        return True
