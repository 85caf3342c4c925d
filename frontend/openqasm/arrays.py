"""Arrays: their literals, the views that indices make of them, and copying between views."""

import math
from collections.abc import Callable

from xdsl.dialects.builtin import i64
from xdsl.ir import Attribute

from qstrata.dialects import classical
from qstrata.dialects.classical.types import ir_type_of, is_float
from qstrata.dialects.ir.builder import Builder, index_constant
from qstrata.dialects.ir.values import Constant, Value, zero_of
from qstrata.dialects.semantics.arithmetic import float_bits, join_words
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.conversions import convert, value_as
from qstrata.frontend.openqasm.slices import checked_position, fixed_count, span_of
from qstrata.frontend.openqasm.symbols import DURATION, Typed, Variable, View
from qstrata.frontend.openqasm.syntax import nodes

_MOST_UNROLLED = 64


def whole_view(variable: Variable) -> View:
    shape = variable.type.shape
    strides = tuple(math.prod(shape[axis + 1 :]) for axis in range(len(shape)))
    return View(variable, shape, strides, index_constant(0))


def narrowed(context: Context, node: nodes.Index, view: View) -> View:
    """Return the part of a view that an index selects."""
    if len(node.indices) > len(view.shape):
        raise context.error(node.indices[-1], f"{view.type} has {len(view.shape)} dimensions, and not more")
    builder, offset = context.builder, view.offset
    axes: list[tuple[int, int]] = []
    for index, size, stride in zip(node.indices, view.shape, view.strides, strict=False):
        if isinstance(index, nodes.Braces):
            raise context.error(index, "an array cannot be indexed by a set")
        if isinstance(index, nodes.Range):
            span = span_of(context, index, size)
            first = span.first
            axes.append((fixed_count(context, index, span), stride * span.step))
        else:
            first = checked_position(context, index, size)
        offset = builder.compute("add", offset, builder.compute("mul", first, index_constant(stride)))
    axes += list(zip(view.shape, view.strides, strict=True))[len(node.indices) :]
    return view._replace(shape=tuple(size for size, _ in axes), strides=tuple(step for _, step in axes), offset=offset)


def _position(builder: Builder, view: View, ordinal: Value) -> Value:
    """Return the position in the flat array of a view's element, counted in row-major order."""
    position = view.offset
    for axis, stride in enumerate(view.strides):
        index = ordinal
        if (inner := math.prod(view.shape[axis + 1 :])) > 1:
            index = builder.compute("udiv", index, index_constant(inner))
        if axis:
            index = builder.compute("urem", index, index_constant(view.shape[axis]))
        position = builder.compute("add", position, builder.compute("mul", index, index_constant(stride)))
    return position


def _with_elements(context: Context, array: Value, count: int, entry: Callable[[Value], tuple[Value, Value]]) -> Value:
    """Return an array with `count` elements replaced. `entry` maps 0, 1, ... to a position and its new value."""
    builder = context.builder
    if count <= _MOST_UNROLLED:
        for ordinal in range(count):
            array = builder.with_element(array, *entry(index_constant(ordinal)))
        return array
    with context.inside(builder.nested([i64, array.type])) as body:
        counter, carried = body.block.args
        region = body.yielding([body.with_element(carried, *entry(counter))])
    bounds = [index_constant(n) for n in (0, count - 1, 1)]
    return builder.create(classical.ForOp, [*bounds, array], [array.type], regions=[region]).results[0]


def element_of(builder: Builder, array: Value, position: Value, type_: SourceType) -> Typed:
    element = builder.element(array, position)
    return Typed(type_, builder.duration(element) if type_ == DURATION else element)


def _stored(builder: Builder, value: Value, type_: SourceType) -> Value:
    return builder.seconds(value) if type_ == DURATION else value


def _is_whole(view: View) -> bool:
    return view[:4] == whole_view(view.variable)[:4]


def read_view(context: Context, view: View) -> Typed:
    array = context.builder.load(view.variable.reference)
    if not view.shape:
        return element_of(context.builder, array, view.offset, view.type)
    if _is_whole(view):
        return Typed(view.type, array)

    def entry(ordinal: Value) -> tuple[Value, Value]:
        return ordinal, context.builder.element(array, _position(context.builder, view, ordinal))

    return Typed(view.type, _with_elements(context, zero_of(ir_type_of(view.type)), view.type.elements, entry))


def write_view(context: Context, view: View, value: Value) -> None:
    builder, reference = context.builder, view.variable.reference

    def entry(ordinal: Value) -> tuple[Value, Value]:
        return _position(context.builder, view, ordinal), context.builder.element(value, ordinal)

    if not view.shape:
        value = builder.with_element(builder.load(reference), view.offset, _stored(builder, value, view.type))
    elif not _is_whole(view):
        value = _with_elements(context, builder.load(reference), view.type.elements, entry)
    builder.store(value, reference)


def _flattened(context: Context, node: nodes.Expression, element: SourceType, shape: tuple[int, ...]) -> list[Value]:
    builder = context.builder
    if not shape:
        return [_stored(builder, value_as(context, node, element), element)]
    if not isinstance(node, nodes.Braces):
        part = SourceType("array", element=element, shape=shape)
        subarray = value_as(context, node, part)
        return [builder.element(subarray, index_constant(ordinal)) for ordinal in range(part.elements)]
    if len(node.items) != shape[0]:
        raise context.error(node, f"expected {shape[0]} values here, not {len(node.items)}")
    return [leaf for item in node.items for leaf in _flattened(context, item, element, shape[1:])]


def array_literal(context: Context, node: nodes.Braces, type_: SourceType) -> Value:
    assert type_.element is not None
    leaves, width = _flattened(context, node, type_.element, type_.shape), type_.element.width

    def bits(value: object, value_type: Attribute) -> int:
        assert isinstance(value, int | float)
        return float_bits(value, width) if is_float(value_type) else int(value)

    packed = join_words([bits(leaf.value, leaf.type) if isinstance(leaf, Constant) else 0 for leaf in leaves], width)
    array = context.quotients.derived(Constant(packed, ir_type_of(type_)), leaves)
    for ordinal, leaf in enumerate(leaves):
        if not isinstance(leaf, Constant):
            array = context.builder.with_element(array, index_constant(ordinal), leaf)
    return array


def join_arrays(context: Context, node: Located, parts: list[Typed]) -> Typed:
    first = parts[0].type
    for part in parts:
        if part.type.element != first.element or part.type.shape[1:] != first.shape[1:]:
            raise context.size_error(node, f"cannot concatenate {first} and {part.type}")
    type_ = first._replace(shape=(sum(part.type.shape[0] for part in parts), *first.shape[1:]))
    context.require_size(node, type_.elements)
    array: Value = zero_of(ir_type_of(type_))
    start = 0
    for part in parts:

        def entry(ordinal: Value, start: int = start, source: Value = part.value) -> tuple[Value, Value]:
            position = context.builder.compute("add", ordinal, index_constant(start))
            return position, context.builder.element(source, ordinal)

        array = _with_elements(context, array, part.type.elements, entry)
        start += part.type.elements
    return Typed(type_, array)


def cast_array(context: Context, node: Located, typed: Typed, target: SourceType) -> Typed:
    old, new = typed.type.element, target.element
    if old is None or new is None or typed.type.shape != target.shape:
        raise context.size_error(node, f"cannot cast {typed.type} to {target}")

    def entry(ordinal: Value) -> tuple[Value, Value]:
        element = convert(context, node, element_of(context.builder, typed.value, ordinal, old), new, explicit=True)
        return ordinal, _stored(context.builder, element.value, new)

    return Typed(target, _with_elements(context, zero_of(ir_type_of(target)), target.elements, entry))
