"""Keeping the angles of gates small enough that the compiler may add them up in any order."""

import math

from xdsl.dialects.builtin import f64
from xdsl.ir import Block

from qstrata.dialects import classical, qasm
from qstrata.dialects.classical.types import is_float, width_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.loops import counter_values
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by
from qstrata.dialects.semantics.large_angles import ANGLE_TOO_LARGE, LARGE_ANGLE, LARGEST_RUN_TIME_ANGLE, reduced
from qstrata.transforms.analysis.angles import MAX_ANGLE_DEPTH, angle_of
from qstrata.transforms.synthesis.linear import Linear


def largest(value: Value, depth: int = MAX_ANGLE_DEPTH) -> float:
    """Return a bound on the magnitude of a float, or of an integer whether it is read as signed or unsigned."""
    if (known := constant_of(value)) is not None:
        return float(abs(known.value)) if width_of(value.type) <= 64 else math.inf
    primitive, parts = defined_by(value) if depth else (None, ())
    if primitive == "to_radians":
        return math.tau
    if primitive in ("fneg", "fext", "fadd", "fsub", "fmul", "stof", "utof", "zext", "sext"):
        bounds = [largest(part, depth - 1) for part in parts]
        if primitive == "utof" and defined_by(parts[0])[0] == "sext":
            return math.inf
        if primitive == "zext":
            return 2.0 ** min(width_of(parts[0].type), 64)
        return math.prod(bounds) if primitive == "fmul" else sum(bounds)
    if primitive == "spow" and (base := constant_of(parts[0])) is not None and base.value == 2:
        return math.pow(2, min(largest(parts[1], depth - 1), 64))
    if primitive == "fdiv" and (divisor := constant_of(parts[1])) is not None and divisor.value:
        return largest(parts[0], depth - 1) / float(abs(divisor.value))
    if isinstance(block := getattr(value, "owner", None), Block) and value is block.args[0]:
        loop = block.parent_op()
        counts = counter_values(*loop.operands[:3]) if isinstance(loop, classical.ForOp) else None
        if counts and min(counts[0], counts[-1]) >= 0:
            return max(counts[0], counts[-1])
    return math.inf if is_float(value.type) else 2.0 ** min(width_of(value.type), 64)


def _direction_and_size(value: Value) -> tuple[object, float]:
    """Split an angle into a direction, which all its multiples share, and a scale. A small constant is ignored."""
    form = angle_of(value)
    if not isinstance(form, Linear) or abs(form.constant) > LARGE_ANGLE:
        return value, 1
    first = next(iter(form.terms.values()))
    return frozenset((form / first).terms.items()), abs(first)


class AngleChecks:
    """Checks the gates of one block, in order. It skips `calibrated` gates, whose parameters need not be angles."""

    def __init__(self, calibrated: frozenset[str]) -> None:
        self._calibrated = calibrated
        self._checked: dict[object, float] = {}
        """The largest multiple of each linear form that has been checked."""

    def check(self, gate: qasm.GateOp) -> None:
        """Insert an assertion that stops the shot if a run-time angle of the gate is too large."""
        name, params, _, defined = gate.call
        if None not in params or defined or name in self._calibrated:
            return
        builder, last = Builder.in_front_of(gate), gate.call.run_time_operands
        for value in gate.operands[last - params.count(None) : last]:
            key, scale = _direction_and_size(value)
            if scale > self._checked.get(key, 0) and not largest(value) <= LARGEST_RUN_TIME_ANGLE:
                self._checked[key] = scale
                square, limit = builder.compute("fmul", value, value), Constant(LARGEST_RUN_TIME_ANGLE**2, f64)
                builder.require(builder.compute("fle", square, limit), ANGLE_TOO_LARGE)

    def reduce(self, gate: qasm.GateOp) -> None:
        """Reduce the large constant angles of an unmodified gate by whole periods."""
        name, params, _, defined = gate.call
        if any(param and abs(param) > LARGE_ANGLE for param in params) and not (defined or name in self._calibrated):
            call = gate.call._replace(params=tuple(param and reduced(param) for param in params))
            gate.properties["gate"] = fast_ir.wrap_data(qasm.GateCallAttr, call)
