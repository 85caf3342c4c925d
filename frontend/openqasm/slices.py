"""The positions that an index, a slice or an index set selects."""

from typing import NamedTuple

from xdsl.dialects.builtin import i64

from qstrata.dialects import classical
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir.builder import index_constant
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by
from qstrata.dialects.semantics.arithmetic import signed
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import constant_integer, index_of
from qstrata.frontend.openqasm.syntax import nodes


class Span(NamedTuple):
    """Evenly spaced positions, all of them in range."""

    first: Value
    step: int
    length: Value


def checked_position(context: Context, node: nodes.Expression, size: int, index: Value | None = None) -> Value:
    if not size:
        raise context.size_error(node, "this is empty, so it cannot be indexed")
    if index is None and type(node) is nodes.Literal and type(node.value) is int and 0 <= node.value < size:
        return index_constant(node.value)
    index = index_of(context, node) if index is None else index
    if isinstance(index, Constant) and not -size <= (number := signed(index.value, 64)) < size:
        raise context.size_error(node, f"index {number} is out of range for size {size}")
    return context.builder.compute("index", index, Constant(size, i64))


def _add_terms(value: Value, weight: int, terms: dict[object, int]) -> None:
    """Add `weight * value` to a linear combination of variables. The key of its constant term is None."""
    primitive, parts = defined_by(value)
    factors = [known for known in map(constant_of, parts) if known] if primitive == "mul" else []
    if (known := constant_of(value)) is not None:
        terms[None] = terms.get(None, 0) + weight * signed(known.value, width_of(known.type))
    elif primitive in ("add", "sub") and value.type == i64:
        _add_terms(parts[0], weight, terms)
        _add_terms(parts[1], weight if primitive == "add" else -weight, terms)
    elif factors and value.type == i64:
        _add_terms(parts[constant_of(parts[0]) is not None], weight * signed(factors[0].value, 64), terms)
    elif primitive in ("zext", "sext") and defined_by(parts[0])[0] is None:
        _add_terms(parts[0], weight, terms)
    else:
        assert not isinstance(value, Constant)
        key = value.owner.variable if isinstance(value.owner, classical.LoadOp) else value
        terms[key] = terms.get(key, 0) + weight


def span_of(context: Context, node: nodes.Range, size: int) -> Span:
    """Check a slice. Its length is a constant if its ends are a constant apart, as in `[i : i + 1]`."""
    builder = context.builder
    step = 1 if node.step is None else constant_integer(context, node.step, "the step of a slice")
    if not 0 < abs(step) < 1 << 32:
        raise context.error(node, f"the step of a slice cannot be {step or 'zero'}")
    start, stop = map(index_constant, (0, size - 1) if step > 0 else (size - 1, 0))
    given_start = start if node.start is None else index_of(context, node.start, "the start of a slice")
    given_stop = stop if node.stop is None else index_of(context, node.stop, "the end of a slice")
    first = checked_position(context, node, size, given_start)
    is_from_end = builder.compute("slt", given_stop, index_constant(0))
    end = builder.compute("select", is_from_end, builder.compute("add", given_stop, index_constant(size)), given_stop)
    distance = builder.compute("sub", *((end, first) if step > 0 else (first, end)))
    terms: dict[object, int] = {}
    _add_terms(given_stop, 1, terms)
    _add_terms(given_start, -1, terms)
    apart = terms.pop(None, 0) * (1 if step > 0 else -1)
    if not isinstance(distance, Constant) and not any(terms.values()):
        builder.require(builder.compute("eq", distance, index_constant(apart)), "this slice is empty")
        distance = index_constant(apart)
    strides = builder.compute("udiv", distance, index_constant(abs(step)))
    last = builder.compute("add", first, builder.compute("mul", strides, index_constant(step)))
    for holds, problem in (
        (builder.compute("sge", distance, index_constant(0)), "this slice is empty"),
        (builder.compute("ult", last, index_constant(size)), f"this slice ends out of range for size {size}"),
    ):
        if isinstance(holds, Constant) and not holds.value:
            raise context.size_error(node, problem)
        builder.require(holds, problem)
    return Span(first, step, builder.compute("add", strides, index_constant(1)))


def fixed_count(context: Context, node: nodes.Range, span: Span) -> int:
    if not isinstance(span.length, Constant):
        raise context.error(node, "here the length of a slice must be known at compile time")
    return int(span.length.value)


def position_in(context: Context, span: Span, ordinal: Value) -> Value:
    return context.builder.compute(
        "add", span.first, context.builder.compute("mul", ordinal, index_constant(span.step))
    )


def all_positions(context: Context, node: nodes.Range, span: Span) -> list[Value]:
    return [position_in(context, span, index_constant(n)) for n in range(fixed_count(context, node, span))]


def positions(context: Context, node: nodes.Index, size: int) -> tuple[list[Value], bool]:
    """The positions that an index selects in a register, and whether they make a register themselves."""
    index = node.indices[0]
    if len(node.indices) > 1:
        context.draft(node.indices[1], "a list of indices with no braces", "them as a set, '[{a, b}]'")
        index = nodes.Braces(index.at, node.indices)
    if isinstance(index, nodes.Range):
        return all_positions(context, index, span_of(context, index, size)), True
    items = index.items if isinstance(index, nodes.Braces) else [index]
    if not items:
        raise context.error(index, "this set of indices is empty")
    return [checked_position(context, item, size) for item in items], isinstance(index, nodes.Braces)
