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

Place = Variable | View | Bits


def _require_bits(context: Context, node: nodes.Index, type_: SourceType) -> None:
    if not (type_.is_register or type_.kind in ("int", "uint", "angle", "fixed")):
        raise context.error(node, f"a {type_} cannot be indexed")


def names_array(context: Context, node: nodes.Expression) -> bool:
    while isinstance(node, nodes.Index):
        node = node.base
    return isinstance(node, nodes.Name) and isinstance(context.scope.find(node.name)[0], View)


def place_of(context: Context, node: nodes.Expression, for_writing: bool = True) -> Place:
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
    whole = place_of(context, node.base, for_writing)
    if isinstance(whole, View) and whole.shape:
        return narrowed(context, node, whole)
    _require_bits(context, node, whole.type)
    chosen, is_register = positions(context, node, whole.type.width)
    if not isinstance(whole, Bits):
        return Bits([(whole, at) for at in chosen], is_register)
    if all(isinstance(at, Constant) for at in chosen):
        return Bits([whole.items[at.value] for at in chosen if isinstance(at, Constant)], is_register)
    return Bits([(whole, at) for at in chosen], is_register)


def bit_at(builder: Builder, word: Value, at: Value) -> Value:
    if isinstance(at, Constant):
        return builder.compute("get_bit", word, at)
    return builder.compute("get_bit", builder.compute("shr", word, at), index_constant(0))


def _with_bit(builder: Builder, word: Value, at: Value, bit: Value) -> Value:
    if isinstance(at, Constant):
        return builder.compute("set_bit", word, bit, at)
    change = builder.resize(builder.compute("xor", bit_at(builder, word, at), bit), width_of(word.type))
    flipped = builder.compute("xor", builder.as_integer(word), builder.compute("shl", change, at))
    return builder.cast(flipped, word.type)


def gather(builder: Builder, bits: Sequence[Value], is_register: bool) -> Typed:
    if not is_register:
        return Typed(BIT, bits[0])
    word: Value = zero_of(BitsType(len(bits)))
    for position, bit in enumerate(bits):
        word = builder.compute("set_bit", word, bit, index_constant(position))
    return Typed(SourceType("bit", len(bits)), word)


def select_bits(context: Context, node: nodes.Index, whole: Typed) -> Typed:
    _require_bits(context, node, whole.type)
    chosen, is_register = positions(context, node, whole.type.width)
    return gather(context.builder, [bit_at(context.builder, whole.value, at) for at in chosen], is_register)


def read(context: Context, place: Place) -> Typed:
    builder = context.builder
    if isinstance(place, Variable):
        return Typed(place.type, builder.load(place.reference))
    if isinstance(place, View):
        return read_view(context, place)
    words = {key: read(context, whole).value for key, whole in {id(whole): whole for whole, _ in place.items}.items()}
    bits = [words[id(whole)] if at is None else bit_at(builder, words[id(whole)], at) for whole, at in place.items]
    return gather(builder, bits, place.is_register)


def write(context: Context, place: Place, value: Value) -> None:
    """Assign a value that has the type of the place."""
    builder = context.builder
    if isinstance(place, Variable):
        builder.store(value, place.reference)
    elif isinstance(place, View):
        write_view(context, place, value)
    else:
        for position, (whole, at) in enumerate(place.items):
            bit = bit_at(builder, value, index_constant(position)) if place.is_register else value
            write(context, whole, bit if at is None else _with_bit(builder, read(context, whole).value, at, bit))
