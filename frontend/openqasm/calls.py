"""Calls, and the built-in functions."""

from qstrata._base.diagnostics import plural
from qstrata.dialects import pulse
from qstrata.dialects.classical.types import ir_type_of
from qstrata.dialects.ir.builder import index_constant
from qstrata.dialects.ir.locations import escape
from qstrata.dialects.ir.values import Constant
from qstrata.dialects.semantics.arithmetic import join_words
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse.functions import FUNCTIONS, call_pulse_function, is_pulse_function
from qstrata.frontend.openpulse.invocations import invoke_for_value
from qstrata.frontend.openqasm.assignables import assignable_of, names_array
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import convert, index_of, parts_of, value_for
from qstrata.frontend.openqasm.operators import binary
from qstrata.frontend.openqasm.subroutines import call_routine
from qstrata.frontend.openqasm.symbols import COMPLEX, DURATION, FLOAT, UINT, BoxLabel, Routine, Typed
from qstrata.frontend.openqasm.syntax import nodes

_ON_FLOATS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")} | {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "ceiling": "ceil",
}
_ARITY = dict.fromkeys((*_ON_FLOATS, "popcount", "real", "imag"), 1) | dict.fromkeys(("mod", "pow", "rotl", "rotr"), 2)


def _require_count(context: Context, node: nodes.Call, count: int) -> None:
    if len(node.arguments) != count:
        raise context.error(node, f"'{node.name}' takes {plural(count, 'argument')}, not {len(node.arguments)}")


def _built_in(context: Context, node: nodes.Call) -> Typed:
    _require_count(context, node, _ARITY[node.name])
    builder, takes_complex = context.builder, node.name in ("real", "imag")
    first = value_for(context, node.arguments[0], COMPLEX) if takes_complex else context.value_of(node.arguments[0])
    if takes_complex:
        number = first if first.type.kind == "complex" else convert(context, node.arguments[0], first, COMPLEX)
        return parts_of(builder, number)[node.name == "imag"]
    if node.name in ("exp", "sqrt") and first.type.kind == "complex":
        return Typed(first.type, builder.compute(f"c{node.name}", first.value))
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


def _size_of(context: Context, node: nodes.Call) -> Typed:
    if len(node.arguments) != 1:
        _require_count(context, node, 2)
    array, *others = node.arguments
    shape = assignable_of(context, array, for_writing=False).type.shape if names_array(context, array) else ()
    if not shape:
        raise context.error(array, "'sizeof' takes an array")
    axis = index_of(context, others[0], "a dimension") if others else index_constant(0)
    if isinstance(axis, Constant) and axis.value >= len(shape):
        raise context.error(others[0], f"this array has {plural(len(shape), 'dimension')}")
    sizes = Constant(join_words(shape, UINT.width), ir_type_of(SourceType("array", element=UINT, shape=(len(shape),))))
    return Typed(
        UINT, context.builder.element(sizes, context.builder.compute("index", axis, index_constant(len(shape))))
    )


def _length_of_gate(context: Context, name: nodes.Name) -> Typed:
    """Return the duration of a gate that has a single calibration, on fixed qubits."""
    patterns = [op.pattern.data for op in context.top.ops if isinstance(op, pulse.CalibrationOp)]
    matching = [pattern for pattern in patterns if pattern.gate == escape(name.name)]
    if len(matching) != 1 or matching[0].params or None in matching[0].qubits:
        raise context.error(name, f"a gate's duration depends on its qubits; write 'durationof({{{name.name} $0;}})'")
    qubits: list[nodes.Expression | nodes.Element] = [
        nodes.Physical(name.at, qubit or 0) for qubit in matching[0].qubits
    ]
    return context.value_of(nodes.DurationOf(name.at, [nodes.GateCall(name.at, name.name, [], qubits)]))


def _length_of(context: Context, node: nodes.Call) -> Typed:
    context.draft(node, f"'{node.name}' of a name", "'durationof' of a block")
    _require_count(context, node, 1)
    label = node.arguments[0]
    if isinstance(label, nodes.Name) and label.name in context.gates and context.scope.find(label.name)[0] is None:
        return _length_of_gate(context, label)
    symbol = context.lookup(label) if isinstance(label, nodes.Name) else None
    if not isinstance(symbol, BoxLabel):
        raise context.error(label, "expected the label of an earlier box")
    return Typed(DURATION, context.builder.load(symbol.length))


def call(context: Context, node: nodes.Call) -> Typed | None:
    symbol, _ = context.scope.find(node.name)
    if isinstance(symbol, Routine):
        return call_routine(context, node, symbol)
    if node.qubits and any(signature.result for signature in context.pulses.signatures.get(node.name, ())):
        return invoke_for_value(context, node)
    if node.qubits and node.name in context.gates:
        raise context.error(node, f"gate '{node.name}' gives no value")
    if node.qubits and symbol is None:
        raise context.error(node.qubits[0], "expected ';' here")
    if node.name in _ARITY:
        return _built_in(context, node)
    if is_pulse_function(context, node.name):
        return call_pulse_function(context, node)
    if node.name == "sizeof":
        return _size_of(context, node)
    if node.name in ("length", "lengthof"):
        return _length_of(context, node)
    if symbol is None and node.name not in context.gates:
        pulses = FUNCTIONS if context.scope.in_openpulse else ()
        routines = (name for name, found in context.globals.names.items() if isinstance(found, Routine))
        raise context.unknown(node, "function", node.name, [*_ARITY, "sizeof", *pulses, *routines])
    context.lookup(node)
    raise context.error(node, f"'{node.name}' is not a function")
