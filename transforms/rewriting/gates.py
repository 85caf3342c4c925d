"""Building gate ops, and the arithmetic of their run-time angles, from steps."""

from collections.abc import Iterable, Mapping

from xdsl.dialects.builtin import f64
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.gates import Angle, Step
from qstrata.transforms.analysis.wires import Wire
from qstrata.transforms.synthesis.linear import Linear


def value_of(angle: Angle, builder: Builder) -> Value:
    """Build the arithmetic that computes an angle."""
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


def emit_step(builder: Builder, step: Step, defined: bool = False) -> qasm.GateOp:
    name, params, qubits = step
    values: list[SSAValue] = [builder.materialize(value_of(p, builder)) for p in params if isinstance(p, Linear)]
    constants = tuple([None if isinstance(param, Linear) else float(param) for param in params])
    return builder.plain_gate(qasm.GateCall(name, constants, (), defined), [*values, *qubits] if values else qubits)


def emit_steps(steps: Iterable[Step], qubits: Mapping[Wire, SSAValue], before: Operation) -> None:
    """Build gates in front of an op. `qubits` gives the SSA value of each wire."""
    builder = Builder.in_front_of(before)
    for name, params, wires in steps:
        emit_step(builder, Step(name, params, tuple([qubits[wire] for wire in wires])))
