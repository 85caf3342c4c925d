"""Rolling the iterations of a shot back into loops, where each parameter is constant or grows by a constant step.

The first or last iteration may stay outside the loop. An iteration that is too short for the core to keep up
is joined with the next few.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise, product

from qstrata.dialects.semantics.arithmetic import signed, wrap
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.target.qblox.limits import CYCLE, SHORTEST
from qstrata.transforms.codegen.q1asm.frames import Iterations
from qstrata.transforms.codegen.q1asm.steps import (
    DURATION,
    PHASE,
    SHIFT,
    Loop,
    Number,
    Operand,
    Step,
    Sweep,
    bounds_of,
    sweeps_in,
)

Items = list[Step | Loop]
_PERIODS = (1, 2, 3, 4, 8, 16, 32)
_FEWEST_ITERATIONS = 3
_MOST_SWEEPS = 24
"""Which leaves registers for the loops around."""
_CYCLES_AN_ITERATION, _CYCLES_A_STEP, _CYCLES_A_CONDITION, _CYCLES_A_SWEEP = 9, 4, 6, 12
"""At most."""


class _Irregular(Exception):
    pass


def _line_through(numbers: Sequence[Number], depth: int, wraps: bool) -> Operand:
    def near(difference: int) -> int:
        return signed(wrap(difference, WORD_BITS), WORD_BITS) if wraps else difference

    first, slack, count = numbers[0].value, min(number.slack for number in numbers), len(numbers)
    guess = near(numbers[1].value - first)
    rise = sum(near(later.value - earlier.value - guess) for earlier, later in pairwise(numbers))
    for step in (0, guess + round(rise / (count - 1))):
        misses = (abs(near(first + step * at - number.value)) for at, number in enumerate(numbers))
        if (left := slack - max(misses)) >= 0:
            return (
                Sweep(depth, count, Number(first, left / 2), Number(step, left / 2 / count))
                if step
                else Number(first, left)
            )
    raise _Irregular


def _fitted(operands: Sequence[Operand], depth: int, wraps: bool) -> Operand:
    inner = max((operand for operand in operands if isinstance(operand, Sweep)), key=lambda s: s.depth, default=None)
    if inner is None:
        return _line_through([operand for operand in operands if isinstance(operand, Number)], depth, wraps)
    starts, steps = list[Operand](), list[Operand]()
    for operand in operands:
        if isinstance(operand, Sweep) and operand.depth == inner.depth:
            starts, steps = [*starts, operand.start], [*steps, operand.step]
        else:
            slack = operand.slack / 2 if isinstance(operand, Number) else 0
            starts.append(Number(operand.value, slack) if isinstance(operand, Number) else operand)
            steps.append(Number(0, slack / inner.iterations))
    return inner._replace(start=_fitted(starts, depth, wraps), step=_fitted(steps, depth, wraps))


def _shape(items: Items) -> tuple[object, ...]:
    return tuple(
        (item.depth, item.iterations, _shape(item.body)) if isinstance(item, Loop) else (*item[:3], *item.operands)
        for item in items
    )


def _merged(iterations: Sequence[Items], depth: int) -> Items:
    """Merge iterations of one shape into one loop body."""
    body: Items = []
    for column in zip(*iterations, strict=True):
        if isinstance(first := column[0], Loop):
            body.append(first._replace(body=_merged([loop.body for loop in column if isinstance(loop, Loop)], depth)))
            continue
        steps = [step for step in column if isinstance(step, Step)]
        operands = {
            name: _fitted([step.operands[name] for step in steps], depth, name in (PHASE, SHIFT))
            for name in first.operands
        }
        # A register gives the wait that follows the instruction's own.
        low, high = bounds_of(operands[DURATION])
        if low != high and (low < 2 * SHORTEST or high >> WORD_BITS):
            raise _Irregular
        body.append(first._replace(operands=operands))
    return body


def _spare_time(items: Items) -> int:
    """The time that one iteration lasts beyond what the core needs to execute it."""
    spare = -CYCLE * _CYCLES_AN_ITERATION
    for item in items:
        if isinstance(item, Loop):
            spare += item.iterations * _spare_time(item.body)
        else:
            sweeps = sum(isinstance(operand, Sweep) for operand in item.operands.values())
            cycles = _CYCLES_A_STEP + _CYCLES_A_CONDITION * bool(item.mask) + _CYCLES_A_SWEEP * sweeps
            spare += bounds_of(item.operands[DURATION])[0] - CYCLE * cycles
    return spare


def _as_loop(iterations: list[Items], shapes: list[object], depth: int) -> Items | None:
    for period, (head, tail) in product(_PERIODS, product(range(3), range(2))):
        end = head + (count := (len(iterations) - head - tail) // period) * period
        if count < _FEWEST_ITERATIONS or shapes[head : end - period] != shapes[head + period : end]:
            continue
        try:
            body = _merged([_flat(iterations[at : at + period]) for at in range(head, end, period)], depth)
        except _Irregular:
            continue
        if _spare_time(body) >= 0 and len(sweeps_in(body)) <= _MOST_SWEEPS:
            return [*_flat(iterations[:head]), Loop(depth, count, body), *_flat(iterations[end:])]
    return None


def _flat(iterations: Sequence[Items]) -> Items:
    return [item for items in iterations for item in items]


def _of_one_loop(iterations: list[Items], depth: int) -> Items:
    numbers: dict[object, int] = {}
    shapes: list[object] = [numbers.setdefault(_shape(items), len(numbers)) for items in iterations]
    if (whole := _as_loop(iterations, shapes, depth)) is not None:
        return whole
    if len(numbers) == 1:
        return _flat(iterations)
    runs = (list(run) for _, run in groupby(range(len(iterations)), shapes.__getitem__))
    return _flat([_of_one_loop(iterations[run[0] : run[-1] + 1], depth) for run in runs])


def rolled(steps: Sequence[tuple[Iterations, Step]], depth: int = 0) -> Items:
    items: Items = []
    for loop, members in groupby(steps, lambda entry: entry[0][depth][0] if len(entry[0]) > depth else None):
        if loop is None:
            items += (step for _, step in members)
        else:
            iterations = groupby(members, lambda entry: entry[0][depth][1])
            items += _of_one_loop([rolled(list(own), depth + 1) for _, own in iterations], depth)
    return items
