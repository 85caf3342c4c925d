"""Variables, constants, qubits, inputs, outputs and aliases, and assignment to them."""

from xdsl.dialects.builtin import StringAttr

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.builder import index_constant, suggest_name
from qstrata.dialects.classical.types import held_as
from qstrata.dialects.durations import ONE_SECOND
from qstrata.dialects.fast_ir import result_of
from qstrata.dialects.locations import text_attr
from qstrata.dialects.semantics import Constant, Value
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.context import Context
from qstrata.frontend.conversions import convert, is_integer, resolve_type, value_as
from qstrata.frontend.indexing import names_qubits, place_of, qubits_of, read, type_of_place, write
from qstrata.frontend.operators import binary
from qstrata.frontend.symbols import DURATION, PULSE_TYPES, Bits, Qubits, Typed, Variable, ir_type


def declare_variable(context: Context, node: nodes.Declaration, type_: SourceType, value: Value | None) -> None:
    reference = context.builder.variable(node.name, ir_type(type_))
    context.declare(node, node.name, Variable(type_, reference))
    if value is not None:
        context.builder.store(value, reference)
    if context.scope is context.globals:
        assert isinstance(reference.owner, classical.VariableOp)
        context.global_variables.append((reference.owner, type_, node.qualifier == "output"))


def _declare_qubits(context: Context, node: nodes.Declaration, size: int | None) -> None:
    context.require_global(node, "a declaration of qubits")
    labels = [node.name] if size is None else [f"{node.name}[{index}]" for index in range(size)]
    qubits = []
    for label in labels:
        qubits.append(result_of(context.builder.create(qasm.QubitOp, (), [qasm.QUBIT], {"label": text_attr(label)})))
        suggest_name(qubits[-1], label)
    context.declare(node, node.name, Qubits(qubits, size is not None))


def _declare_constant(context: Context, node: nodes.Declaration) -> None:
    assert node.value is not None
    type_ = None if node.type is None else resolve_type(context, node.type)
    typed = context.value_of(node.value)
    if not typed.is_constant:
        raise context.error(node.value, f"the value of const '{node.name}' is not known at compile time")
    if type_ is not None and is_integer(type_) and typed.type.kind == "float":
        raise context.error(node.value, f"a const {type_} cannot take a {typed.type} without a cast")
    context.declare(node, node.name, convert(context, node.value, typed, type_ or typed.type))


def _input(context: Context, node: nodes.Declaration, type_: SourceType) -> Value:
    properties = {"label": text_attr(node.name), "source_type": StringAttr(str(type_))}
    value = result_of(context.builder.create(classical.InputOp, (), [held_as(type_)], properties))
    suggest_name(value, node.name)
    if type_ == DURATION:
        return context.builder.compute("timing.mul", Constant(ONE_SECOND, timing.DURATION), value)
    return value


def check_declaration(context: Context, node: nodes.Declaration) -> None:
    if node.qualifier == "const":
        _declare_constant(context, node)
        return
    if context.body.kind == "gate":
        raise context.error(node, "a gate cannot declare variables")
    if node.qualifier == "extern":
        raise context.error(node, "an extern frame is declared in a cal block")
    if node.qualifier:
        context.require_global(node, f"an {node.qualifier}")
    assert node.type is not None
    type_ = resolve_type(context, node.type)
    value = None if node.value is None else value_as(context, node.value, type_)
    if type_.kind == "qubit":
        _declare_qubits(context, node, type_.size)
    elif node.type.kind == "stretch" or type_ in PULSE_TYPES:
        if node.qualifier:
            raise context.error(node, f"a {node.type.kind} cannot be an {node.qualifier}")
        if value is None and type_ in PULSE_TYPES:
            raise context.error(node, f"a {type_} needs a value")
        if value is None:
            value = context.builder.create(
                timing.StretchOp, (), [timing.DURATION], {"label": text_attr(node.name)}
            ).result
            suggest_name(value, node.name)
        context.declare(node, node.name, Typed(type_, value))
    else:
        declare_variable(context, node, type_, _input(context, node, type_) if node.qualifier == "input" else value)


def _bits_of(context: Context, node: nodes.Expression) -> Bits:
    place = place_of(context, node)
    if isinstance(place, Bits):
        return place
    if place.type.kind != "bit":
        raise context.error(node, f"an alias names qubits or bits, not {place.type}")
    if not place.type.is_register:
        return Bits([(place, None)], False)
    return Bits([(place, index_constant(position)) for position in range(place.type.width)], True)


def check_alias(context: Context, node: nodes.Alias) -> None:
    alias: Qubits | Bits
    if names_qubits(context, node.parts[0]):
        qubits = [qubits_of(context, part) for part in node.parts]
        alias = Qubits([qubit for part in qubits for qubit in part.items], len(qubits) > 1 or qubits[0].is_register)
    else:
        bits = [_bits_of(context, part) for part in node.parts]
        alias = Bits([bit for part in bits for bit in part.items], len(bits) > 1 or bits[0].is_register)
    if len(set(alias.items)) < len(alias.items):
        raise context.error(node, "an alias cannot hold the same qubit or bit twice")
    context.declare(node, node.name, alias)


def check_assignment(context: Context, node: nodes.Assignment) -> None:
    typed = context.value_of(node.value)
    place = place_of(context, node.target)
    type_ = type_of_place(place)
    if isinstance(node.value, nodes.Measure) and type_.kind == "bit" and type_.width != typed.type.width:
        raise context.error(node, f"the sizes differ: {typed.type.width} measured, and {type_.width} to hold them")
    if node.operator:
        typed = binary(context, node, node.operator, read(context.builder, place), typed)
    write(context.builder, place, convert(context, node.value, typed, type_).value)
