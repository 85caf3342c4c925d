"""The unary and binary operators, by the types of their operands."""

from collections.abc import Callable

from xdsl.dialects.builtin import f64

from qstrata.dialects.ir.builder import index_constant
from qstrata.dialects.ir.values import Constant, Value, zero_of
from qstrata.dialects.semantics.arithmetic import wrap
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.conversions import (
    condition_of,
    convert,
    is_bool_or_bit,
    is_integer,
    is_number,
    known_integer,
    parts_of,
)
from qstrata.frontend.openqasm.symbols import ANGLE, BOOL, DURATION, FLOAT, INT, Typed, constant, ir_type
from qstrata.frontend.openqasm.warnings.quotients import Quotient, Truncated
from qstrata.frontend.openqasm.warnings.wrapping import (
    NarrowOperation,
    NarrowResult,
    can_be_narrow,
    carried_through,
    note_conversion,
)

_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_BITWISE = {"&": "and", "|": "or", "^": "xor"}
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div", "%": "rem", "**": "pow"}
_ON_REALS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_PROMOTED = SourceType("int", 32)

Rule = Callable[[Context, Located, str, Typed, Typed], Typed | None]


def common_type(left: SourceType, right: SourceType) -> SourceType:
    """Return the type in which two numbers are combined: the wider one, by C's rules if their signs differ."""
    left, right = (INT if is_bool_or_bit(type_) else type_ for type_ in (left, right))
    if floats := [type_ for type_ in (left, right) if type_.kind == "float"]:
        return max(floats, key=lambda type_: type_.width)
    widest = max(left, right, key=lambda type_: (type_.width, type_.kind == "uint"))
    if left.kind != right.kind and widest.kind == "uint" and widest.width < _PROMOTED.width:
        return _PROMOTED
    return widest


def _both_as(context: Context, node: Located, left: Typed, right: Typed, type_: SourceType) -> list[Value]:
    return [convert(context, node, operand, type_).value for operand in (left, right)]


def _compare(context: Context, operator: str, prefix: str, left: Value, right: Value) -> Typed:
    name = _COMPARISONS[operator]
    primitive = name if prefix != "f" and name in ("eq", "ne") else prefix + name
    return Typed(BOOL, context.builder.compute(primitive, left, right))


def _on_numbers(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    if not (is_number(left.type) and is_number(right.type)):
        return None
    type_ = common_type(left.type, right.type)
    for operand, mask in ((left, right), (right, left)) if operator in _BITWISE else ():
        # A plain number is a mask as wide as the other operand, which is also how Qiskit writes masks.
        number = known_integer(mask) if mask.type == INT else None
        if operand.type.kind == "uint" and number is not None and number >> operand.type.width == 0:
            type_ = operand.type
    if context.real_division and type_.kind != "float" and operator == "/":
        type_ = FLOAT
    a, b = _both_as(context, node, left, right, type_)
    prefix = {"float": "f", "int": "s", "uint": "u"}[type_.kind]
    if operator in _COMPARISONS:
        return _compare(context, operator, prefix, a, b)
    if operator in _BITWISE:
        return None if prefix == "f" else Typed(type_, context.builder.compute(_BITWISE[operator], a, b))
    name = _ARITHMETIC[operator]
    if prefix == "f":
        return Typed(type_, context.builder.compute("fmod" if name == "rem" else prefix + name, a, b))
    if name == "pow" and prefix == "u":
        _require_not_negative(context, node, right, "the exponent of an integer")
    result = Typed(type_, context.compute(node, prefix + name if name in ("div", "rem", "pow") else name, a, b))
    if name == "div":
        return _as_quotient(context, node, Typed(type_, a), Typed(type_, b), result)
    return _as_narrow(context, node, operator, a, b, result)


def _as_quotient(context: Context, node: Located, left: Typed, right: Typed, result: Typed) -> Typed:
    """Record an integer division, so that a warning can follow if its result is used as a real number."""
    if not isinstance(result.value, Constant):
        message = "this is a division of integers, and drops the fraction; write 'float(a) / b' for a real number"
        context.quotients.divisions[result.value] = Quotient(context.source, node.at, message)
        return result
    dividend, divisor = known_integer(left), known_integer(right)
    if not (dividend and divisor and dividend % divisor):
        return result
    message = f"{dividend}/{divisor} is a division of integers, and gives {known_integer(result)}"
    quotient = Quotient(context.source, node.at, f"{message}; write {dividend}.0/{divisor} for a real number")
    earlier = result.value.quotients if isinstance(result.value, Truncated) else frozenset()
    return Typed(result.type, context.quotients.marked(result.value, earlier | {quotient}))


def _as_narrow(context: Context, node: Located, operator: str, left: Value, right: Value, result: Typed) -> Typed:
    """Record narrow arithmetic, so that a warning can follow if it wraps before it is widened."""
    # Negating a signed integer wraps only at its least value, which is not worth a warning.
    is_negation = operator == "-" and result.type.kind == "int" and left == zero_of(left.type)
    if is_negation or not can_be_narrow(operator, result.type):
        return result
    operation = NarrowOperation(context.source, node.at, operator, result.type, (left, right), result.value)
    context.narrow_results.append(NarrowResult(result.type.width, [operation]))
    return result._replace(narrow=(context.narrow_results[-1],))


def _with_narrow_operands(operator: str, left: Typed, right: Typed, result: Typed) -> Typed:
    if result.type.kind == "angle":
        note_conversion(left.narrow + right.narrow, result.type)
    if not is_integer(result.type):
        return result
    known = known_integer(left if operator == "&" and left.is_constant else right)
    operands = left.narrow if operator in ("<<", ">>") else left.narrow + right.narrow
    return result._replace(narrow=carried_through(operator, operands + result.narrow, known))


def _require_not_negative(context: Context, node: Located, amount: Typed, what: str) -> None:
    if amount.type.kind != "int":
        return
    if (known_integer(amount) or 0) < 0:
        raise context.error(node, f"{what} cannot be negative")
    builder = context.builder
    builder.require(builder.compute("sge", amount.value, zero_of(amount.value.type)), f"{what} cannot be negative")


def _shift(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    if left.type.kind not in ("int", "uint", "bit", "bool", "angle") or not is_number(right.type):
        return None
    if right.type.kind == "float":
        return None
    if is_bool_or_bit(left.type):
        left = convert(context, node, left, INT)
    _require_not_negative(context, node, right, "the distance of a shift")
    primitive = "shl" if operator == "<<" else "sar" if left.type.kind == "int" else "shr"
    result = Typed(left.type, context.builder.compute(primitive, left.value, right.value))
    return _as_narrow(context, node, operator, left.value, right.value, result)


def _on_bit_patterns(context: Context, primitive: str, type_: SourceType, node: Located, *operands: Value) -> Typed:
    """Apply an integer primitive to the bits of the operands, and read the result as `type_`."""
    builder = context.builder
    result = context.compute(node, primitive, *map(builder.as_integer, operands))
    return Typed(type_, builder.cast(result, ir_type(type_)))


def _on_bits(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    types = (left.type, right.type)
    register = next((type_ for type_ in types if type_.is_register), None)
    if operator in _BITWISE and (register or all(map(is_bool_or_bit, types))):
        type_ = register or left.type
        return _on_bit_patterns(context, _BITWISE[operator], type_, node, *_both_as(context, node, left, right, type_))
    if operator not in _COMPARISONS or register is None:
        return None
    if not all(type_.is_register or is_integer(type_) or is_bool_or_bit(type_) for type_ in types):
        return None
    if all(type_.is_register for type_ in types) and left.type != right.type:
        raise context.error(node, f"cannot compare {left.type} with {right.type}")
    # One more bit than either has holds both exactly, whatever their signs.
    wide = SourceType("int", max(type_.width for type_ in types) + 1)
    return _compare(context, operator, "s", *_both_as(context, node, left, right, wide))


def _on_angles(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    types = (left.type, right.type)
    angles = [type_ for type_ in types if type_.kind == "angle"]
    if not angles or not all(type_.kind == "angle" or is_number(type_) for type_ in types):
        return None
    builder, width = context.builder, max(angle.width for angle in angles)
    type_ = next(angle for angle in angles if angle.width == width)
    if len(angles) == 1 and operator in ("*", "/") and "float" not in (left.type.kind, right.type.kind):
        angle, factor = (left, right) if left.type == type_ else (right, left)
        context.quotients.use(factor.value, "an angle")
        if operator == "*":
            count = builder.resize(factor.value, width, factor.type.kind == "int")
            return _on_bit_patterns(context, "mul", type_, node, angle.value, count)
        if angle is not left:
            return None
        _require_not_negative(context, node, factor, "the divisor of an angle")
        wide = max(width, factor.type.width)
        quotient = context.compute(node, "udiv", *(builder.resize(operand.value, wide) for operand in (angle, factor)))
        return Typed(type_, builder.cast(builder.resize(quotient, width), ir_type(type_)))
    if operator == "**" or (len(angles) == 1 and operator in ("*", "/")):
        a, b = (convert(context, node, operand, FLOAT) for operand in (left, right))
        return _on_numbers(context, node, operator, a, b)
    if operator in ("*", "%") or (len(angles) == 1 and operator in _BITWISE):
        return None
    if len(angles) == 1 and width < ANGLE.width:
        type_ = ANGLE  # A real operand is not rounded to the few bits of a narrow angle.
    first, second = map(builder.as_integer, _both_as(context, node, left, right, type_))
    if operator in _COMPARISONS:
        return _compare(context, operator, "u", first, second)
    if operator == "/":
        unsigned = SourceType("uint", width)
        ratio = _on_bit_patterns(context, "udiv", unsigned, node, first, second)
        return _as_quotient(context, node, Typed(unsigned, first), Typed(unsigned, second), ratio)
    return _on_bit_patterns(context, (_ARITHMETIC | _BITWISE)[operator], type_, node, first, second)


def _on_durations(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    if left.type == right.type == DURATION:
        if operator in ("+", "-"):
            return Typed(DURATION, context.compute(node, f"d{_ARITHMETIC[operator]}", left.value, right.value))
        if operator == "/":
            return Typed(FLOAT, context.compute(node, "ratio", left.value, right.value, result=f64))
        if operator in _COMPARISONS:
            seconds = context.builder.seconds(context.builder.compute("dsub", left.value, right.value))
            return _compare(context, operator, "f", seconds, zero_of(f64))
        return None
    if operator == "*" and right.type == DURATION:
        left, right = right, left
    if left.type == DURATION and (is_number(right.type) or right.type.kind == "fixed") and operator in ("*", "/"):
        factor = context.quotients.use(convert(context, node, right, FLOAT).value, "a duration")
        return Typed(DURATION, context.compute(node, f"d{_ARITHMETIC[operator]}", left.value, factor))
    return None


def _on_complex(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    types, builder = (left.type, right.type), context.builder
    if all(type_.kind != "complex" for type_ in types):
        return None
    if not all(type_.kind in ("complex", "fixed") or is_number(type_) for type_ in types):
        return None
    part = max((type_.part for type_ in types if type_.kind in ("complex", "float")), key=lambda type_: type_.width)
    a, b = (convert(context, node, operand, SourceType("complex", part.size)) for operand in (left, right))
    if operator in ("==", "!="):
        pairs = zip(parts_of(builder, a), parts_of(builder, b), strict=True)
        tests = (_compare(context, operator, "f", x.value, y.value).value for x, y in pairs)
        return Typed(BOOL, builder.compute("and" if operator == "==" else "or", *tests))
    if operator not in _ARITHMETIC or operator == "%":
        return None
    return Typed(a.type, builder.compute(f"c{_ARITHMETIC[operator]}", a.value, b.value))


def _on_fixed(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed | None:
    types, builder = (left.type, right.type), context.builder
    fixed = [type_ for type_ in types if type_.kind == "fixed"]
    if not fixed or not all(type_.kind in ("fixed", "angle") or is_number(type_) for type_ in types):
        return None
    if operator == "**" or any(type_.kind in ("float", "angle") for type_ in types):
        return _on_numbers(context, node, operator, *(convert(context, node, side, FLOAT) for side in (left, right)))
    fraction = max(type_.fraction for type_ in fixed)
    result = SourceType("fixed", max(type_.width - type_.fraction for type_ in fixed) + fraction, fraction)
    # This type is wide enough for both operands and their exact product.
    exact = SourceType("fixed", 2 * (max(type_.width for type_ in types) + fraction + 1), fraction)
    a, b = _both_as(context, node, left, right, exact)
    if operator in _COMPARISONS:
        return _compare(context, operator, "s", a, b)
    if operator in ("+", "-"):
        value = builder.compute(_ARITHMETIC[operator], a, b)
    elif operator == "*":
        value = builder.compute("sar", builder.compute("mul", a, b), index_constant(fraction))
    elif operator == "/":
        value = context.compute(node, "sdiv", builder.compute("shl", a, index_constant(fraction)), b)
    else:
        return None
    return Typed(result, builder.resize(value, result.width))


_RULES: tuple[Rule, ...] = (_on_bits, _on_numbers, _on_angles, _on_durations, _on_complex, _on_fixed)


def _warn_of_overflow(context: Context, node: Located, operator: str, *terms: Typed) -> None:
    left, right, result = map(known_integer, terms)
    if left is None or right is None or result is None:
        return
    # The shift and the exponent are capped just past 64 bits, which is enough to show an overflow.
    if operator == "*":
        exact = left * right
    elif operator == "<<":
        exact = left << min(right, 65)
    else:
        exact = left ** min(right, 66 + right % 2)
    if exact not in (result, wrap(result, 64)):
        context.warn(node, f"this constant overflows an int, which has 64 bits, and gives {result}; cast an operand")


def binary(context: Context, node: Located, operator: str, left: Typed, right: Typed) -> Typed:
    """Apply any binary operator except `&&` and `||`, which may skip their right side."""
    if left.type == right.type == FLOAT and operator in _ON_REALS:
        return Typed(FLOAT, context.builder.compute(_ON_REALS[operator], left.value, right.value))
    for rule in (_shift,) if operator in ("<<", ">>") else _RULES:
        if (result := rule(context, node, operator, left, right)) is not None:
            if operator in ("<<", "**", "*") and result.type == INT and result.is_constant:
                _warn_of_overflow(context, node, operator, left, right, result)
            return _with_narrow_operands(operator, left, right, result) if left.narrow or right.narrow else result
    hint = "; cast the register to an integer" if left.type.is_register or right.type.is_register else ""
    if operator == "^" and "float" in (left.type.kind, right.type.kind):
        hint = "; a power is written '**'"
    raise context.error(node, f"'{operator}' is not defined for {left.type} and {right.type}{hint}")


def unary(context: Context, node: Located, operator: str, operand: Typed) -> Typed:
    type_, builder = operand.type, context.builder
    if operator == "!":
        return Typed(BOOL, builder.negate_bit(condition_of(context, node, operand)))
    if operator == "~" and type_.kind in ("int", "uint", "bit", "bool", "angle"):
        ones = Constant(wrap(-1, type_.width), operand.value.type)
        return _on_bit_patterns(context, "xor", type_, node, operand.value, ones)
    if operator == "-" and type_.kind == "float":
        return Typed(type_, builder.compute("fneg", operand.value))
    if operator == "-" and type_.kind == "complex":
        negated = (builder.compute("fneg", part.value) for part in parts_of(builder, operand))
        return Typed(type_, builder.compute("complex", *negated, result=operand.value.type))
    if operator == "-" and (is_number(type_) or type_.kind in ("angle", "duration", "fixed")):
        if type_.kind == "uint" and context.in_gate_argument:
            context.warn(node, f"negating a {type_} gives a large positive number; cast it to int first")
        zero = constant(type_, zero_of(operand.value.type).value)
        return binary(context, node, "-", zero, operand)
    raise context.error(node, f"'{operator}' is not defined for {type_}")
