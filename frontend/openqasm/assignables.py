"""What can be read and assigned to: a variable, part of an array, or some bits of either."""

from collections.abc import Sequence

from qstrata.dialects.classical.types import BitsType, width_of
from qstrata.dialects.ir.builder import Builder, index_constant
from qstrata.dialects.ir.values import Constant, Value, zero_of
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.arrays import narrowed, read_view, write_view
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.slices import positions
from qstrata.frontend.openqasm.symbols import BIT, Bits, Typed, Variable, View
from qstrata.frontend.openqasm.syntax import nodes

Assignable = Variable | View | Bits


def _require_bits(context: Context, node: nodes.Index, type_: SourceType) -> None:
    if not (type_.is_register or type_.kind in ("int", "uint", "angle", "fixed")):
        raise context.error(node, f"a {type_} cannot be indexed")


def names_array(context: Context, node: nodes.Expression) -> bool:
    while isinstance(node, nodes.Index):
        node = node.base
    return isinstance(node, nodes.Name) and isinstance(context.scope.find(node.name)[0], View)


def assignable_of(context: Context, node: nodes.Expression, for_writing: bool = True) -> Assignable:
    if isinstance(node, nodes.Name):
        if for_writing:
            context.pulses.note_write(node.name)
        symbol = context.lookup(node)
        if for_writing and isinstance(symbol, View) and not symbol.is_writable:
            raise context.error(node, f"'{node.name}' is readonly, and cannot be changed")
        if isinstance(symbol, Variable | View | Bits):
            return symbol
        if context.body.kind == "calibration" and isinstance(context.scope.find(node.name)[0], Variable):
            raise context.error(node, f"a calibration can read '{node.name}', and cannot change it; return a value")
        what = "a constant" if isinstance(symbol, Typed) and symbol.is_constant else "not a variable"
        raise context.error(node, f"'{node.name}' is {what}, and cannot be assigned to")
    if not isinstance(node, nodes.Index):
        raise context.error(node, "expected a variable")
    whole = assignable_of(context, node.base, for_writing)
    if isinstance(whole, View) and whole.shape:
        return narrowed(context, node, whole)
    _require_bits(context, node, whole.type)
    chosen, is_register = positions(context, node, whole.type.width)
    if not isinstance(whole, Bits):
        return Bits([(whole, at) for at in chosen], is_register)
    if all(isinstance(at, Constant) for at in chosen):
        return Bits([whole.items[at.value] for at in chosen if isinstance(at, Constant)], is_register)
    return Bits([(whole, at) for at in chosen], is_register)


def bit_at(builder: Builder, integer: Value, at: Value) -> Value:
    if isinstance(at, Constant):
        return builder.compute("get_bit", integer, at)
    return builder.compute("get_bit", builder.compute("shr", integer, at), index_constant(0))


def _with_bit(builder: Builder, integer: Value, at: Value, bit: Value) -> Value:
    if isinstance(at, Constant):
        return builder.compute("set_bit", integer, bit, at)
    change = builder.resize(builder.compute("xor", bit_at(builder, integer, at), bit), width_of(integer.type))
    flipped = builder.compute("xor", builder.as_integer(integer), builder.compute("shl", change, at))
    return builder.cast(flipped, integer.type)


def gather(builder: Builder, bits: Sequence[Value], is_register: bool) -> Typed:
    """Pack bits into a register, or return the single bit."""
    if not is_register:
        return Typed(BIT, bits[0])
    integer: Value = zero_of(BitsType(len(bits)))
    for position, bit in enumerate(bits):
        integer = builder.compute("set_bit", integer, bit, index_constant(position))
    return Typed(SourceType("bit", len(bits)), integer)


def select_bits(context: Context, node: nodes.Index, whole: Typed) -> Typed:
    _require_bits(context, node, whole.type)
    chosen, is_register = positions(context, node, whole.type.width)
    return gather(context.builder, [bit_at(context.builder, whole.value, at) for at in chosen], is_register)


def read(context: Context, assignable: Assignable) -> Typed:
    builder = context.builder
    if isinstance(assignable, Variable):
        return Typed(assignable.type, builder.load(assignable.reference))
    if isinstance(assignable, View):
        return read_view(context, assignable)
    containers = {id(whole): whole for whole, _ in assignable.items}
    values = {key: read(context, whole).value for key, whole in containers.items()}
    bits = []
    for whole, at in assignable.items:
        value = values[id(whole)]
        bits.append(value if at is None else bit_at(builder, value, at))
    return gather(builder, bits, assignable.is_register)


def write(context: Context, assignable: Assignable, value: Value) -> None:
    """Assign a value that already has the right type."""
    builder = context.builder
    if isinstance(assignable, Variable):
        builder.store(value, assignable.reference)
    elif isinstance(assignable, View):
        write_view(context, assignable, value)
    else:
        for position, (whole, at) in enumerate(assignable.items):
            bit = bit_at(builder, value, index_constant(position)) if assignable.is_register else value
            write(context, whole, bit if at is None else _with_bit(builder, read(context, whole).value, at, bit))
