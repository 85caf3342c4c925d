"""What the computing ops of every dialect mean, in terms of the one arithmetic.

Ops of `arith` and `math` are known by name, so that a program with no arithmetic never imports them.
"""

import math
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, NamedTuple

from xdsl.dialects.builtin import FloatAttr, IntAttr, IntegerAttr, IntegerType, LocationAttr, i64
from xdsl.ir import Attribute, Operation, OpResult, SSAValue
from xdsl.irdl import IRDLOperation
from xdsl.traits import Pure

from qstrata.dialects.classical import arrays, constants, conversions, floats, integers
from qstrata.dialects.classical.computations import TAKE_A_CONSTANT
from qstrata.dialects.classical.types import is_float, width_of
from qstrata.dialects.ir.fast_ir import create, operands_of, result_of, wrap_data
from qstrata.dialects.ir.traits import CopiesFrame
from qstrata.dialects.semantics.arithmetic import PRIMITIVES, Function, function_of, wrap
from qstrata.dialects.semantics.durations import Duration
from qstrata.dialects.timing import durations
from qstrata.dialects.timing.attributes import DURATION, DurationAttr


class Constant(NamedTuple):
    """A value that is known, and needs no op until something must use it as an operand."""

    value: Any
    type: Attribute


Value = SSAValue | Constant

_BORROWED = {
    **{name: f"arith.{name}i" for name in ("add", "sub", "mul", "and", "or", "xor", "trunc")},
    **{f"f{name}": f"arith.{name}f" for name in ("add", "sub", "mul", "div", "neg", "ext", "trunc")},
    **{name: f"math.{name}" for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: f"math.{name}" for name in ("exp", "log", "sqrt", "floor", "ceil")},
    "select": "arith.select",
    "zext": "arith.extui",
    "sext": "arith.extsi",
    "utof": "arith.uitofp",
    "stof": "arith.sitofp",
    "fpow": "math.powf",
    "popcount": "math.ctpop",
}
_PREDICATES = {
    "arith.cmpi": dict(enumerate(("eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"))),
    "arith.cmpf": {1: "feq", 2: "fgt", 3: "fge", 4: "flt", 5: "fle", 13: "fne"},
}
_COMPARISONS = {name: (op, code) for op, names in _PREDICATES.items() for code, name in names.items()}
# What other tools write where we would write an op of our own, whose meaning refines theirs.
_ACCEPTED = {
    "arith.divsi": "sdiv",
    "arith.divui": "udiv",
    "arith.remsi": "srem",
    "arith.remui": "urem",
    "arith.shli": "shl",
    "arith.shrui": "shr",
    "arith.shrsi": "sar",
    "arith.fptosi": "to_int",
    "arith.fptoui": "to_int",
}
_OWN: dict[str, type[Operation]] = {
    "sdiv": integers.SdivOp,
    "udiv": integers.UdivOp,
    "srem": integers.SremOp,
    "urem": integers.UremOp,
    "spow": integers.SpowOp,
    "upow": integers.UpowOp,
    "shl": integers.ShlOp,
    "shr": integers.ShrOp,
    "sar": integers.SarOp,
    "rotl": integers.RotlOp,
    "get_bit": integers.GetBitOp,
    "set_bit": integers.SetBitOp,
    "index": arrays.IndexOp,
    "get_element": arrays.GetElementOp,
    "set_element": arrays.SetElementOp,
    "fmod": floats.FmodOp,
    "complex": floats.ComplexOp,
    "real": floats.RealOp,
    "imag": floats.ImagOp,
    "cadd": floats.CaddOp,
    "csub": floats.CsubOp,
    "cmul": floats.CmulOp,
    "cdiv": floats.CdivOp,
    "cpow": floats.CpowOp,
    "cexp": floats.CexpOp,
    "csqrt": floats.CsqrtOp,
    "move": conversions.CastOp,
    "to_int": conversions.ToIntOp,
    "to_angle": conversions.ToAngleOp,
    "to_radians": conversions.ToRadiansOp,
    "to_ticks": conversions.ToTicksOp,
    "to_gain": conversions.ToGainOp,
    "to_hertz": conversions.ToHertzOp,
    "get_float": arrays.GetElementOp,
    "set_float": arrays.SetElementOp,
    "dadd": durations.AddOp,
    "dsub": durations.SubOp,
    "dmul": durations.MulOp,
    "ddiv": durations.DivOp,
    "ratio": durations.RatioOp,
}
_PRIMITIVE_OF = {
    **{op: name for name, op in _BORROWED.items()},
    **{op.name: name for name, op in reversed(_OWN.items())},
    **_ACCEPTED,
}
_CONSTANT_OPS = ("arith.constant", constants.ConstantOp.name, durations.ConstantOp.name)


def constant_of(value: Value) -> Constant | None:
    if isinstance(value, Constant):
        return value
    if not isinstance(value, OpResult) or value.op.name not in _CONSTANT_OPS:
        return None
    attribute: Any = value.op.properties["value"]
    if isinstance(attribute, IntegerAttr):
        width = width_of(value.type)
        return Constant(wrap(attribute.value.data, width), value.type) if width else None
    if isinstance(attribute, FloatAttr):
        return Constant(attribute.value.data, value.type) if is_float(value.type) else None
    return Constant(attribute.data, value.type) if isinstance(attribute, IntAttr | DurationAttr) else None


def is_constant_op(op: Operation) -> bool:
    return op.name in _CONSTANT_OPS


def zero_of(type_: Attribute) -> Constant:
    return Constant(Duration() if type_ == DURATION else 0.0 if is_float(type_) else 0, type_)


def primitive_of(op: Operation) -> str | None:
    """The primitive that an op computes."""
    if op.name in _PREDICATES:
        predicate = op.properties["predicate"]
        assert isinstance(predicate, IntegerAttr)
        return _PREDICATES[op.name].get(predicate.value.data)
    primitive = _PRIMITIVE_OF.get(op.name)
    if primitive in ("get_element", "set_element"):
        return element_primitive(primitive[:3], (op.results if primitive[0] == "g" else op.operands)[0].type)
    return primitive


def element_primitive(verb: str, element: Attribute) -> str:
    """The primitive to `get` or `set` an element of a type."""
    return f"{verb}_{'float' if is_float(element) else 'element'}"


def arguments_of(op: Operation) -> tuple[Value, ...]:
    """The operands of an op's primitive, among them one that the op holds as a property."""
    if _PRIMITIVE_OF.get(op.name) in TAKE_A_CONSTANT and isinstance(at := op.properties["at"], IntAttr):
        return (*operands_of(op), Constant(at.data, i64))
    return operands_of(op)


def widths_of(primitive: str, first: Attribute, result: Attribute) -> tuple[int, ...]:
    return (width_of(first), width_of(result))[: PRIMITIVES[primitive].widths]


def function_for(primitive: str, first: Attribute, result: Attribute) -> Function:
    """A primitive as a function, given the types of its first operand and of its result."""
    return function_of(primitive, widths_of(primitive, first, result))


def can_fail(op: Operation) -> bool:
    primitive = primitive_of(op)
    if primitive is None or not PRIMITIVES[primitive].can_fail:
        return False
    if primitive in ("udiv", "urem", "sdiv", "srem") and (divisor := constant_of(op.operands[1])) is not None:
        return not divisor.value
    # Scaling a duration by an ordinary constant is safe, and must be, since the duration may hold a stretch.
    factor = constant_of(op.operands[1]) if primitive in ("dmul", "ddiv", "ratio") else None
    if factor is None or primitive == "ratio":
        return factor is None or not any(factor.value)
    return not (math.isfinite(factor.value) and (factor.value or primitive == "dmul"))


@cache
def _has_no_effect(kind: type[Operation]) -> bool:
    return any(isinstance(trait, Pure | CopiesFrame) for trait in kind.traits) and kind.name not in _ACCEPTED


def is_pure(op: Operation) -> bool:
    """Whether an op may be deleted when unused, and run where it was not going to."""
    return _has_no_effect(type(op)) or (primitive_of(op) is not None and not can_fail(op))


@cache
def _borrowed(name: str) -> tuple[type[IRDLOperation], dict[str, Attribute]]:
    """An op of xDSL, with the defaults of its properties."""
    dialect_name = name.partition(".")[0]
    dialect = getattr(import_module(f"xdsl.dialects.{dialect_name}"), dialect_name.title())
    kind = next(op for op in dialect.operations if op.name == name)
    properties = kind.get_irdl_definition().properties
    return kind, {key: p.default_value for key, p in properties.items() if p.default_value is not None}


@lru_cache(4096)
def _number_attr(value: Any, type_: Any, is_negative: bool) -> Attribute:
    """xDSL checks each one that is built, which is slow. The sign is part of the key, since -0.0 equals 0.0."""
    return IntegerAttr(value, type_) if isinstance(type_, IntegerType) else FloatAttr(value, type_)


def constant_op(constant: Constant, location: LocationAttr) -> Operation:
    value, type_ = constant
    kind: type[Operation]
    attribute: Attribute
    if type(type_) is IntegerType or is_float(type_):
        is_negative = isinstance(value, float) and math.copysign(1, value) < 0
        kind, attribute = _borrowed("arith.constant")[0], _number_attr(value, type_, is_negative)
    elif type_ == DURATION:
        kind, attribute = durations.ConstantOp, wrap_data(DurationAttr, value)
    else:
        kind, attribute = constants.ConstantOp, IntAttr(value)
    return create(kind, location, (), [type_], {"value": attribute})


def primitive_op(
    primitive: str, operands: list[SSAValue], at: int | None, result: Attribute, location: LocationAttr
) -> Operation:
    """The op for a primitive. `at` is the last argument of those that `TAKE_A_CONSTANT`."""
    kind: type[Operation]
    properties: dict[str, Attribute] = {}
    if primitive in _OWN:
        kind = _OWN[primitive]
        if primitive in TAKE_A_CONSTANT:
            assert at is not None
            properties = {"at": IntAttr(at)}
    elif primitive in _COMPARISONS:
        name, code = _COMPARISONS[primitive]
        kind, defaults = _borrowed(name)
        properties = {**defaults, "predicate": IntegerAttr(code, i64)}
    else:
        kind, properties = _borrowed(_BORROWED[primitive])
    return create(kind, location, operands, [result], properties)


def defined_by(value: Value) -> tuple[str | None, tuple[Value, ...]]:
    """The primitive that gives a value, with its arguments; None if it is not computed."""
    if isinstance(value, OpResult) and (primitive := primitive_of(value.op)):
        return primitive, arguments_of(value.op)
    return None, ()


def function_of_op(op: Operation, primitive: str) -> Function:
    return function_for(primitive, operands_of(op)[0].type, result_of(op).type)
