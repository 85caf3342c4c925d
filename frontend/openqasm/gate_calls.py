"""Calls of gates, with their modifiers, arguments and durations."""

import math

from xdsl.dialects.builtin import UnitAttr, f64
from xdsl.ir import SSAValue

from qstrata._base.diagnostics import plural
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.locations import escape, text_attr
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.dialects.semantics.vocabulary import LIBRARIES
from qstrata.frontend.openpulse.invocations import invoke, needs_invoke_op
from qstrata.frontend.openpulse.objects import declare_extern
from qstrata.frontend.openqasm.broadcasting import broadcast
from qstrata.frontend.openqasm.context import AlreadyReported, Context
from qstrata.frontend.openqasm.conversions import constant_integer, convert, is_integer, known_integer, real_of
from qstrata.frontend.openqasm.quantum import duration_from
from qstrata.frontend.openqasm.subroutines import call_routine
from qstrata.frontend.openqasm.symbols import FLOAT, INT, Broken, GateSymbol, Qubits, Routine, table_gate
from qstrata.frontend.openqasm.syntax import nodes
from qstrata.frontend.openqasm.timed_gates import expand_timed_gate


def _find_gate(context: Context, node: nodes.GateCall) -> GateSymbol:
    if node.name in context.broken_gates or isinstance(context.scope.find(node.name)[0], Broken):
        raise AlreadyReported
    if node.name == "CX":
        context.draft(node, "'CX' with no include", "'include \"stdgates.inc\";' before it")
        return table_gate("CX")
    library = "qelib1.inc" if context.version < (3, 0) else "stdgates.inc"
    if node.name in LIBRARIES[library]:
        context.broken_gates |= LIBRARIES[library]
        raise context.error(node, f"unknown gate '{node.name}'; it needs 'include \"{library}\";'")
    raise context.unknown(node, "gate", node.name, context.gates)


def _warn_of_phase(
    context: Context, node: nodes.GateCall, modifiers: tuple[qasm.Modifier, ...], values: list[Value]
) -> None:
    """The paper and the specification give `U` different global phases, which show only under these modifiers."""
    is_fractional = any(v.type == f64 and not (isinstance(v, Constant) and v.value.is_integer()) for v in values)
    if context.reading.u_phase is None and (is_fractional or any("ctrl" in kind for kind, _ in modifiers)):
        which, other = ("the specification's", "paper") if context.version >= (3, 1) else ("the paper's", "spec")
        message = f"this depends on the global phase of U, and uses {which}; '--u-phase {other}' gives the other"
        context.reading.warn_once("the phase of U", context.source, node.at, message)


def _finite(context: Context, node: nodes.Expression, value: Value) -> Value:
    if isinstance(value, Constant) and not math.isfinite(value.value):
        raise context.error(node, f"the argument of a gate must be finite, not {value.value}")
    return value


def _literal_angle(node: nodes.Expression) -> float | None:
    """Return the value of a real literal. This fast path skips type checking for the commonest argument."""
    if type(node) is nodes.Unary and node.operator == "-" and (number := _literal_angle(node.operand)) is not None:
        return -number
    return node.value if type(node) is nodes.Literal and type(node.value) is float else None


def _modifier(context: Context, node: nodes.Modifier, operands: list[Value]) -> qasm.Modifier:
    if node.argument is None:
        return qasm.Modifier(node.kind, 0 if node.kind == "inv" else 1)
    if node.kind != "pow":
        count = constant_integer(context, node.argument, "a number of controls")
        if count < 1:
            raise context.error(node.argument, "a number of controls must be positive")
        return qasm.Modifier(node.kind, count)
    context.real_division = True
    exponent = context.value_of(node.argument)
    context.real_division = False
    if (number := known_integer(exponent)) is not None and not -(1 << 63) <= number < 1 << 63:
        raise context.error(node.argument, "an integer power must fit in an int[64]")
    type_ = INT if is_integer(exponent.type) else FLOAT
    value = context.quotients.use(convert(context, node.argument, exponent, type_).value, "the power of a gate")
    operands.append(_finite(context, node.argument, value))
    return qasm.Modifier("pow", None)


def _single_qubits(context: Context, operands: list[nodes.Expression | nodes.Element]) -> list[SSAValue] | None:
    """Return the qubits if every operand is a plain name or element, as nearly all are. This is a fast path."""
    single = []
    for operand in operands:
        if type(operand) is nodes.Element or type(operand) is nodes.Name:
            symbol, number = context.scope.names.get(operand.name), getattr(operand, "number", 0)
            is_element = type(operand) is nodes.Element
            if type(symbol) is Qubits and symbol.is_register == is_element and number < len(symbol.items):
                single.append(symbol.items[number])
        elif type(operand) is nodes.Physical and (named := context.body.physical.get(operand.number)) is not None:
            single.append(named)
    return single if len(single) == len(operands) else None


def _call_with_qubits(context: Context, node: nodes.GateCall, routine: Routine) -> None:
    if node.modifiers or node.duration is not None:
        raise context.error(node, f"'{node.name}' is a subroutine, so it takes no modifiers and no duration")
    qubits = tuple(nodes.as_expression(operand) for operand in node.operands)
    call_routine(context, nodes.Call(node.at, node.name, node.arguments, qubits), routine)


def _apply_timed(
    context: Context,
    node: nodes.GateCall,
    gate: GateSymbol,
    call: qasm.GateCall,
    values: list[Value],
    qubits: list[SSAValue],
) -> None:
    """Apply a gate that contains delays or is given a duration. The duration becomes a box around the gate."""
    outer = context.builder
    duration = [] if node.duration is None else [duration_from(context, node.duration)]
    if duration and context.body.kind == "calibration":
        raise context.unsupported(node, "a duration on a gate in a calibration")
    with context.inside(outer.nested() if duration else outer) as builder:
        if gate.timed:
            run_time_values = iter(values)
            params = [next(run_time_values) if param is None else Constant(param, f64) for param in call.params]
            expand_timed_gate(context, node, gate, params, qubits)
        else:
            builder.gate(call, [*values, *qubits]).attributes[timing.FILLS] = UnitAttr()
    if duration:
        outer.create(timing.BoxOp, duration, regions=[builder.yielding()])


def _declares_an_extern(context: Context, node: nodes.GateCall) -> bool:
    """Declare `port p;` outside a `cal` block, as oqpy writes it, and return whether the statement was one."""
    name = node.operands[0] if len(node.operands) == 1 and not (node.arguments or node.modifiers) else None
    if node.name not in ("port", "frame") or not isinstance(name, nodes.Name) or context.body.kind == "gate":
        return False
    context.reading.note_outside_cal(context.source, node.at, "this declaration")
    with context.inside(context.builder, context.scope.cal()):
        declare_extern(context, name, SourceType(node.name))
    return True


def _check_calibrated_call(context: Context, node: nodes.GateCall, gate: GateSymbol) -> bool:
    """Check a call that needs `pulse.invoke`, or that plays a calibration on several qubits at once.

    Return False for an ordinary gate call, which is left to the caller.
    """
    is_listed = node.is_spaced and gate.qubits == 1 and not node.modifiers
    if needs_invoke_op(context, node) and not is_listed:
        if node.modifiers or node.duration is not None:
            what = f"a modifier or a duration on '{node.name}', which has a result or a parameter that no gate can have"
            raise context.unsupported(node, what)
        broadcast(context, node.operands, lambda qubits: invoke(context, node, node.name, node.arguments, qubits))
        return True
    builder = context.builder
    symbols = (context.scope.find(o.name)[0] if isinstance(o, nodes.Name) else None for o in node.operands)
    is_broadcast = all(isinstance(symbol, Qubits) and symbol.is_register for symbol in symbols)
    if not (is_listed or is_broadcast) or pulse.AT_ONCE in builder.attributes or context.body.kind == "gate":
        return False
    outer_attributes = builder.attributes
    builder.attributes = {**outer_attributes, pulse.AT_ONCE: text_attr(node.name)}
    try:
        for operands in [[operand] for operand in node.operands] if is_listed else [node.operands]:
            check_gate_call(context, node._replace(operands=operands, is_spaced=False))
    finally:
        builder.attributes = outer_attributes
    return True


def check_gate_call(context: Context, node: nodes.GateCall) -> None:
    if (gate := context.gates.get(node.name)) is None:
        if isinstance(routine := context.scope.find(node.name)[0], Routine):
            _call_with_qubits(context, node, routine)
            return
        if _declares_an_extern(context, node):
            return
        gate = _find_gate(context, node)
    if node.name in context.pulses.signatures and _check_calibrated_call(context, node, gate):
        return
    if node.duration is not None and not (gate.is_stretchy or gate.timed):
        hint = "it needs delays in its definition, or a calibration whose last parameter is a duration"
        raise context.error(node.duration, f"'{node.name}' cannot take a duration; {hint}")
    if node.modifiers and (gate.timed or node.duration is not None):
        raise context.unsupported(node, "a modifier on a gate that contains delays or takes a duration")
    if len(node.arguments) != gate.params:
        raise context.error(node, f"'{node.name}' takes {plural(gate.params, 'parameter')}, not {len(node.arguments)}")
    values: list[Value] = []
    modifiers: tuple[qasm.Modifier, ...] = ()
    params: list[float | None] = []
    if node.modifiers or node.arguments:
        context.in_gate_argument = True
        modifiers = tuple([_modifier(context, modifier, values) for modifier in node.modifiers])
        if modifiers and gate.uses_u:
            _warn_of_phase(context, node, modifiers, values)
        for argument in node.arguments:
            if (number := _literal_angle(argument)) is not None and math.isfinite(number):
                params.append(number)
                continue
            value = _finite(context, argument, real_of(context, argument))
            context.quotients.use_as_parameter(value, node.name, len(params))
            params.append(value.value if isinstance(value, Constant) else None)
            if params[-1] is None:
                values.append(value)
        context.in_gate_argument = False
    call = qasm.GateCall(escape(gate.name) if gate.defined else gate.name, tuple(params), modifiers, gate.defined)
    wanted = gate.qubits + call.controls if modifiers else gate.qubits
    if len(node.operands) != wanted:
        which = f"'{node.name}' with these controls" if wanted > gate.qubits else f"'{node.name}'"
        raise context.error(node, f"{which} acts on {plural(wanted, 'qubit')}, not {len(node.operands)}")
    context.body.uses_u |= gate.uses_u

    def apply(qubits: list[SSAValue]) -> None:
        if wanted > 1 and len(set(qubits)) < wanted:
            repeated = next(position for position, qubit in enumerate(qubits) if qubit in qubits[:position])
            raise context.error(node.operands[repeated], "the same qubit is given twice")
        if gate.timed or node.duration is not None:
            _apply_timed(context, node, gate, call, values, qubits)
        elif values:
            context.builder.gate(call, [*values, *qubits])
        else:
            context.builder.plain_gate(call, qubits)

    if (single := _single_qubits(context, node.operands)) is None:
        broadcast(context, node.operands, apply)
    else:
        apply(single)
