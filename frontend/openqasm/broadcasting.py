"""Applying a gate or a reset across registers."""

from collections.abc import Callable, Sequence

from xdsl.dialects.builtin import i64
from xdsl.ir import SSAValue

from qstrata.dialects import classical
from qstrata.dialects.ir.builder import index_constant
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.qubits import OpenSlice, operand_of, register_of
from qstrata.frontend.openqasm.slices import Span, position_in
from qstrata.frontend.openqasm.symbols import Qubits
from qstrata.frontend.openqasm.syntax import nodes


def _broadcast_in_loop(
    context: Context, groups: list[Qubits | OpenSlice], apply: Callable[[list[SSAValue]], object]
) -> None:
    """Broadcast with a loop, because the length of a slice is known only at run time."""
    builder, zero = context.builder, index_constant(0)
    slices = [
        OpenSlice(register_of(builder, group.items), Span(zero, 1, index_constant(len(group.items))))
        if isinstance(group, Qubits) and group.is_register
        else group
        for group in groups
    ]
    count, *others = (group.span.length for group in slices if isinstance(group, OpenSlice))
    for other in others:
        builder.require(builder.compute("eq", other, count), "these registers differ in size")
    with context.inside(builder.nested([i64])) as body:

        def qubit_in(group: Qubits | OpenSlice) -> SSAValue:
            if isinstance(group, Qubits):
                return group.items[0]
            return body.select_qubit(group.register, position_in(context, group.span, body.block.args[0]))

        apply(list(map(qubit_in, slices)))
    last = builder.compute("sub", count, index_constant(1))
    builder.create(classical.ForOp, [zero, last, index_constant(1)], regions=[body.yielding()])


def broadcast(
    context: Context, operands: Sequence[nodes.Expression | nodes.Element], apply: Callable[[list[SSAValue]], object]
) -> None:
    """Apply something to the first qubits of all registers, then to the second, and so on."""
    groups = [operand_of(context, operand) for operand in operands]
    known = [(operand, group) for operand, group in zip(operands, groups, strict=True) if isinstance(group, Qubits)]
    sizes = [(operand, len(group.items)) for operand, group in known if group.is_register]
    for operand, size in sizes:
        if size != sizes[0][1]:
            raise context.error(operand, f"these registers differ in size: {sizes[0][1]} and {size}")
    if len(known) < len(groups) and (not sizes or sizes[0][1]):
        _broadcast_in_loop(context, groups, apply)
        return
    for position in range(sizes[0][1] if sizes else 1):
        apply([items[position if is_register else 0] for _, (items, is_register) in known])
