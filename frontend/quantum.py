"""Statements on qubits: gates, reset, barrier, delay and box."""

import math

from xdsl.ir import SSAValue

from qstrata.diagnostics import plural
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.durations import Duration
from qstrata.dialects.gates import GATES
from qstrata.dialects.locations import escape
from qstrata.dialects.semantics import Constant, Value
from qstrata.dialects.vocabulary import LIBRARIES
from qstrata.frontend import nodes
from qstrata.frontend.context import Context
from qstrata.frontend.conversions import constant_integer, convert, is_integer, real_of, value_as
from qstrata.frontend.indexing import names_qubits, qubits_of
from qstrata.frontend.symbols import DURATION, FLOAT, FRAME, INT, GateSymbol, Qubits, Routine


def table_gate(name: str, replaceable: bool = False) -> GateSymbol:
    return GateSymbol(name, GATES[name].params, GATES[name].qubits, False, replaceable)


def _find_gate(context: Context, node: nodes.GateCall) -> GateSymbol:
    if (gate := context.gates.get(node.name)) is not None:
        return gate
    if isinstance(context.scope.find(node.name)[0], Routine):
        raise context.error(node, f"'{node.name}' is a subroutine, which takes its qubits in parentheses")
    library = "qelib1.inc" if context.version < (3, 0) else "stdgates.inc"
    if node.name in LIBRARIES[library]:
        raise context.error(node, f"unknown gate '{node.name}'; it needs 'include \"{library}\";'")
    raise context.unknown(node, "gate", node.name, context.gates)


def _finite(context: Context, node: nodes.Expression, value: Value) -> Value:
    if isinstance(value, Constant) and not math.isfinite(value.value):
        raise context.error(node, f"the argument of a gate must be finite, not {value.value}")
    return value


def _plain_number(node: nodes.Expression) -> float | None:
    """The value of a real literal, the commonest of arguments, with none of the cost of checking types."""
    if type(node) is nodes.Unary and node.operator == "-" and (number := _plain_number(node.operand)) is not None:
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
    type_ = INT if is_integer(exponent.type) else FLOAT
    operands.append(_finite(context, node.argument, convert(context, node.argument, exponent, type_).value))
    return qasm.Modifier("pow", None)


def _broadcast(context: Context, operands: list[nodes.Expression | nodes.Element]) -> list[list[SSAValue]]:
    """The qubits of each application of a gate."""
    single = []
    for operand in operands:
        if type(operand) is nodes.Element or type(operand) is nodes.Name:
            symbol, number = context.scope.names.get(operand.name), getattr(operand, "number", 0)
            is_element = type(operand) is nodes.Element
            if type(symbol) is Qubits and symbol.is_register == is_element and number < len(symbol.items):
                single.append(symbol.items[number])
    if len(single) == len(operands):
        return [single]
    groups = [qubits_of(context, operand) for operand in operands]
    size = 0
    for operand, (items, is_register) in zip(operands, groups, strict=True):
        if is_register:
            if size and size != len(items):
                raise context.error(operand, f"these registers differ in size: {size} and {len(items)}")
            size = len(items)
    if not size:
        return [[items[0] for items, _ in groups]]
    return [[items[row if is_register else 0] for items, is_register in groups] for row in range(size)]


def check_gate_call(context: Context, node: nodes.GateCall) -> None:
    gate = _find_gate(context, node)
    if node.duration is not None:
        raise context.unsupported(node.duration, "a duration on a gate")
    if len(node.arguments) != gate.params:
        raise context.error(node, f"'{node.name}' takes {plural(gate.params, 'parameter')}, not {len(node.arguments)}")
    values: list[Value] = []
    modifiers: tuple[qasm.Modifier, ...] = ()
    params: list[float | None] = []
    if node.modifiers or node.arguments:
        context.in_gate_argument = True
        modifiers = tuple([_modifier(context, modifier, values) for modifier in node.modifiers])
        for argument in node.arguments:
            if (number := _plain_number(argument)) is not None and math.isfinite(number):
                params.append(number)
                continue
            value = _finite(context, argument, real_of(context, argument))
            params.append(value.value if isinstance(value, Constant) else None)
            if params[-1] is None:
                values.append(value)
        context.in_gate_argument = False
    call = qasm.GateCall(escape(gate.name) if gate.defined else gate.name, tuple(params), modifiers, gate.defined)
    wanted = gate.qubits + call.controls if modifiers else gate.qubits
    if len(node.operands) != wanted:
        which = f"'{node.name}' with these controls" if wanted > gate.qubits else f"'{node.name}'"
        raise context.error(node, f"{which} acts on {plural(wanted, 'qubit')}, not {len(node.operands)}")
    for qubits in _broadcast(context, node.operands):
        if wanted > 1 and len(set(qubits)) < wanted:
            repeated = next(place for place, qubit in enumerate(qubits) if qubit in qubits[:place])
            raise context.error(node.operands[repeated], "the same qubit is given twice")
        if values:
            context.builder.gate(call, [*values, *qubits])
        else:
            context.builder.plain_gate(call, qubits)


def _duration(context: Context, node: nodes.Expression) -> Value:
    value = value_as(context, node, DURATION)
    if isinstance(value, Constant) and max(value.value) <= 0 and value.value != Duration():
        raise context.error(node, f"a duration of {value.value} is negative")
    return value


def check_on_qubits(context: Context, node: nodes.OnQubits) -> None:
    builder, kind = context.builder, context.body.kind
    if kind == "gate" and node.kind != "barrier":
        raise context.error(node, f"a gate cannot hold a {node.kind}")
    if node.kind == "nop":
        raise context.unsupported(node, "nop")
    duration = [] if node.duration is None else [_duration(context, node.duration)]
    if kind == "calibration" and node.kind != "reset" and not all(names_qubits(context, o) for o in node.operands):
        frames = [value_as(context, operand, FRAME) for operand in node.operands]
        builder.create(pulse.DelayOp if duration else pulse.BarrierOp, [*duration, *frames])
        return
    qubits = [qubit for operand in node.operands for qubit in qubits_of(context, operand).items]
    if node.kind == "reset":
        for qubit in qubits:
            builder.create(qasm.ResetOp, [qubit])
    else:
        builder.create(timing.DelayOp if duration else qasm.BarrierOp, [*duration, *dict.fromkeys(qubits)])


def check_box(context: Context, node: nodes.Box) -> None:
    duration = [] if node.duration is None else [_duration(context, node.duration)]
    with context.inside(context.builder.nested()) as inner:
        context.check_all(node.body)
        region = context.finish_block(inner)
    context.builder.create(timing.BoxOp, duration, regions=[region])
