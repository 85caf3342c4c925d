"""Variables, constants, qubits, inputs, outputs and aliases, and assignment to them."""

from xdsl.dialects.builtin import IntegerAttr, StringAttr, i64
from xdsl.ir import Attribute, SSAValue

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.classical.types import ir_type_of
from qstrata.dialects.ir.builder import index_constant, suggest_name
from qstrata.dialects.ir.fast_ir import result_of
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.objects import declare_pulse_object
from qstrata.frontend.openpulse.sharing import is_assumed_constant
from qstrata.frontend.openqasm.arrays import array_literal, whole_view
from qstrata.frontend.openqasm.assignables import assignable_of, read, write
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import (
    constant_integer,
    convert,
    is_integer,
    resolve_type,
    value_as,
    value_for,
)
from qstrata.frontend.openqasm.operators import binary
from qstrata.frontend.openqasm.qubits import names_qubits, qubits_of
from qstrata.frontend.openqasm.symbols import BIT, DURATION, PULSE_TYPES, Bits, Qubits, Typed, Variable, ir_type
from qstrata.frontend.openqasm.syntax import nodes


def declare_variable(context: Context, node: nodes.Declaration, type_: SourceType, value: Value | None) -> None:
    reference = context.builder.variable(node.name, ir_type(type_), type_)
    variable = Variable(type_, reference)
    context.declare(node, node.name, whole_view(variable) if type_.shape else variable)
    if value is not None:
        context.builder.store(value, reference)
    if context.is_global and isinstance(value, Constant):
        context.pulses.initial_values[reference] = Typed(type_, value)
    if context.is_global and node.name not in context.unreported:
        assert isinstance(reference.owner, classical.VariableOp)
        reported = _boundary_type(context, node, type_)
        is_hidden = context.scope is not context.globals and node.name in context.global_variables
        if not is_hidden:
            context.global_variables[node.name] = reference.owner, reported, node.qualifier == "output"


def declare_argument(context: Context, node: nodes.Declaration, type_: SourceType, value: Value) -> None:
    if type_ in PULSE_TYPES:
        context.declare(node, node.name, Typed(type_, value))
    else:
        declare_variable(context, node, type_, value)


def _boundary_type(context: Context, node: nodes.Declaration, type_: SourceType) -> SourceType:
    """Return the type with which an input is taken or a result is reported. `@qstrata.type` can set it."""
    reported = context.boundary_types.get(node.name, type_)
    if ir_type_of(reported) != ir_type_of(type_) or (reported == DURATION) != (type_ == DURATION):
        raise context.error(node, f"a {type_} cannot be reported as a {reported}")
    return reported


def new_stretch(context: Context, name: str, order: int) -> SSAValue:
    properties: dict[str, Attribute] = {"label": text_attr(name)}
    context.has_stretches = True
    if order:
        properties["order"] = IntegerAttr(order, i64)
    stretch = context.builder.create(timing.StretchOp, (), [timing.DURATION], properties).result
    suggest_name(stretch, name)
    return stretch


def _declare_qubits(context: Context, node: nodes.Declaration, size: int | None) -> None:
    context.require_global(node, "a declaration of qubits")
    context.qubit_count += 1 if size is None else size
    if context.qubit_count > (limits := context.reading.limits).size:
        raise context.error(node, f"this makes {context.qubit_count} qubits in all {limits.stated('size')}")
    labels = [node.name] if size is None else [f"{node.name}[{index}]" for index in range(size)]
    qubits = []
    for label in labels:
        qubits.append(result_of(context.builder.create(qasm.QubitOp, (), [qasm.QUBIT], {"label": text_attr(label)})))
        suggest_name(qubits[-1], label)
    context.declare(node, node.name, Qubits(qubits, size is not None))


def _is_timing_constant(value: Value) -> bool:
    """Whether a duration is fixed once there is a target, though it is not known here."""
    primitive, parts = defined_by(value)
    if constant_of(value) is not None or (isinstance(value, SSAValue) and isinstance(value.owner, timing.DurationOfOp)):
        return True
    return primitive is not None and all(map(_is_timing_constant, parts))


def _declare_constant(context: Context, node: nodes.Declaration) -> None:
    assert node.value is not None
    type_ = None if node.type is None else resolve_type(context, node.type)
    typed = context.value_of(node.value) if type_ is None else value_for(context, node.value, type_)
    if not typed.is_constant and typed.type == type_ == DURATION and _is_timing_constant(typed.value):
        context.declare(node, node.name, typed)
        return
    if not typed.is_constant:
        raise context.error(node.value, f"the value of const '{node.name}' is not known at compile time")
    if type_ is not None and is_integer(type_) and typed.type.kind == "float":
        raise context.error(node.value, f"a const {type_} cannot take a {typed.type} without a cast")
    context.declare(node, node.name, convert(context, node.value, typed, type_ or typed.type))


def _input(context: Context, node: nodes.Declaration, type_: SourceType) -> Value:
    properties = {"label": text_attr(node.name), "source_type": StringAttr(str(_boundary_type(context, node, type_)))}
    value = result_of(context.builder.create(classical.InputOp, (), [ir_type_of(type_)], properties))
    suggest_name(value, node.name)
    return context.builder.duration(value) if type_ == DURATION else value


def _is_cal_constant(context: Context, node: nodes.Declaration, type_: SourceType, value: Value | None) -> bool:
    """Whether a variable of a global `cal` block never changes, and so can be treated as a constant."""
    is_plain = context.is_global and context.scope.is_cal and not node.qualifier
    return is_plain and value is not None and is_assumed_constant(context, node.name, Typed(type_, value))


def check_declaration(context: Context, node: nodes.Declaration) -> None:
    if node.type is not None and (kind := SourceType(node.type.kind)) in PULSE_TYPES:
        declare_pulse_object(context, node, kind)
        return
    if node.qualifier == "const":
        _declare_constant(context, node)
        return
    if context.body.kind == "gate" and node.type and node.type.kind == "duration" and node.value is not None:
        context.declare(node, node.name, Typed(DURATION, value_as(context, node.value, DURATION)))
        return
    if context.body.kind == "gate" and not (node.type and node.type.kind == "stretch"):
        raise context.error(node, "a gate cannot declare variables")
    if node.qualifier:
        context.require_global(node, f"an {node.qualifier}")
    assert node.type is not None
    type_ = resolve_type(context, node.type)
    if type_.shape and not context.is_global and not context.scope.in_openpulse:
        message = "the specification allows an array only in the global scope"
        if context.reading.strict:
            raise context.error(node, message)
        context.reading.warn_once("a local array", context.source, node.at, message)
    if node.type.access:
        raise context.error(node.type, f"only an argument can be {node.type.access}")
    value = None
    if isinstance(node.value, nodes.Braces) and type_.shape:
        value = array_literal(context, node.value, type_)
    elif node.value is not None:
        value = value_as(context, node.value, type_)
    if type_.kind == "qubit":
        _declare_qubits(context, node, type_.size)
    elif node.type.kind == "stretch":
        if node.qualifier:
            raise context.error(node, f"a {node.type.kind} cannot be an {node.qualifier}")
        if value is None:
            order = 0 if node.type.size is None else constant_integer(context, node.type.size, "an order")
            if order > timing.INFINITE_ORDER:
                raise context.error(node, f"the order of a stretch is from 0 to {timing.INFINITE_ORDER}")
            value = new_stretch(context, node.name, order)
        context.declare(node, node.name, Typed(type_, value))
    elif _is_cal_constant(context, node, type_, value):
        assert value is not None
        context.declare(node, node.name, Typed(type_, value))
    else:
        declare_variable(context, node, type_, _input(context, node, type_) if node.qualifier == "input" else value)


def _bits_of(context: Context, node: nodes.Expression) -> Bits:
    assignable = assignable_of(context, node)
    if isinstance(assignable, Bits):
        return assignable
    if assignable.type.kind != "bit":
        raise context.error(node, f"an alias names qubits or bits, not {assignable.type}")
    if not assignable.type.is_register:
        return Bits([(assignable, None)], False)
    return Bits([(assignable, index_constant(position)) for position in range(assignable.type.width)], True)


def check_alias(context: Context, node: nodes.Alias) -> None:
    alias: Qubits | Bits
    if names_qubits(context, node.value):
        alias = qubits_of(context, node.value)
        members: list[object] = list(alias.items)
    else:
        bits = [_bits_of(context, part) for part in context.concatenated(node.value)]
        alias = Bits([bit for part in bits for bit in part.items], len(bits) > 1 or bits[0].is_register)
        members = [(id(whole), at) for whole, at in alias.items]
    if len(set(members)) < len(members):
        raise context.error(node, "an alias cannot hold the same qubit or bit twice")
    context.declare(node, node.name, alias)


def check_assignment(context: Context, node: nodes.Assignment) -> None:
    assignable = assignable_of(context, node.target)
    type_ = assignable.type
    typed = value_for(context, node.value, type_)
    if isinstance(node.value, nodes.Measure) and type_.kind == "bit" and type_.width != typed.type.width:
        raise context.error(node, f"the sizes differ: {typed.type.width} measured, and {type_.width} to hold them")
    if node.operator:
        old = read(context, assignable)
        if node.operator in ("<<", ">>") and type_ == BIT:
            old = convert(context, node, old, SourceType("bit", 1))
        typed = binary(context, node, node.operator, old, typed)
    write(context, assignable, convert(context, node.value, typed, type_).value)
