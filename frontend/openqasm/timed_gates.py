"""Gates whose definitions contain delays or stretches.

Such a gate is expanded at each call, so that its stretches belong to the basic block of that call.
"""

from collections.abc import Sequence

from xdsl.dialects.builtin import f64
from xdsl.ir import SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.values import Value
from qstrata.frontend.openqasm.context import Body, Context, Located
from qstrata.frontend.openqasm.symbols import DURATION, FLOAT, GateSymbol, Qubits, Scope, Typed
from qstrata.frontend.openqasm.syntax import nodes


def contains_timing(context: Context, statements: Sequence[nodes.Statement]) -> bool:
    for statement in statements:
        match statement:
            case nodes.Box() | nodes.OnQubits(kind="delay"):
                return True
            case nodes.Declaration(type=nodes.TypeName(kind="stretch" | "duration"), qualifier=qualifier) if (
                not qualifier
            ):
                return True
            case nodes.GateCall(name=name, duration=duration):
                if duration is not None or (name in context.gates and context.gates[name].timed is not None):
                    return True
            case nodes.For(body=body) | nodes.Scope(body=body) if contains_timing(context, body):
                return True
            case nodes.Annotated(statement=inner) if contains_timing(context, [inner]):
                return True
    return False


def expand_timed_gate(
    context: Context, call: Located, gate: GateSymbol, params: Sequence[Value], qubits: Sequence[SSAValue]
) -> None:
    assert gate.timed is not None
    (node, source), limits, builder = gate.timed, context.reading.limits, context.builder
    if context.body.kind == "calibration":
        raise context.unsupported(call, "calling a gate that contains delays from a calibration")
    context.statements_expanded += len(node.body or ())
    if context.statements_expanded > limits.expansion // 10:
        context.reading.report(context.error(call, limits.too_large("gates that contain delays")), is_final=True)
    scope = Scope(context.globals, isolated=True)
    sees_stretches = context.body.kind == "program" or context.body.sees_stretches
    if sees_stretches:
        scope.names = {
            name: symbol
            for name, symbol in context.globals.names.items()
            if isinstance(symbol, Typed) and symbol.type == DURATION
        }
    body = Body("gate", builder.block, timed_qubits=list(qubits), sees_stretches=sees_stretches)
    with context.inside(builder, Scope(scope), body, source):
        for name, value in zip(node.params, params, strict=True):
            context.declare(name, name.name, Typed(FLOAT, value))
        for name, qubit in zip(node.qubits, qubits, strict=True):
            context.declare(name, name.name, Qubits([qubit], False))
        context.check_all(node.body or ())


def define_timed_gate(context: Context, node: nodes.GateDefinition) -> None:
    gate = GateSymbol(node.name, len(node.params), len(node.qubits), True, timed=(node, context.source))
    with context.inside(context.builder.nested([f64] * gate.params + [qasm.QUBIT] * gate.qubits)) as scratch:
        expand_timed_gate(context, node, gate, scratch.block.args[: gate.params], scratch.block.args[gate.params :])
    scratch.block.drop_all_references()
    context.gates[node.name] = gate
