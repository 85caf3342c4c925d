"""Expressions: their types, and the ops that compute them."""

from dataclasses import replace

from xdsl.dialects.builtin import f64, i1

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import FALSE, TRUE, Builder, index_constant
from qstrata.dialects.ir.values import Constant, is_pure
from qstrata.dialects.semantics.arithmetic import pack_complex
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.functions import allows_pulses
from qstrata.frontend.openpulse.invocations import calibrated_measurement
from qstrata.frontend.openpulse.waveforms import sample_list
from qstrata.frontend.openqasm.arrays import cast_array, join_arrays
from qstrata.frontend.openqasm.assignables import assignable_of, bit_at, gather, names_array, read, select_bits
from qstrata.frontend.openqasm.calls import call
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import condition_of, convert, index_of, is_integer, resolve_type
from qstrata.frontend.openqasm.declarations import new_stretch
from qstrata.frontend.openqasm.operators import binary, unary
from qstrata.frontend.openqasm.qubits import qubits_of
from qstrata.frontend.openqasm.symbols import (
    BOOL,
    COMPLEX,
    DURATION,
    FLOAT,
    INT,
    UINT,
    Bits,
    BoxLabel,
    PulseObject,
    Qubits,
    Typed,
    Variable,
    View,
    constant,
)
from qstrata.frontend.openqasm.syntax import nodes


def _literal(context: Context, node: nodes.Literal) -> Typed:
    value = node.value
    if isinstance(value, float):
        return Typed(FLOAT, Constant(value, f64))
    if isinstance(value, complex):
        return constant(COMPLEX, pack_complex(value, COMPLEX.width))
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
    if node.name == "stretchinf" and context.scope.find(node.name)[0] is None:
        context.draft(node, "'stretchinf'", f"a stretch of its own, under '@qstrata.order {timing.INFINITE_ORDER}'")
        return Typed(DURATION, new_stretch(context, node.name, timing.INFINITE_ORDER))
    symbol = context.lookup(node)
    if isinstance(symbol, PulseObject) and context.body.kind == "gate":
        raise context.error(node, f"a gate cannot use a {symbol.type}")
    if isinstance(symbol, Typed):
        return symbol
    if isinstance(symbol, Variable | View | Bits):
        return read(context, symbol)
    if isinstance(symbol, BoxLabel):
        raise context.error(node, f"'{node.name}' is a box; its duration is 'lengthof({node.name})'")
    if isinstance(symbol, PulseObject):
        return Typed(symbol.type, symbol.build())
    what = "a qubit, which has no value until it is measured" if isinstance(symbol, Qubits) else "a function"
    raise context.error(node, f"'{node.name}' is {what}")


def _logical(context: Context, node: nodes.Binary, left: Typed) -> Typed:
    """Check `&&` or `||`. It short-circuits with a branch only if its right side has an effect."""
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


def _membership(context: Context, node: nodes.Binary, left: Typed) -> Typed:
    builder, values = context.builder, node.right
    found = constant(BOOL, 0)
    if isinstance(values, nodes.Braces):
        for item in values.items:
            found = binary(context, node, "|", found, binary(context, node, "==", left, context.value_of(item)))
        return found
    assert isinstance(values, nodes.Range)
    if values.start is None or values.stop is None:
        raise context.error(values, "this range needs both its ends")
    number = convert(context, node, left, INT).value
    start, stop = index_of(context, values.start), index_of(context, values.stop)
    step = index_constant(1) if values.step is None else index_of(context, values.step)
    sides = [
        builder.compute("and", builder.compute(test, start, number), builder.compute(test, number, stop))
        for test in ("sle", "sge")
    ]
    between = builder.compute("select", builder.compute("sgt", step, index_constant(0)), *sides)
    remainder = context.compute(node, "srem", builder.compute("sub", number, start), step)
    on_step = builder.compute("eq", remainder, index_constant(0))
    found = Typed(BOOL, builder.compute("and", between, on_step))
    if left.type.kind in ("float", "fixed"):
        whole = convert(context, node, Typed(INT, number), left.type, explicit=True)
        return binary(context, node, "&", found, binary(context, node, "==", left, whole))
    return found


def _concatenation(context: Context, node: nodes.Binary, left: Typed) -> Typed:
    parts = [left, context.value_of(node.right)]
    if all(part.type.shape for part in parts):
        return join_arrays(context, node, parts)
    if any(part.type.kind != "bit" for part in parts):
        raise context.error(node, f"cannot concatenate {left.type} and {parts[1].type}")
    context.require_size(node, sum(part.type.width for part in parts))
    bits = [bit_at(context.builder, part.value, index_constant(at)) for part in parts for at in range(part.type.width)]
    return gather(context.builder, bits, True)


def _keep_stores_inside(builder: Builder) -> None:
    """Keep the body of a `durationof` from changing outer variables. Its own statements still see its stores."""
    block, ops = builder.block, fast_ir.ops_under(builder.block)
    stored = dict.fromkeys(op.variable for op in ops if isinstance(op, classical.StoreOp))
    for outer in (variable for variable in stored if not block.is_ancestor(variable.owner)):
        users = [op for op in ops if op.parent is not None and outer in op.operands]
        if all(isinstance(op, classical.StoreOp) for op in users):
            for op in users:
                fast_ir.erase(op)
            continue
        start = Builder(block, builder.location, block.first_op)
        value, declared = start.load(outer), outer.owner
        spelling = declared.source_type if isinstance(declared, classical.VariableOp) else None
        copy = start.variable(outer.name_hint or "copy", value.type, spelling and spelling.data)
        start.store(value, copy)
        for op in users:
            fast_ir.set_operands(op, [copy if operand is outer else operand for operand in op.operands])


def _duration_of(context: Context, node: nodes.DurationOf) -> Typed:
    if context.body.kind == "gate" and context.body.timed_qubits is None:
        raise context.unsupported(node, "durationof in a gate")
    body = replace(context.body, loops=0, boxes=0, in_durationof=True)
    with context.inside(context.builder.nested(), body=body) as inner:
        context.check_all(node.body)
    _keep_stores_inside(inner)
    timed = context.builder.create(timing.DurationOfOp, (), [timing.DURATION], regions=[inner.yielding()])
    timed.location = context.source.location(node.at)
    return Typed(DURATION, timed.result)


def _chain(context: Context, node: nodes.Binary) -> Typed:
    """Check left-associative operators without recursion, since generated programs have sums of thousands of terms."""
    chain = [node]
    while isinstance(first := chain[-1].left, nodes.Binary):
        chain.append(first)
    value = context.value_of(first)
    for operation in reversed(chain):
        if operation.operator in ("&&", "||"):
            value = _logical(context, operation, value)
        elif operation.operator in ("in", "++"):
            value = (_membership if operation.operator == "in" else _concatenation)(context, operation, value)
        else:
            value = binary(context, operation, operation.operator, value, context.value_of(operation.right))
    return value


def _measure(context: Context, node: nodes.Measure) -> Typed:
    if context.body.kind == "gate":
        raise context.error(node, "a gate cannot measure")
    qubits, builder = qubits_of(context, node.operand), context.builder
    if not qubits.items:
        raise context.error(node, "there are no qubits here to measure")
    if "measure" in context.pulses.signatures and (calibrated := calibrated_measurement(context, node, qubits.items)):
        return calibrated
    bits = [fast_ir.result_of(builder.create(qasm.MeasureOp, [qubit], [i1])) for qubit in qubits.items]
    return gather(builder, bits, qubits.is_register)


def _cast(context: Context, node: nodes.Cast) -> Typed:
    type_, operand = resolve_type(context, node.type), context.value_of(node.operand)
    if type_.shape:
        return cast_array(context, node, operand, type_)
    typed = convert(context, node, operand, type_, True)
    return Typed(type_, context.quotients.mark_as_rounded(typed.value)) if is_integer(type_) else typed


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
        case nodes.Index() if names_array(context, node):
            return read(context, assignable_of(context, node, for_writing=False))
        case nodes.Index():
            return select_bits(context, node, context.value_of(node.base))
        case nodes.Cast():
            return _cast(context, node)
        case nodes.Call():
            if (result := call(context, node)) is None:
                raise context.error(node, f"'{node.name}' gives no value")
            return result
        case nodes.DurationLiteral():
            return constant(DURATION, Duration.of(node.amount, node.unit))
        case nodes.Text():
            return _bit_string(context, node)
        case nodes.DurationOf():
            return _duration_of(context, node)
        case nodes.Braces() if allows_pulses(context):
            return sample_list(context, node)
        case nodes.Keyword():
            raise context.error(node, "only the arguments of a waveform template have names")
    raise context.error(node, "expected a classical value")
