"""Gate ops as steps whose run-time parameters are linear forms in SSA values, and back."""

from collections.abc import Sequence

from xdsl.dialects.builtin import f64
from xdsl.ir import SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by
from qstrata.dialects.semantics.gates import Angle, Step
from qstrata.transforms.synthesis.linear import Linear

DEEPEST_LOOK = 6


def angle_of(value: Value, depth: int = DEEPEST_LOOK) -> Angle:
    """A float as a linear form, so that `θ` and `-θ` are seen to cancel."""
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


def value_of(angle: Angle, builder: Builder) -> Value:
    if not isinstance(angle, Linear):
        return Constant(float(angle), f64)
    total: Value | None = Constant(float(angle.constant), f64) if angle.constant else None
    for unknown, weight in angle.terms.items():
        term = unknown if abs(weight) == 1 else builder.compute("fmul", unknown, Constant(float(weight), f64))
        if total is None:
            total = builder.compute("fneg", term) if weight == -1 else term
        else:
            total = builder.compute("fsub" if weight == -1 else "fadd", total, term)
    assert total is not None
    return total


def angles_of(params: Sequence[float | None], operands: Sequence[Value]) -> tuple[Angle, ...]:
    given = iter(operands)
    return tuple([angle_of(next(given)) if param is None else param for param in params])


def step_of(op: qasm.GateOp) -> Step:
    """A gate with no modifiers."""
    name, params, _, _ = op.call
    operands = operands_of(op)
    if None not in params:
        return Step(name, params, operands)
    return Step(name, angles_of(params, operands), operands[params.count(None) :])


def emit_step(builder: Builder, step: Step, defined: bool = False) -> qasm.GateOp:
    name, params, qubits = step
    values: list[SSAValue] = [builder.materialize(value_of(p, builder)) for p in params if isinstance(p, Linear)]
    constants = tuple([None if isinstance(param, Linear) else float(param) for param in params])
    return builder.plain_gate(qasm.GateCall(name, constants, (), defined), [*values, *qubits] if values else qubits)
