"""Timing blocks from the innermost out, and writing their slots."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from qstrata.diagnostics import Error
from qstrata.dialects import classical, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.durations import Duration
from qstrata.dialects.fast_ir import blocks_of, ops_under
from qstrata.dialects.locations import error_at, line_of, text_of
from qstrata.dialects.semantics import Constant
from qstrata.dialects.timing import set_slot, slot_of
from qstrata.target.embedding import from_attribute, target_of, to_attribute
from qstrata.transforms.controllers.distribution import Distribution
from qstrata.transforms.scheduling import stretch_problem
from qstrata.transforms.scheduling.constraints import Constraints, Extent
from qstrata.transforms.scheduling.lengths import Lengths
from qstrata.transforms.scheduling.timeline import POLICIES, Length, Timeline
from qstrata.transforms.support.loops import rounds_of
from qstrata.transforms.support.rewriting import terminator_of
from qstrata.transforms.synthesis.linear import Linear

LONGEST_DURATION = 1 << 44
"""In samples: hours on any device."""
_SOLVER_NOISE = 1e-4


def _to_grid(time: Any) -> int:
    if type(time) is int:
        return time
    return int(time + (0.5 + _SOLVER_NOISE if isinstance(time, float) else Fraction(1, 2)))


def _down_to_grid(time: Any) -> int:
    return int(time + _SOLVER_NOISE)


class Scheduler:
    def __init__(self, module: ModuleOp, policy: str) -> None:
        if policy not in POLICIES:
            raise Error(f"qstrata does not support the schedule '{policy}'; it has {' and '.join(POLICIES)}")
        self.policy, self.target = policy, target_of(module)
        self.distribution = Distribution(module, self.target)
        self.module = module
        self.stretches: dict[str, float] = {}
        """The value of the first copy of each stretch to be solved."""
        self._unfilled: dict[Operation, tuple[Timeline, Length]] = {}
        """Boxes whose length in samples the block around them decides, with the least that each needs."""
        self.lengths = Lengths(self.target.exact_dt, self._measure)
        self._declared: dict[SSAValue, tuple[int, int]] = {}

    def _measure(self, op: Operation) -> int:
        if isinstance(op, timing.BoxLengthOp) and op.box is not None:
            extent = self.extent_of(op.box)
        else:
            solved = self.stretches
            extent, self.stretches = self.time_block(op.regions[0].block), solved
        if extent.is_open or isinstance(extent.length, Linear):
            raise error_at(op, "this block has no fixed duration, since it holds a loop or a wait of unknown length")
        return _to_grid(extent.length)

    def record_stretches(self) -> None:
        """Note the stretches solved in the module, after any that it has."""
        earlier = self.module.attributes.get(timing.STRETCHES)
        rounded = {name: round(samples, 4) for name, samples in self.stretches.items()}
        values = {name: int(value) if value == int(value) else value for name, value in rounded.items()}
        if values:
            self.module.attributes[timing.STRETCHES] = to_attribute(
                values | (from_attribute(earlier) if earlier else {})
            )

    def _checked_length(self, op: Operation) -> Length:
        length = self.lengths.of(op.operands[0], op)
        fixed = length.constant if isinstance(length, Linear) else length
        if abs(fixed) > LONGEST_DURATION:
            raise error_at(op, f"this duration is more than {LONGEST_DURATION} dt")
        if not isinstance(length, Linear) and length < 0:
            raise error_at(op, f"a duration of {float(length):g} dt is negative")
        return length

    def extent_of(self, op: Operation) -> Extent:
        if isinstance(op, timing.DelayOp):
            return Extent(self._checked_length(op))
        if isinstance(op, timing.BoxOp) and op.duration is not None:
            return self._extent_of_fixed_box(op)
        extents = [self.time_block(block) for block in blocks_of(op)]
        lengths = [_to_grid(extent.length) for extent in extents]
        is_open = any(extent.is_open for extent in extents)
        if isinstance(op, classical.WhileOp):
            return Extent(lengths[0], True)
        if isinstance(op, classical.ForOp):
            return Extent(lengths[0] * (rounds_of(op) or 0), is_open)
        if is_open:
            return Extent(min(lengths), True)
        # The shorter branch is padded, so that controllers outside the branch still know the time.
        for block in blocks_of(op):
            set_slot(terminator_of(block), max(lengths), 0)
        return Extent(max(lengths))

    def _extent_of_fixed_box(self, box: timing.BoxOp) -> Extent:
        length, block = self._checked_length(box), box.body.block
        if (known := slot_of(terminator_of(block))) is not None:
            return Extent(known.start)
        if not self.distribution.members[box]:
            return self.time_block(block)
        constraints = Constraints(block, self.distribution, self.extent_of)
        if constraints.is_open:
            raise error_at(box, "qstrata does not support a fixed duration around a loop or a wait of unknown length")
        timeline = constraints.timeline
        is_plain = not isinstance(length, Linear) and not self._stretches_in(timeline)
        if is_plain and (needed := timeline.earliest()[timeline.end]) > length:
            raise error_at(box, f"this box lasts {float(length):g} dt, and what it holds needs {float(needed):g} dt")
        if type(length) is int:
            set_slot(terminator_of(block), self._settle(timeline, length), 0)
        else:
            if not isinstance(length, Linear):
                self._solve(timeline, length)
            self._unfilled[box] = timeline, self._solve(timeline, None)[0][timeline.end]
        return Extent(length)

    def _fill_box(self, box: Operation, samples: int) -> None:
        """Rounding may leave a box up to a sample short of delays that are off the grid, which then shrink."""
        timeline, least = self._unfilled.pop(box)
        self._settle(timeline, *((least, _down_to_grid) if least > samples + _SOLVER_NOISE else (samples, _to_grid)))
        set_slot(terminator_of(box.regions[0].block), samples, 0)

    def time_block(self, block: Block) -> Extent:
        """Give every op of a block its slot, unless it has one."""
        is_nested = block is not self.module.body.block
        if is_nested and (known := slot_of(terminator_of(block))) is not None:
            return Extent(known.start, any(map(self._drifts, ops_under(block))))
        constraints = Constraints(block, self.distribution, self.extent_of)
        length = self._settle(constraints.timeline, None)
        set_slot(terminator_of(block) if is_nested else self.module, *((length, 0) if is_nested else (0, length)))
        return Extent(length, constraints.is_open)

    def _drifts(self, op: Operation) -> bool:
        return isinstance(op, timing.SyncOp | timing.WaitOp) or (
            isinstance(op, classical.WhileOp) and bool(self.distribution.members[op])
        )

    def _stretches_in(self, timeline: Timeline) -> list[SSAValue]:
        found = {stretch: None for length in timeline.lengths if type(length) is Linear for stretch in length.terms}
        if found and not self._declared:
            declared = (op for op in ops_under(self.module.body.block) if isinstance(op, timing.StretchOp))
            self._declared = {op.result: (op.rank, position) for position, op in enumerate(declared)}
        return sorted(found, key=self._declared.__getitem__)

    def _solve(self, timeline: Timeline, duration: Length | None) -> tuple[list[Any], list[Any], dict[str, float]]:
        if not (stretches := self._stretches_in(timeline)):
            return timeline.solve(self.policy, duration), timeline.lengths, {}
        names = [text_of(op.label) for stretch in stretches if isinstance(op := stretch.owner, timing.StretchOp)]
        self._refuse_run_time_waits(timeline, names)
        boxes = self._unfilled
        least = {node: boxes[op][1] for node, op in enumerate(timeline.ops) if op in boxes}
        try:
            starts, lengths, values = stretch_problem.solve(timeline, stretches, least, self.policy, duration)
        except stretch_problem.Conflict:
            users = [op for op, n in zip(timeline.ops, timeline.lengths, strict=True) if op and isinstance(n, Linear)]
            lines = ", ".join(map(str, sorted({line for op in users if (line := line_of(op))})))
            within = "" if duration is None else f" within the {float(duration):g} dt of the box"
            message = f"no value of stretch {', '.join(names)} fits the timing of every qubit{within} (lines {lines})"
            raise error_at(users[0], message) from None
        return starts, lengths, dict(zip(names[::-1], values[::-1], strict=True))

    def _refuse_run_time_waits(self, timeline: Timeline, names: list[str]) -> None:
        """A stretch fills its piece, so no wait of unknown length may end between the ends of that piece."""
        is_open = [op is not None and any(isinstance(o, timing.WaitOp) for o in op.walk()) for op in timeline.ops]
        waits: list[int] = []
        for after in timeline.after if any(is_open) else ():
            waits.append(reduce(or_, (waits[earlier] | is_open[earlier] << earlier for earlier in after), 0))
        for _, (first, *inner, last) in timeline.pieces() if waits else ():
            stretchy = (timeline.ops[node] for node in (*inner, last) if isinstance(timeline.lengths[node], Linear))
            if waits[last] != waits[first] | is_open[first] << first and (user := next(stretchy, None)):
                raise error_at(
                    user, f"stretch {', '.join(names)} would depend on a delay that is known only at run time"
                )

    def _settle(self, timeline: Timeline, duration: Length | None, to_grid: Callable[[Any], int] = _to_grid) -> int:
        """Solve a timeline and write its slots. Starts are rounded, and not lengths, so totals stay exact."""
        starts, lengths, stretches = self._solve(timeline, duration)
        self.stretches = dict(reversed(stretches.items())) | self.stretches if stretches else self.stretches
        for op, start, length, written in zip(timeline.ops, starts, lengths, timeline.lengths, strict=True):
            if op is None:
                continue
            if type(start) is not int or type(length) is not int:
                start, length = to_grid(start), to_grid(start + length) - to_grid(start)
                if type(written) is Linear or op in self._unfilled:
                    self._fix_duration(op, length)
            set_slot(op, start, length)
        return _to_grid(starts[timeline.end])

    def _fix_duration(self, op: Operation, samples: int) -> None:
        constant = Constant(Duration(samples * self.target.exact_dt), timing.DURATION)
        op.operands[0] = Builder.in_front_of(op).materialize(constant)
        if op in self._unfilled:
            self._fill_box(op, samples)
