"""Expressions: their types, and the ops that compute them."""

from xdsl.dialects.builtin import f64, i1

from qstrata.dialects import classical, fast_ir, qasm
from qstrata.dialects.builder import FALSE, TRUE
from qstrata.dialects.durations import Duration
from qstrata.dialects.semantics import Constant, is_pure
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.calls import call
from qstrata.frontend.context import Context
from qstrata.frontend.conversions import condition_of, convert, resolve_type
from qstrata.frontend.indexing import gather, qubits_of, read, select_bits
from qstrata.frontend.openpulse import build_pulse_object
from qstrata.frontend.operators import binary, unary
from qstrata.frontend.symbols import (
    BOOL,
    DURATION,
    FLOAT,
    INT,
    UINT,
    Bits,
    PulseObject,
    Qubits,
    Typed,
    Variable,
    constant,
)


def _literal(context: Context, node: nodes.Literal) -> Typed:
    value = node.value
    if isinstance(value, float):
        return Typed(FLOAT, Constant(value, f64))
    if isinstance(value, complex):
        raise context.unsupported(node, "complex numbers")
    if isinstance(value, bool):
        return constant(BOOL, int(value))
    bits = value.bit_length()
    return constant(INT if bits < 64 else UINT if bits == 64 else SourceType("int", bits + 1), value)


def _bit_string(context: Context, node: nodes.Text) -> Typed:
    digits = node.text.replace("_", "")
    if digits.strip("01") or not all(node.text.split("_")):
        raise context.error(node, "a string of bits holds only 0 and 1, with single underscores between")
    return constant(SourceType("bit", len(digits)), int(digits, 2))


def _name(context: Context, node: nodes.Name) -> Typed:
    symbol = context.lookup(node)
    if isinstance(symbol, Typed):
        return symbol
    if isinstance(symbol, Variable | Bits):
        return read(context.builder, symbol)
    if isinstance(symbol, PulseObject):
        return build_pulse_object(context, symbol)
    what = "a qubit, which has no value until it is measured" if isinstance(symbol, Qubits) else "a function"
    raise context.error(node, f"'{node.name}' is {what}")


def _logical(context: Context, node: nodes.Binary, left: Typed) -> Typed:
    builder, first = context.builder, condition_of(context, node.left, left)
    with context.inside(builder.nested()) as inner:
        second = condition_of(context, node.right, context.value_of(node.right))
    is_and = node.operator == "&&"
    ops = fast_ir.ops_in(inner.block)
    if all(is_pure(op) or isinstance(op, classical.LoadOp) for op in ops):
        fast_ir.move(ops, builder.block)
        return Typed(BOOL, builder.compute("and" if is_and else "or", first, second))
    regions = [inner.yielding([second]), builder.nested().yielding([FALSE if is_and else TRUE])]
    branch = builder.create(classical.IfOp, [first], [i1], regions=regions if is_and else regions[::-1])
    return Typed(BOOL, fast_ir.result_of(branch))


def _chain(context: Context, node: nodes.Binary) -> Typed:
    """Operators that lean left, without recursion: generated programs have sums of thousands of terms."""
    links = [node]
    while isinstance(first := links[-1].left, nodes.Binary):
        links.append(first)
    value = context.value_of(first)
    for link in reversed(links):
        if link.operator in ("&&", "||"):
            value = _logical(context, link, value)
        else:
            value = binary(context, link, link.operator, value, context.value_of(link.right))
    return value


def _measure(context: Context, node: nodes.Measure) -> Typed:
    if context.body.kind == "gate":
        raise context.error(node, "a gate cannot measure")
    qubits, builder = qubits_of(context, node.operand), context.builder
    bits = [fast_ir.result_of(builder.create(qasm.MeasureOp, [qubit], [i1])) for qubit in qubits.items]
    return gather(builder, bits, qubits.is_register)


def check_expression(context: Context, node: nodes.Expression) -> Typed:
    match node:
        case nodes.Literal():
            return _literal(context, node)
        case nodes.Name():
            return _name(context, node)
        case nodes.Binary():
            return _chain(context, node)
        case nodes.Unary():
            return unary(context, node, node.operator, context.value_of(node.operand))
        case nodes.Measure():
            return _measure(context, node)
        case nodes.Index():
            return select_bits(context, node, context.value_of(node.base))
        case nodes.Cast():
            type_ = resolve_type(context, node.type)
            return convert(context, node, context.value_of(node.operand), type_, explicit=True)
        case nodes.Call():
            if (result := call(context, node)) is None:
                raise context.error(node, f"'{node.name}' gives no value")
            return result
        case nodes.DurationLiteral():
            return constant(DURATION, Duration.of(node.amount, node.unit))
        case nodes.Text():
            return _bit_string(context, node)
        case nodes.DurationOf():
            raise context.unsupported(node, "durationof")
    raise context.error(node, "expected a classical value")
