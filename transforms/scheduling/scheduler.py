"""Timing blocks from the innermost outward, and writing their time slots."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from xdsl.dialects.builtin import ModuleOp, UnitAttr
from xdsl.ir import Block, Operation

from qstrata.dialects import classical, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.ir.rewriting import terminator_of
from qstrata.dialects.ir.values import Constant
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.instructions import WORD_BITS
from qstrata.dialects.timing import set_slot, slot_of
from qstrata.target.embedding import target_of
from qstrata.transforms.analysis.distribution import Distribution
from qstrata.transforms.scheduling.constraints import Constraints, Extent
from qstrata.transforms.scheduling.electronics import Electronics
from qstrata.transforms.scheduling.lengths import Lengths
from qstrata.transforms.scheduling.policies import start_times
from qstrata.transforms.scheduling.stretches import Stretches
from qstrata.transforms.scheduling.timeline import Length, Timeline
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


def _has_branch(op: Operation) -> bool:
    return any(isinstance(inner, classical.IfOp) for block in blocks_of(op) for inner in ops_under(block))


def _needs_padding(op: Operation) -> bool:
    """Whether a box's duration, or the delays that stretches have become, rely on branch arms of equal length."""
    if isinstance(op, timing.ScopeOp):
        return timing.DelayOp in map(type, ops_in(op.body.block))
    return isinstance(op, timing.BoxOp) and op.duration is not None


def _forget_times(block: Block) -> None:
    """Clear the times of everything that contains a branch. The rest keep theirs, which may come from stretches."""
    for op in ops_in(block):
        op.attributes.pop(timing.SLOT, None)
        if isinstance(op, timing.SyncOp):
            fast_ir.erase(op)
        elif isinstance(op, classical.IfOp) or (_has_branch(op) and not _needs_padding(op)):
            for inner in blocks_of(op):
                _forget_times(inner)


class Scheduler:
    def __init__(self, module: ModuleOp, policy: str) -> None:
        timing.require_policy(policy)
        self.module, self.policy, self.target = module, policy, target_of(module)
        self.distribution = Distribution(module, self.target)
        has_limits = self.target.resources or self.target.buffers or self.target.branch_buffer
        self.electronics = Electronics(self.distribution) if has_limits else None
        self.lengths = Lengths(self.target.exact_dt, self._measure)
        self.stretches = Stretches(module, policy)
        self.solved: dict[str, float] = {}
        """The value of the first copy of each stretch to be solved."""
        self._unfilled: dict[Operation, tuple[Timeline, Length]] = {}
        """The boxes whose length the enclosing block decides, each with its timeline and its minimum length."""
        self._pads_branches = True
        self._will_run = True
        """False in the block of a `durationof`."""
        self._constants: dict[int, Constant] = {}

    def _measure(self, op: Operation) -> int:
        if isinstance(op, timing.BoxLengthOp) and op.box is not None:
            extent = self.extent_of(op.box)
        else:
            outside = dict(self.solved), self._will_run
            self._will_run = False
            extent = self.time_block(op.regions[0].block)
            self.solved, self._will_run = outside
        if extent.is_open or isinstance(extent.length, Linear):
            raise error_at(op, "this block has no fixed duration, since it holds a loop or a wait of unknown length")
        return _to_grid(extent.length)

    def record_stretches(self) -> None:
        """Record the solved stretches in the module. A value that it already has is not replaced."""
        rounded = {name: round(samples, 4) for name, samples in self.solved.items()}
        values = {name: int(value) if value == int(value) else value for name, value in rounded.items()}
        if values:
            known = dict(timing.StretchesAttr.find(self.module) or ())
            timing.StretchesAttr.attach(self.module, tuple((values | known).items()))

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
            return Extent(lengths[0] * (trip_count(op) or 0), is_open)
        if is_open or (not self._pads_branches and min(lengths) < max(lengths)):
            return Extent(min(lengths), True)
        # The shorter branch is padded, so that controllers outside the branch still know the time.
        for block in blocks_of(op):
            set_slot(terminator_of(block), max(lengths), 0)
        return Extent(max(lengths))

    def _constraints(self, block: Block) -> Constraints:
        return Constraints(block, self.distribution, self.electronics, self.extent_of)

    def _overrun(self, box: Operation, timeline: Timeline, length: Length) -> Length:
        """Return by how much a box is too short. Without a branch, a box with stretches is checked when solved."""
        if isinstance(length, Linear):
            return 0
        if not self.stretches.appear_in(timeline):
            return start_times(timeline, "asap", length)[timeline.end] - length
        excess = self._solve(timeline, None)[0][timeline.end] - length if _has_branch(box) else 0
        return excess if excess > _SOLVER_NOISE else 0

    def _extent_of_fixed_box(self, box: timing.BoxOp) -> Extent:
        length, block = self._checked_length(box), box.body.block
        if (known := slot_of(terminator_of(block))) is not None:
            return Extent(length if timing.DEADLINE in box.attributes else known.start)
        if not self.distribution.members[box]:
            return self.time_block(block)
        pads, self._pads_branches = self._pads_branches, True
        constraints = self._constraints(block)
        timeline = constraints.timeline
        overrun = self._overrun(box, timeline, length)
        if constraints.is_open or (overrun and _has_branch(box)):
            length = self._meet_deadline(box, length)
        elif overrun:
            needed = float(length + overrun)
            raise error_at(box, f"this box lasts {float(length):g} dt, and what it holds needs {needed:g} dt")
        elif type(length) is int:
            self._end_box(box, self._settle(timeline, length))
        else:
            if not isinstance(length, Linear):
                self._solve(timeline, length)
            self._unfilled[box] = timeline, self._solve(timeline, None)[0][timeline.end]
        self._pads_branches = pads
        return Extent(length)

    def _meet_deadline(self, box: timing.BoxOp, length: Length) -> int:
        """Time a box whose contents take a time that is known only at run time, without padding its branches."""
        if isinstance(length, Linear):
            raise error_at(box, "a stretch cannot set the length of a box that holds a wait of unknown length")
        if (samples := _to_grid(length)) >> WORD_BITS:
            raise error_at(box, f"a box around a wait of unknown length lasts less than 2**{WORD_BITS} dt")
        box.attributes[timing.DEADLINE], self._pads_branches = UnitAttr(), False
        _forget_times(box.body.block)
        timeline = self._constraints(box.body.block).timeline
        if (needed := self._settle(timeline, None)) > samples:
            raise error_at(box, f"this box lasts {samples} dt, and what it holds needs at least {needed} dt")
        set_slot(terminator_of(box.body.block), needed, 0)
        self._fix_duration(box, samples)
        return samples

    def _end_box(self, box: Operation, samples: int) -> None:
        set_slot(terminator_of(box.regions[0].block), samples, 0)
        for op in ops_in(box.regions[0].block):
            if timing.FILLS in op.attributes:
                set_slot(op, 0, samples)

    def _fill_box(self, box: Operation, samples: int) -> None:
        """Time the inside of a box. If rounding left it up to a sample too short, its off-grid delays shrink."""
        timeline, least = self._unfilled.pop(box)
        self._settle(timeline, *((least, _down_to_grid) if least > samples + _SOLVER_NOISE else (samples, _to_grid)))
        self._end_box(box, samples)

    def time_block(self, block: Block) -> Extent:
        """Give every op of a block its slot, unless it has one."""
        is_nested = block is not self.module.body.block
        if is_nested and (known := slot_of(terminator_of(block))) is not None:
            return Extent(known.start, any(map(self.drifts, ops_in(block))))
        constraints = self._constraints(block)
        length = self._settle(constraints.timeline, None)
        set_slot(terminator_of(block) if is_nested else self.module, *((length, 0) if is_nested else (0, length)))
        return Extent(length, constraints.is_open)

    def drifts(self, op: Operation) -> bool:
        """Whether an op that has been timed can take longer than its slot."""
        if not op.regions or not self.distribution.members.get(op) or timing.DEADLINE in op.attributes:
            return isinstance(op, timing.SyncOp | timing.WaitOp)
        ends = {slot_of(terminator_of(block)) for block in blocks_of(op)}
        inside = (inner for block in blocks_of(op) for inner in ops_in(block))
        return isinstance(op, classical.WhileOp) or len(ends) > 1 or any(map(self.drifts, inside))

    def _solve(self, timeline: Timeline, duration: Length | None) -> tuple[list[Any], list[Any], dict[str, float]]:
        if not self.stretches.appear_in(timeline):
            return start_times(timeline, self.policy, duration), timeline.lengths, {}
        return self.stretches.solve(timeline, self._least_of_boxes(timeline), duration)

    def _least_of_boxes(self, timeline: Timeline) -> dict[int, Length]:
        return {node: self._unfilled[op][1] for node, op in enumerate(timeline.ops) if op in self._unfilled}

    def _settle(self, timeline: Timeline, duration: Length | None, to_grid: Callable[[Any], int] = _to_grid) -> int:
        """Solve a timeline and write its slots. Start times are rounded rather than lengths, so totals stay exact."""
        starts, lengths, stretches = self._solve(timeline, duration)
        if stretches and duration is None and self._will_run:
            self.stretches.warn_of_useless(timeline, lengths, self._least_of_boxes(timeline))
        for name, value in stretches.items():
            self.solved.setdefault(name, value)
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
        if (constant := self._constants.get(samples)) is None:
            constant = self._constants[samples] = Constant(Duration(samples * self.target.exact_dt), timing.DURATION)
        op.operands[0] = Builder.in_front_of(op).materialize(constant)
        if op in self._unfilled:
            self._fill_box(op, samples)
