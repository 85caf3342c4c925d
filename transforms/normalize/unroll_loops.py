"""The unroll-loops pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from qstrata._base.diagnostics import Error, warn
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir.annotations import ANNOTATIONS
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import place_of
from qstrata.dialects.ir.loops import has_exits, is_counted, trip_count
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.traits import PulseStatement, has_trait
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.ir.values import Value, constant_of
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.target.embedding import has_target, target_of
from qstrata.target.names import CQASM_GATES
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.shaping import Shaping
from qstrata.transforms.normalize.folding import folding_patterns
from qstrata.transforms.normalize.unrolling import copy_iterations, copy_known_iterations, known_iterations

_DEFAULT_LIMIT = 512
_MOST_ROUNDS_BY_CHOICE = 16
_MOST_ROUNDS_OFF_GRID = 1000
_MOST_ROUNDS_OF_A_WHILE = 1000
_SHARE_OF_EXPANSION = 4
"""A loop can always stay one, so unrolling leaves most of the limit to what has no such choice."""


def _is_boxed(loop: Operation, ops: list[Operation]) -> bool:
    """Whether it holds, or is in, a block that is timed on its own."""
    around: list[Operation] = [loop]
    while (owner := around[-1].parent_op()) is not None:
        around.append(owner)
    return any(isinstance(op, timing.Enclosure | timing.DurationOfOp) for op in (*ops, *around[1:]))


def _changes_shape(loop: classical.ForOp, ops: list[Operation], shaping: Shaping) -> bool:
    """Whether the qubits, the solved durations or the waveforms of a round can depend on the round."""
    varying: set[SSAValue] = set(loop.body.block.args)
    # A plain delay can take its length at run time, unlike what a box or a stretch has to know.
    is_sweep = not _is_boxed(loop, ops) and any(isinstance(op, timing.DelayOp | pulse.DelayOp) for op in ops)
    for op in ops:
        if op.regions or not varying.isdisjoint(operands_of(op)):
            if isinstance(op, qasm.SelectOp) or shaping.needs_constant(op, varying):
                return True
            if not is_sweep and not op.regions and timing.DURATION in op.result_types:
                return True
            if op.regions and varying.isdisjoint(operands_of(op)) and not op.results:
                continue
            varying.update(op.results, *(block.args for block in blocks_of(op)))
    return not is_sweep and timing.DURATION in loop.result_types


def _is_classical(op: Operation) -> bool:
    return op.dialect_name() in ("classical", "arith", "math")


def _unrolled_size(block: Block) -> int:
    size = 0
    for op in ops_in(block):
        rounds = trip_count(op) if isinstance(op, classical.ForOp) else None
        copies = rounds if rounds is not None and rounds <= _MOST_ROUNDS_BY_CHOICE else 1
        size += 1 + copies * sum(map(_unrolled_size, blocks_of(op)))
    return size


class Unroll(Pattern):
    kinds = (classical.Loop,)

    def __init__(self, module: ModuleOp, limit: int) -> None:
        self.limit = limit
        self.budget = limits_of(module).expansion // _SHARE_OF_EXPANSION
        self.dt = target_of(module).exact_dt if has_target(module) else None
        target = target_of(module) if has_target(module) else None
        self.has_no_counters = target is not None and (target.platform is not None or target.name in CQASM_GATES)
        self.shaping = Shaping(Calibrations(module))
        self.has_pulses = bool(self.shaping.calibrations.own) or any(
            has_trait(op, PulseStatement) for op in program_ops(module.body.block)
        )
        self.has_stretches = timing.StretchOp in map(type, ops_under(module.body.block))
        self.warned: set[Operation] = set()

    def _limit_for(self, loop: Operation, ops: list[Operation]) -> int:
        """Unrolling can make a length known, and so must not depend on the level where a stretch may fill it."""
        if self.has_stretches and _is_boxed(loop, ops):
            if any(isinstance(op, classical.Loop) and not is_counted(op) for op in (loop, *ops)):
                return _DEFAULT_LIMIT
        return self.limit

    def _is_off_grid(self, op: Operation) -> bool:
        """A round lasts a whole number of samples, so only copies keep the total of such durations exact."""
        if self.dt is None or not isinstance(op, timing.DelayOp | timing.BoxOp) or op.duration is None:
            return False
        return (known := constant_of(op.duration)) is not None and known.value.in_samples(self.dt).denominator > 1

    def _unroll_while(self, op: classical.WhileOp) -> list[Value] | None:
        """Only where that spares the branches of a qubit that is chosen at run time."""
        ops = [inner for block in blocks_of(op) for inner in ops_under(block)]
        if ANNOTATIONS in op.attributes or has_exits(op) or qasm.SelectOp not in map(type, ops):
            return None
        if not self._limit_for(op, ops):
            return None
        if any(has_trait(inner, PulseStatement) or self._is_off_grid(inner) for inner in ops):
            return None
        if (rounds := known_iterations(op, min(_MOST_ROUNDS_OF_A_WHILE, self.budget // len(ops)))) is None:
            return None
        self.budget -= rounds * len(ops)
        values = copy_known_iterations(op, rounds + 1)
        assert values is not None, "a copy folds all that the count did"
        return values

    def rewrite(self, op: classical.ForOp | classical.WhileOp) -> Rewritten:
        if isinstance(op, classical.WhileOp):
            return self._unroll_while(op)
        rounds, block = trip_count(op), op.body.block
        if rounds is None or has_exits(op):
            return None
        ops = ops_under(block)
        size = rounds * len(ops)
        is_small = rounds <= _MOST_ROUNDS_BY_CHOICE and rounds * _unrolled_size(block) <= self._limit_for(op, ops)
        # Each round starts its pulse statements together, and the level of optimisation must not change that.
        is_small = is_small and not any(has_trait(inner, PulseStatement) for inner in ops)
        off_grid = next(filter(self._is_off_grid, ops), None)
        if off_grid is not None and (rounds > _MOST_ROUNDS_OFF_GRID or size > self.budget):
            if off_grid not in self.warned:
                warn("this duration is rounded to whole samples in each round of its loop", place_of(off_grid))
            self.warned.add(off_grid)
            off_grid = None
        is_wanted = (is_small and ANNOTATIONS not in op.attributes) or off_grid is not None
        is_wanted = is_wanted or (self.has_no_counters and block.args[0].first_use is not None)
        is_wanted = is_wanted or (self.has_pulses and all(map(_is_classical, ops)) and self.shaping.feeds_a_shape(op))
        if size > self.budget or not (is_wanted or _changes_shape(op, ops, self.shaping)):
            return None
        self.budget -= size
        return copy_iterations(op)


@dataclass(frozen=True)
class UnrollLoops(PatternPass):
    """Unroll the loops that are small, and those whose qubits, boxes or waveforms depend on the round.

    Expects variables to be promoted and exits lowered. A small loop has at most 16 rounds, no annotation and no
    pulse statement, and grows to at most `limit` ops with the small loops in it. One of up to 1,000 rounds with a
    duration off the target's grid is unrolled too, which keeps its total exact. It folds as it goes, so the
    bounds of an inner loop can depend on an outer one. A sweep of a plain delay stays a loop, and so does one
    that would grow past a quarter of the limit on expansion. For a platform or for cQASM, no loop keeps a counter.
    Unless `limit` is 0, a `while` that chooses qubits is unrolled if a counter ends it within 1,000 rounds.
    Beside a stretch, a loop whose length only unrolling can tell goes by the default limit.

        classical.for %i = 0 to 1 { qasm.gate x %r[%i] }    ->    qasm.gate x %r0; qasm.gate x %r1
    """

    name = "unroll-loops"
    limit: int = _DEFAULT_LIMIT

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        if self.limit < 0:
            raise Error(f"the limit of unroll-loops cannot be negative, as {self.limit} is")
        has_loops = any(isinstance(op, classical.Loop) for op in ops_under(module.body.block))
        return [*folding_patterns(), Unroll(module, self.limit)] if has_loops else []

    def finish(self, module: ModuleOp) -> None:
        remove_dead_code(module.body.block)
