"""Indices, slices and index sets, on registers of qubits and on the bits of classical values."""

from collections.abc import Sequence

from xdsl.dialects.builtin import i64
from xdsl.ir import SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.arithmetic import Fault, checked_index
from qstrata.dialects.builder import Builder, index_constant
from qstrata.dialects.classical.types import BitsType, width_of
from qstrata.dialects.fast_ir import result_of
from qstrata.dialects.semantics import Constant, Value, zero_of
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.context import Context
from qstrata.frontend.conversions import constant_integer, index_of
from qstrata.frontend.symbols import BIT, Bits, Qubits, Typed, Variable


def _slice(context: Context, node: nodes.Range, size: int) -> range:
    step = 1 if node.step is None else constant_integer(context, node.step, "the step of a slice")
    if not step:
        raise context.error(node, "the step of a slice cannot be zero")
    start, stop = (0, size - 1) if step > 0 else (size - 1, 0)
    if node.start is not None:
        start = constant_integer(context, node.start, "the start of a slice")
    if node.stop is not None:
        stop = constant_integer(context, node.stop, "the end of a slice")
    try:
        found = range(checked_index(start, size), (stop + size if stop < 0 else stop) + (1 if step > 0 else -1), step)
        if found and not 0 <= found[-1] < size:
            raise Fault(f"index {stop} is out of range for size {size}")
    except Fault as fault:
        raise context.error(node, str(fault)) from None
    if not found:
        raise context.error(node, "this slice is empty")
    return found


def positions(context: Context, node: nodes.Index, size: int) -> tuple[list[Value], bool]:
    """The positions that an index selects, each known to be in range, and whether they make a register."""
    if len(node.indices) != 1:
        raise context.error(node.indices[1], "a register has one dimension; a set of indices is written [{a, b}]")
    index = node.indices[0]
    if isinstance(index, nodes.Range):
        return [index_constant(position) for position in _slice(context, index, size)], True
    items = index.items if isinstance(index, nodes.Braces) else [index]
    if not items:
        raise context.error(index, "this set of indices is empty")
    checked = [context.compute(item, "index", index_of(context, item), Constant(size, i64)) for item in items]
    return checked, isinstance(index, nodes.Braces)


def register_of(builder: Builder, qubits: Sequence[SSAValue]) -> SSAValue:
    return result_of(builder.create(qasm.RegisterOp, qubits, [qasm.RegisterType(len(qubits))]))


def physical_qubit(context: Context, node: nodes.Physical) -> SSAValue:
    body = context.body
    if body.kind == "gate":
        raise context.error(node, "a gate cannot name a physical qubit")
    if node.number not in body.physical:
        at_start = Builder(body.block, context.builder.location, body.block.first_op)
        body.physical[node.number] = at_start.physical(node.number)
    return body.physical[node.number]


def qubits_of(context: Context, node: nodes.Expression | nodes.Element) -> Qubits:
    if isinstance(node, nodes.Element):
        node = node.as_index()
    if isinstance(node, nodes.Index):
        whole = qubits_of(context, node.base)
        if not whole.is_register:
            raise context.error(node, "a single qubit cannot be indexed")
        chosen, is_register = positions(context, node, len(whole.items))
        if all(isinstance(at, Constant) for at in chosen):
            return Qubits([whole.items[at.value] for at in chosen if isinstance(at, Constant)], is_register)
        register = register_of(context.builder, whole.items)
        return Qubits([context.builder.select_qubit(register, at) for at in chosen], is_register)
    if isinstance(node, nodes.Physical):
        return Qubits([physical_qubit(context, node)], False)
    symbol = context.lookup(node) if isinstance(node, nodes.Name) else None
    if not isinstance(symbol, Qubits):
        raise context.error(
            node, f"'{node.name}' is not a qubit" if isinstance(node, nodes.Name) else "expected a qubit"
        )
    return symbol


def names_qubits(context: Context, node: nodes.Expression) -> bool:
    while isinstance(node, nodes.Index):
        node = node.base
    return isinstance(node, nodes.Physical) or (
        isinstance(node, nodes.Name) and isinstance(context.lookup(node), Qubits)
    )


def _require_bits(context: Context, node: nodes.Index, type_: SourceType) -> None:
    if not (type_.is_register or type_.kind in ("int", "uint", "angle")):
        raise context.error(node, f"a {type_} cannot be indexed")


def place_of(context: Context, node: nodes.Expression) -> Variable | Bits:
    """Something that can be assigned to."""
    if isinstance(node, nodes.Name):
        symbol = context.lookup(node)
        if isinstance(symbol, Variable | Bits):
            return symbol
        what = "a constant" if isinstance(symbol, Typed) and symbol.is_constant else "not a variable"
        raise context.error(node, f"'{node.name}' is {what}, and cannot be assigned to")
    if not isinstance(node, nodes.Index):
        raise context.error(node, "expected a variable")
    whole = place_of(context, node.base)
    _require_bits(context, node, type_of_place(whole))
    chosen, is_register = positions(context, node, type_of_place(whole).width)
    if isinstance(whole, Variable):
        return Bits([(whole, at) for at in chosen], is_register)
    if not all(isinstance(at, Constant) for at in chosen):
        raise context.unsupported(node, "assigning to an alias at an index that is known only at run time")
    return Bits([whole.items[at.value] for at in chosen if isinstance(at, Constant)], is_register)


def type_of_place(place: Variable | Bits) -> SourceType:
    if isinstance(place, Variable):
        return place.type
    return SourceType("bit", len(place.items)) if place.is_register else BIT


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


def read(builder: Builder, place: Variable | Bits) -> Typed:
    if isinstance(place, Variable):
        return Typed(place.type, builder.load(place.reference))
    words = {variable: builder.load(variable.reference) for variable in dict(place.items)}
    bits = [words[variable] if at is None else bit_at(builder, words[variable], at) for variable, at in place.items]
    return gather(builder, bits, place.is_register)


def write(builder: Builder, place: Variable | Bits, value: Value) -> None:
    """Assign a value that has the type of the place."""
    if isinstance(place, Variable):
        builder.store(value, place.reference)
        return
    for position, (variable, at) in enumerate(place.items):
        bit = bit_at(builder, value, index_constant(position)) if place.is_register else value
        word = bit if at is None else _with_bit(builder, builder.load(variable.reference), at, bit)
        builder.store(word, variable.reference)
