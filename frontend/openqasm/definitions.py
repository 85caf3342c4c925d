"""Definitions of gates."""

from xdsl.dialects.builtin import IntAttr, f64

from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import suggest_name
from qstrata.dialects.ir.locations import text_attr
from qstrata.frontend.openqasm.context import Body, Context, Located
from qstrata.frontend.openqasm.symbols import FLOAT, GateSymbol, Qubits, Scope, Typed
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.timed_gates import contains_timing, define_timed_gate


def _claim_gate(context: Context, node: Located, name: str) -> None:
    context.require_global(node, "a gate definition")
    if name in context.gates and not context.gates[name].replaceable:
        raise context.error(node, f"gate '{name}' is already defined")
    context.require_undeclared(node, name)


def declare_opaque(context: Context, node: Located, name: str, params: int, qubits: int) -> None:
    _claim_gate(context, node, name)
    properties = {"sym_name": text_attr(name), "params": IntAttr(params), "qubits": IntAttr(qubits)}
    context.builder.create(qasm.OpaqueOp, properties=properties)
    context.gates[name] = GateSymbol(name, params, qubits, defined=True, is_stretchy=True)


def check_gate_definition(context: Context, node: nodes.GateDefinition) -> None:
    _claim_gate(context, node, node.name)
    if contains_timing(context, node.body or ()):
        define_timed_gate(context, node)
        return
    inner = context.builder.nested([*(f64 for _ in node.params), *(qasm.QUBIT for _ in node.qubits)])
    body = Body("gate", inner.block)
    with context.inside(inner, Scope(context.scope, isolated=True), body):
        for name, argument in zip(node.params + node.qubits, inner.block.args, strict=True):
            suggest_name(argument, name.name)
            context.declare(
                name, name.name, Typed(FLOAT, argument) if argument.type == f64 else Qubits([argument], False)
            )
        context.check_all(node.body or [])
    if node.body is None:
        declare_opaque(context, node, node.name, len(node.params), len(node.qubits))
        return
    context.builder.create(qasm.DefineOp, properties={"sym_name": text_attr(node.name)}, regions=[inner.region()])
    context.gates[node.name] = GateSymbol(
        node.name, len(node.params), len(node.qubits), defined=True, uses_u=body.uses_u
    )
