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
_MAX_SMALL_ITERATIONS = 16
_MAX_OFF_GRID_ITERATIONS = 1000
_MAX_WHILE_ITERATIONS = 1000
_SHARE_OF_EXPANSION = 4
"""Unrolling is optional, so it uses only one part in this many of the expansion limit."""


def _is_boxed(loop: Operation, ops: list[Operation]) -> bool:
    """Whether a loop contains, or is inside, a block that is timed on its own."""
    around: list[Operation] = [loop]
    while (owner := around[-1].parent_op()) is not None:
        around.append(owner)
    return any(isinstance(op, timing.Enclosure | timing.DurationOfOp) for op in (*ops, *around[1:]))


def _changes_shape(loop: classical.ForOp, ops: list[Operation], shaping: Shaping) -> bool:
    """Whether the qubits, the solved durations or the waveforms of the body may differ between iterations."""
    varying: set[SSAValue] = set(loop.body.block.args)
    # A plain delay can take its duration at run time. A box or a stretch needs it at compile time.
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
        iterations = trip_count(op) if isinstance(op, classical.ForOp) else None
        copies = iterations if iterations is not None and iterations <= _MAX_SMALL_ITERATIONS else 1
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
        """Unrolling can make a duration known to a stretch, so there it must not depend on the optimisation level."""
        if self.has_stretches and _is_boxed(loop, ops):
            if any(isinstance(op, classical.Loop) and not is_counted(op) for op in (loop, *ops)):
                return _DEFAULT_LIMIT
        return self.limit

    def _is_off_grid(self, op: Operation) -> bool:
        """An iteration lasts a whole number of samples, so only unrolling keeps the sum of such durations exact."""
        if self.dt is None or not isinstance(op, timing.DelayOp | timing.BoxOp) or op.duration is None:
            return False
        return (known := constant_of(op.duration)) is not None and known.value.in_samples(self.dt).denominator > 1

    def _unroll_while(self, op: classical.WhileOp) -> list[Value] | None:
        """Unroll a `while` only if that saves the branches for a qubit that is chosen at run time."""
        ops = [inner for block in blocks_of(op) for inner in ops_under(block)]
        if ANNOTATIONS in op.attributes or has_exits(op) or qasm.SelectOp not in map(type, ops):
            return None
        if not self._limit_for(op, ops):
            return None
        if any(has_trait(inner, PulseStatement) or self._is_off_grid(inner) for inner in ops):
            return None
        if (iterations := known_iterations(op, min(_MAX_WHILE_ITERATIONS, self.budget // len(ops)))) is None:
            return None
        self.budget -= iterations * len(ops)
        values = copy_known_iterations(op, iterations + 1)
        assert values is not None, "a copy folds all that the count did"
        return values

    def rewrite(self, op: classical.ForOp | classical.WhileOp) -> Rewritten:
        if isinstance(op, classical.WhileOp):
            return self._unroll_while(op)
        iterations, block = trip_count(op), op.body.block
        if iterations is None or has_exits(op):
            return None
        ops = ops_under(block)
        size = iterations * len(ops)
        is_small = iterations <= _MAX_SMALL_ITERATIONS and iterations * _unrolled_size(block) <= self._limit_for(
            op, ops
        )
        # Each iteration starts its pulse statements together, and the optimisation level must not change that.
        is_small = is_small and not any(has_trait(inner, PulseStatement) for inner in ops)
        off_grid = next(filter(self._is_off_grid, ops), None)
        if off_grid is not None and (iterations > _MAX_OFF_GRID_ITERATIONS or size > self.budget):
            if off_grid not in self.warned:
                warn("this duration is rounded to whole samples in each iteration of its loop", place_of(off_grid))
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
    """Unroll small loops, and loops whose qubits, boxes or waveforms depend on the iteration.

    Expects variables to be promoted and exits lowered. A loop is small if it has at most 16 iterations, no annotation
    and no pulse statement, and grows to at most `limit` ops together with the small loops inside it. The pass folds as
    it goes, so the bounds of an inner loop may depend on an outer one.

    It unrolls three more kinds of loop. One has up to 1,000 iterations and a duration off the target's grid, whose
    total then stays exact. Another uses its counter on an OpenQL platform or a cQASM target. The third, unless `limit`
    is 0, is a `while` that indexes qubits and that a counter ends within 1,000 iterations.

    A sweep of a plain delay stays a loop, and so does any loop that would grow past a quarter of the expansion limit.
    If a stretch may depend on a duration that only unrolling reveals, that loop uses the default `limit`.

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
