"""Calls to built-in functions, subroutines and externs."""

from xdsl.dialects.builtin import SymbolRefAttr

from qstrata.diagnostics import plural
from qstrata.dialects import classical
from qstrata.dialects.builder import index_constant
from qstrata.dialects.classical.types import held_as
from qstrata.dialects.durations import ONE_SECOND
from qstrata.dialects.locations import escape
from qstrata.dialects.semantics import Constant, Value
from qstrata.dialects.source_types import SourceType
from qstrata.frontend import nodes
from qstrata.frontend.context import Context
from qstrata.frontend.conversions import convert, index_of, value_as
from qstrata.frontend.indexing import qubits_of, register_of
from qstrata.frontend.openpulse import PULSE_FUNCTIONS, call_pulse_function
from qstrata.frontend.operators import binary
from qstrata.frontend.symbols import DURATION, FLOAT, UINT, Routine, Typed, ir_type

_ON_FLOATS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")} | {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "ceiling": "ceil",
}
_ARITY = dict.fromkeys((*_ON_FLOATS, "popcount"), 1) | dict.fromkeys(("mod", "pow", "rotl", "rotr"), 2)


def _require_arguments(context: Context, node: nodes.Call, count: int) -> None:
    if len(node.arguments) != count:
        raise context.error(node, f"'{node.name}' takes {plural(count, 'argument')}, not {len(node.arguments)}")


def _built_in(context: Context, node: nodes.Call) -> Typed:
    _require_arguments(context, node, _ARITY[node.name])
    builder, first = context.builder, context.value_of(node.arguments[0])
    if node.name in _ON_FLOATS:
        real = first if first.type.kind == "float" else convert(context, node.arguments[0], first, FLOAT)
        return Typed(real.type, builder.compute(_ON_FLOATS[node.name], real.value))
    if node.name in ("mod", "pow"):
        return binary(context, node, "%" if node.name == "mod" else "**", first, context.value_of(node.arguments[1]))
    if first.type.kind not in ("bit", "int", "uint", "angle"):
        raise context.error(node.arguments[0], f"'{node.name}' works on bits, and not on {first.type}")
    if node.name == "popcount":
        return Typed(UINT, builder.resize(builder.compute("popcount", builder.as_integer(first.value)), UINT.width))
    width = index_constant(first.type.width)
    within = builder.compute("srem", index_of(context, node.arguments[1], "a distance"), width)
    distance = builder.compute("add" if node.name == "rotl" else "sub", width, within)
    return Typed(first.type, builder.compute("rotl", first.value, distance))


def _qubit_argument(context: Context, node: nodes.Expression, wanted: SourceType, used: set[Value]) -> Value:
    qubits = qubits_of(context, node).items
    if len(qubits) != (wanted.size or 1):
        raise context.error(node, f"expected {plural(wanted.size or 1, 'qubit')}, not {len(qubits)}")
    if used & set(qubits) or len(set(qubits)) < len(qubits):
        raise context.error(node, "the same qubit is given twice")
    used.update(qubits)
    return qubits[0] if wanted.size is None else register_of(context.builder, qubits)


def _call_routine(context: Context, node: nodes.Call, routine: Routine) -> Typed | None:
    if context.body.kind in ("gate", "calibration"):
        raise context.unsupported(node, f"calling '{node.name}' from a {context.body.kind}")
    _require_arguments(context, node, len(routine.arguments))
    builder, used = context.builder, set[Value]()
    second = Constant(ONE_SECOND, ir_type(DURATION))
    operands = []
    for argument, wanted in zip(node.arguments, routine.arguments, strict=True):
        if wanted.kind == "qubit":
            operands.append(_qubit_argument(context, argument, wanted, used))
        elif wanted == DURATION and routine.is_extern:
            seconds = builder.compute(
                "timing.ratio", value_as(context, argument, wanted), second, result=held_as(wanted)
            )
            operands.append(seconds)
        else:
            operands.append(value_as(context, argument, wanted))
    properties = {"callee": SymbolRefAttr(escape(node.name))}
    results = [] if routine.result is None else [(held_as if routine.is_extern else ir_type)(routine.result)]
    if routine.is_extern:
        values = builder.create(classical.CallOp, operands, results, properties).results
    else:
        from xdsl.dialects import func

        values = builder.create(func.CallOp, operands, results, properties).results
    if routine.result == DURATION and routine.is_extern:
        return Typed(DURATION, builder.compute("timing.mul", second, values[0]))
    return None if routine.result is None else Typed(routine.result, values[0])


def call(context: Context, node: nodes.Call) -> Typed | None:
    symbol, _ = context.scope.find(node.name)
    if isinstance(symbol, Routine):
        return _call_routine(context, node, symbol)
    if node.name in _ARITY:
        return _built_in(context, node)
    if node.name in PULSE_FUNCTIONS and context.body.kind == "calibration":
        return call_pulse_function(context, node)
    if node.name in ("real", "imag", "sizeof"):
        raise context.unsupported(node, "arrays" if node.name == "sizeof" else "complex numbers")
    if symbol is None and node.name not in context.gates:
        pulses = PULSE_FUNCTIONS if context.body.kind == "calibration" else ()
        routines = (name for name, found in context.globals.names.items() if isinstance(found, Routine))
        raise context.unknown(node, "function", node.name, [*_ARITY, *pulses, *routines])
    context.lookup(node)
    raise context.error(node, f"'{node.name}' is not a function")
