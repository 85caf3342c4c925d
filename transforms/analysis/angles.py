"""Reading gate ops as steps whose run-time parameters are linear forms in SSA values."""

from collections.abc import Sequence

from qstrata.dialects import qasm
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.values import Value, constant_of, defined_by
from qstrata.dialects.semantics.gates import Angle, Step
from qstrata.transforms.synthesis.linear import Linear

MAX_ANGLE_DEPTH = 6
"""How many arithmetic ops to look through when an angle is read as a linear form."""


def angle_of(value: Value, depth: int = MAX_ANGLE_DEPTH) -> Angle:
    """Read a float as a linear form, so that `θ` and `-θ` are seen to cancel."""
    if (known := constant_of(value)) is not None and known.value - known.value == 0:
        return known.value
    primitive, parts = defined_by(value) if depth else (None, ())
    if primitive in ("fneg", "fadd", "fsub", "fmul"):
        first, *others = (angle_of(part, depth - 1) for part in parts)
        if primitive == "fneg":
            return -first
        if primitive != "fmul":
            return first + others[0] if primitive == "fadd" else first - others[0]
        if not (isinstance(first, Linear) and isinstance(others[0], Linear)):
            return first * others[0]
    return Linear.of(value)


def angles_of(params: Sequence[float | None], operands: Sequence[Value]) -> tuple[Angle, ...]:
    given = iter(operands)
    return tuple([angle_of(next(given)) if param is None else param for param in params])


def step_of(op: qasm.GateOp) -> Step:
    """Return the step of a gate that has no modifiers."""
    name, params, _, _ = op.call
    operands = operands_of(op)
    if None not in params:
        return Step(name, params, operands)
    return Step(name, angles_of(params, operands), operands[params.count(None) :])
