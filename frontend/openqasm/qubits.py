"""Expressions that name qubits."""

from collections.abc import Sequence
from typing import NamedTuple

from xdsl.ir import SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import result_of
from qstrata.dialects.ir.values import Constant, Value
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.slices import Span, all_positions, positions, span_of
from qstrata.frontend.openqasm.symbols import Qubits
from qstrata.frontend.openqasm.syntax import nodes


class OpenSlice(NamedTuple):
    """Part of a register, whose length is known only at run time."""

    register: SSAValue
    span: Span


def register_of(builder: Builder, qubits: Sequence[SSAValue]) -> SSAValue:
    return result_of(builder.create(qasm.RegisterOp, qubits, [qasm.RegisterType(len(qubits))]))


def _physical_qubit(context: Context, node: nodes.Physical) -> SSAValue:
    body = context.body
    if body.kind == "gate":
        raise context.error(node, "a gate cannot name a physical qubit")
    if node.number not in body.physical:
        at_start = Builder(body.block, context.builder.location, body.block.first_op)
        body.physical[node.number] = at_start.physical(node.number)
    return body.physical[node.number]


def _select(context: Context, whole: Qubits, chosen: list[Value], is_register: bool) -> Qubits:
    if all(isinstance(at, Constant) for at in chosen):
        return Qubits([whole.items[at.value] for at in chosen if isinstance(at, Constant)], is_register)
    register = register_of(context.builder, whole.items)
    return Qubits([context.builder.select_qubit(register, at) for at in chosen], is_register)


def _register(context: Context, node: nodes.Index) -> Qubits:
    whole = qubits_of(context, node.base)
    if not whole.is_register:
        raise context.error(node, "a single qubit cannot be indexed")
    return whole


def qubits_of(context: Context, node: nodes.Expression | nodes.Element) -> Qubits:
    node = nodes.as_expression(node)
    if isinstance(node, nodes.Index):
        whole = _register(context, node)
        return _select(context, whole, *positions(context, node, len(whole.items)))
    if isinstance(node, nodes.Physical):
        return Qubits([_physical_qubit(context, node)], False)
    if len(parts := context.concatenated(node)) > 1:
        qubits = [qubit for part in parts for qubit in qubits_of(context, part).items]
        if len(set(qubits)) < len(qubits):
            raise context.error(node, "a register cannot hold the same qubit twice")
        return Qubits(qubits, True)
    symbol = context.lookup(node) if isinstance(node, nodes.Name) else None
    if not isinstance(symbol, Qubits):
        raise context.error(
            node, f"'{node.name}' is not a qubit" if isinstance(node, nodes.Name) else "expected a qubit"
        )
    return symbol


def operand_of(context: Context, node: nodes.Expression | nodes.Element) -> Qubits | OpenSlice:
    """Check an operand of a broadcast, which may be a slice whose length is known only at run time."""
    if not isinstance(node, nodes.Index) or len(node.indices) > 1 or not isinstance(node.indices[0], nodes.Range):
        return qubits_of(context, node)
    whole = _register(context, node)
    span = span_of(context, node.indices[0], len(whole.items))
    if isinstance(span.length, Constant):
        return _select(context, whole, all_positions(context, node.indices[0], span), True)
    return OpenSlice(register_of(context.builder, whole.items), span)


def names_qubits(context: Context, node: nodes.Expression) -> bool:
    while isinstance(node, nodes.Index | nodes.Binary):
        node = node.base if isinstance(node, nodes.Index) else node.left
    return isinstance(node, nodes.Physical) or (
        isinstance(node, nodes.Name) and isinstance(context.lookup(node), Qubits)
    )
