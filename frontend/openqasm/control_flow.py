"""Branches, loops and the ways out of them."""

from collections.abc import Callable, Sequence

from xdsl.dialects.builtin import f64, i64
from xdsl.ir import Attribute, Region, SSAValue

from qstrata.dialects import classical
from qstrata.dialects.classical.types import ir_type_of
from qstrata.dialects.ir.builder import index_constant, suggest_name
from qstrata.dialects.ir.values import Constant, Value, constant_of
from qstrata.dialects.semantics.arithmetic import float_bits, join_words, wrap
from qstrata.dialects.semantics.durations import exact
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.waveforms import as_duration
from qstrata.frontend.openqasm.arrays import element_of
from qstrata.frontend.openqasm.assignables import bit_at
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import (
    condition_of,
    constant_integer,
    convert,
    index_of,
    is_integer,
    resolve_type,
    value_as,
    value_for,
)
from qstrata.frontend.openqasm.declarations import declare_variable
from qstrata.frontend.openqasm.symbols import BIT, DURATION, INT, Typed, constant
from qstrata.frontend.openqasm.syntax import nodes

_LONGEST_CHAIN = 4


def _region(context: Context, statements: Sequence[nodes.Statement]) -> Region:
    with context.inside(context.builder.nested()) as inner:
        context.check_all(statements)
    return context.finish_block(inner)


def check_if(context: Context, node: nodes.If) -> None:
    condition = condition_of(context, node.condition, context.value_of(node.condition))
    regions = [_region(context, node.then), _region(context, node.otherwise)]
    context.builder.create(classical.IfOp, [condition], regions=regions)


def check_switch(context: Context, node: nodes.Switch) -> None:
    typed = context.value_of(node.value)
    if not (is_integer(typed.type) or typed.type.kind == "bit"):
        raise context.error(node.value, f"a switch needs an integer, not {typed.type}")
    if not node.cases:
        raise context.error(node, "a switch needs at least one case")
    width = typed.type.width
    lowest = -(1 << width - 1) if typed.type.kind == "int" else 0
    labels: list[list[int]] = []
    seen, regions = set[int](), list[Region]()
    for case in node.cases:
        if len(regions) > len(labels):
            raise context.error(case, "'default' must be the last case")
        if case.labels is not None:
            labels.append([])
        for label in case.labels or ():
            number = constant_integer(context, label, "a case")
            if number in seen or (number - lowest) >> width:
                problem = "is already a case" if number in seen else f"is not a value of {typed.type}"
                raise context.error(label, f"{number} {problem}")
            seen.add(number)
            labels[-1].append(wrap(number, width))
        regions.append(_region(context, case.body))
    if len(regions) == len(labels):
        regions.append(_region(context, []))
    properties = {"cases": classical.SwitchOp.cases_attr(labels)}
    context.builder.create(classical.SwitchOp, [context.builder.as_integer(typed.value)], (), properties, regions)


def _loop_body(
    context: Context,
    statements: Sequence[nodes.Statement],
    arguments: Sequence[Attribute] = (),
    enter: Callable[[SSAValue], None] | None = None,
) -> Region:
    body = context.body
    body.loops += 1
    try:
        with context.inside(context.builder.nested(arguments)) as inner:
            if enter:
                enter(inner.block.args[0])
            context.check_all(statements)
    finally:
        body.loops -= 1
    return context.finish_block(inner)


def check_while(context: Context, node: nodes.While) -> None:
    with context.inside(context.builder.nested()) as test:
        test.create(classical.ConditionOp, [condition_of(context, node.condition, context.value_of(node.condition))])
    context.builder.create(classical.WhileOp, regions=[test.region(), _loop_body(context, node.body)])


def _bound(context: Context, node: nodes.Expression) -> Value:
    return index_of(context, node, "the bound of a range")


def _duration_range(
    context: Context, node: nodes.Range, ends: list[nodes.Expression | None]
) -> tuple[list[Value], Callable[[SSAValue], Typed]]:
    """Return the iteration space of a range of constant durations, which the OpenPulse chapter allows."""
    given = [end and constant_of(as_duration(context, end, context.value_of(end))) for end in ends]
    start, step, stop = (known.value if known else None for known in given)
    if start is None or step is None or stop is None or not any(step):
        raise context.error(node, "a range of durations has a constant start, step and stop, and its step is not zero")
    parts = [(length, stride) for length, stride in zip(stop.minus(start), step, strict=True) if length or stride]
    if len(parts) > 1:
        raise context.error(node, "a range of durations is all in dt, or all in seconds")
    last = parts[0][0] // parts[0][1]
    if abs(last) >> 62:
        raise context.error(node, "this range is too long")

    def at(counter: SSAValue) -> Typed:
        inner = context.builder
        steps = inner.compute("dmul", constant(DURATION, step).value, inner.compute("stof", counter, result=f64))
        return Typed(DURATION, inner.compute("dadd", constant(DURATION, start).value, steps))

    return [index_constant(n) for n in (0, last, 1)], at


def _as_table(items: list[Value], type_: SourceType) -> Value | None:
    """Pack a long set of constants into an array, so that each iteration is one lookup and not a chain of tests."""
    numbers = [item.value for item in items if isinstance(item, Constant)]
    if len(numbers) < max(len(items), _LONGEST_CHAIN + 1):
        return None
    if type_ == DURATION:
        if any(samples or exact(float(seconds)) != seconds for seconds, samples in numbers):
            return None
        numbers = [float(seconds) for seconds, _ in numbers]
    packed = [float_bits(number, type_.width) if isinstance(number, float) else number for number in numbers]
    return Constant(
        join_words(packed, type_.width), ir_type_of(SourceType("array", element=type_, shape=(len(packed),)))
    )


def _set_item(context: Context, variable: nodes.Declaration, node: nodes.Expression, type_: SourceType) -> Value:
    """Convert an item of a loop's set. An untyped loop variable is an `int`, and must not truncate a real number."""
    typed = value_for(context, node, type_)
    is_whole = typed.type.kind == "float" and isinstance(typed.value, Constant) and typed.value.value.is_integer()
    if variable.type is None and typed.type.kind in ("float", "fixed") and not is_whole:
        raise context.error(
            node, f"a loop variable with no type is an int; write 'for {typed.type} {variable.name} in'"
        )
    return convert(context, node, typed, type_).value


def _iteration_space(context: Context, node: nodes.For) -> tuple[list[Value], Callable[[SSAValue], Typed]]:
    """The start, stop and step of a loop's counter, and the loop variable as a function of that counter."""
    values = node.values
    if isinstance(values, nodes.Range):
        if values.start is None or values.stop is None:
            raise context.error(values, "the range of a loop needs both its ends")
        if node.variable.type is not None and node.variable.type.kind == "duration":
            return _duration_range(context, values, [values.start, values.step, values.stop])
        start = _bound(context, values.start)
        step = index_constant(1) if values.step is None else _bound(context, values.step)
        if step == index_constant(0):
            raise context.error(values, "the step of a range cannot be zero")
        return [start, _bound(context, values.stop), step], lambda counter: Typed(INT, counter)
    if isinstance(values, nodes.Braces):
        if not values.items:
            raise context.error(values, "this set is empty")
        type_ = INT if node.variable.type is None else resolve_type(context, node.variable.type)
        items = [_set_item(context, node.variable, item, type_) for item in values.items]

        table = None if context.body.kind == "gate" else _as_table(items, type_)

        def choose(counter: SSAValue) -> Typed:
            if table is not None:
                return element_of(context.builder, context.quotients.derived(table, items), counter, type_)
            chosen = items[0]
            for position, item in enumerate(items[1:], 1):
                is_current = context.builder.compute("eq", counter, index_constant(position))
                chosen = context.builder.compute("select", is_current, item, chosen)
            return Typed(type_, chosen)

        return [index_constant(n) for n in (0, len(items) - 1, 1)], choose
    whole = context.value_of(values)
    element = whole.type.element
    if not (whole.type.is_register or len(whole.type.shape) == 1):
        wanted = "a range, a set, a register of bits or an array of one dimension"
        raise context.error(values, f"a loop runs over {wanted}, not {whole.type}")
    length = whole.type.shape[0] if whole.type.shape else whole.type.width
    bounds: list[Value] = [index_constant(n) for n in (0, length - 1, 1)]
    if element is not None:
        return bounds, lambda counter: element_of(context.builder, whole.value, counter, element)
    return bounds, lambda counter: Typed(BIT, bit_at(context.builder, whole.value, counter))


def check_for(context: Context, node: nodes.For) -> None:
    bounds, value_at = _iteration_space(context, node)
    variable = node.variable

    def enter(counter: SSAValue) -> None:
        suggest_name(counter, variable.name)
        typed = value_at(counter)
        if variable.type is not None:
            typed = convert(context, variable, typed, resolve_type(context, variable.type))
        if context.body.kind == "gate":
            context.declare(variable, variable.name, typed)
        else:
            declare_variable(context, variable, typed.type, typed.value)

    context.builder.create(classical.ForOp, bounds, regions=[_loop_body(context, node.body, [i64], enter)])


def check_exit(context: Context, node: nodes.Exit) -> None:
    body, builder = context.body, context.builder
    if node.kind in ("break", "continue"):
        if not body.loops:
            raise context.error(node, f"'{node.kind}' is not inside a loop")
        builder.create(classical.BreakOp if node.kind == "break" else classical.ContinueOp)
    elif body.in_durationof:
        raise context.error(node, f"'{node.kind}' cannot be inside durationof")
    elif node.kind == "end" and body.kind == "calibration":
        raise context.error(node, "a calibration cannot end the shot")
    elif node.kind == "end":
        builder.create(classical.EndOp)
    elif body.kind == "program":
        raise context.error(node, "'return' is not inside a subroutine")
    elif (node.value is None) != (body.result is None):
        raise context.error(node, f"this {body.kind} must return {body.result or 'nothing'}")
    else:
        values = [value_as(context, node.value, body.result)] if node.value and body.result else []
        builder.create(classical.ReturnOp, values)
