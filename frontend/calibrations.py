"""`cal` and `defcal` blocks."""

from qstrata.diagnostics import plural
from qstrata.dialects import pulse, qasm
from qstrata.dialects.builder import suggest_name
from qstrata.dialects.locations import escape
from qstrata.dialects.semantics import Constant
from qstrata.frontend import nodes
from qstrata.frontend.context import Body, Context, Located
from qstrata.frontend.conversions import real_of, resolve_type
from qstrata.frontend.declarations import declare_variable
from qstrata.frontend.definitions import declare_opaque
from qstrata.frontend.openpulse import build_pulse_object
from qstrata.frontend.subroutines import finish_routine
from qstrata.frontend.symbols import BIT, DURATION, FRAME, PULSE_TYPES, PulseObject, Qubits, Scope, ir_type


def _require_openpulse(context: Context, node: Located) -> None:
    context.require_global(node, "a calibration")
    if context.grammar != "openpulse":
        raise context.unsupported(node, f"the calibration grammar '{context.grammar}'")


def check_cal(context: Context, node: nodes.Cal) -> None:
    _require_openpulse(context, node)
    scratch = context.builder.nested()
    with context.inside(scratch, context.calibration_scope, Body("calibration", scratch.block)):
        for statement in node.body:
            with context.reporting(statement):
                if not isinstance(statement, nodes.Declaration):
                    raise context.unsupported(statement, "statements other than declarations in a cal block")
                if statement.qualifier == "const":
                    context.check_statement(context, statement)
                else:
                    _declare_pulse_object(context, statement)


def _declare_pulse_object(context: Context, node: nodes.Declaration) -> None:
    assert node.type is not None
    type_ = resolve_type(context, node.type)
    if type_ not in PULSE_TYPES:
        raise context.unsupported(node, "variables in a cal block; declare it const")
    if node.value is None and (type_, node.qualifier) != (FRAME, "extern"):
        raise context.unsupported(node, f"a {type_} with no value; name a frame with 'extern frame'")
    # The names that it uses keep the meaning that they have here.
    scope = Scope(context.globals, isolated=True)
    scope.names = dict(context.scope.names)
    symbol = PulseObject(type_, node, context.source, scope)
    build_pulse_object(context, symbol)
    context.declare(node, node.name, symbol)


def _check_signature(context: Context, node: nodes.Defcal, is_stretchy: bool) -> None:
    if node.name == "delay":
        raise context.unsupported(node, "a calibration of delay")
    signature = len(node.params) - is_stretchy, len(node.qubits)
    if node.name in ("measure", "reset"):
        if is_stretchy:
            raise context.unsupported(node, f"a duration on a calibration of '{node.name}'")
        wanted = 0, 1
    elif (gate := context.gates.get(node.name)) is not None:
        if gate.timed:
            raise context.unsupported(node, "a calibration of a gate whose definition holds delays")
        wanted, context.gates[node.name] = (
            (gate.params, gate.qubits),
            gate._replace(is_stretchy=gate.is_stretchy or is_stretchy),
        )
    else:
        declare_opaque(context, node, node.name, *signature)
        wanted = signature
    if signature != wanted:
        raise context.error(
            node, f"'{node.name}' has {plural(wanted[0], 'parameter')} and {plural(wanted[1], 'qubit')}"
        )
    result = None if node.result is None else resolve_type(context, node.result)
    if result != (BIT if node.name == "measure" else None):
        raise context.error(
            node, f"a calibration of '{node.name}' returns {'a bit' if node.name == 'measure' else 'nothing'}"
        )


def _fixed_parameter(context: Context, node: nodes.Expression) -> float:
    value = real_of(context, node)
    if not isinstance(value, Constant):
        raise context.error(node, "the parameter of a calibration is either a constant, or a type and a name")
    return float(value.value)


def check_defcal(context: Context, node: nodes.Defcal) -> None:
    _require_openpulse(context, node)
    free = [(p, resolve_type(context, p.type)) for p in node.params if isinstance(p, nodes.Declaration) and p.type]
    is_stretchy = bool(free) and free[-1] == (node.params[-1], DURATION)
    _check_signature(context, node, is_stretchy)
    for param, type_ in free[: len(free) - is_stretchy]:
        if type_ == DURATION or type_.kind in ("qubit", "array", "complex", "fixed") or type_.is_register:
            raise context.unsupported(param, f"a {type_} as the parameter of a calibration")
    params = tuple(
        None if isinstance(p, nodes.Declaration) else _fixed_parameter(context, p)
        for p in node.params[: len(node.params) - is_stretchy]
    )
    inner = context.builder.nested([*(ir_type(type_) for _, type_ in free), *(qasm.QUBIT for _ in node.qubits)])
    body = Body("calibration", inner.block, BIT if node.name == "measure" else None)
    with context.inside(inner, Scope(context.calibration_scope, isolated=True), body):
        for (param, type_), argument in zip(free, inner.block.args, strict=False):
            suggest_name(argument, param.name)
            declare_variable(context, param, type_, argument)
        for qubit, argument in zip(node.qubits, inner.block.args[len(free) :], strict=True):
            if isinstance(qubit, nodes.Name):
                suggest_name(argument, qubit.name)
                context.declare(qubit, qubit.name, Qubits([argument], False))
            elif body.physical.setdefault(qubit.number, argument) is not argument:
                raise context.error(qubit, "the same qubit is given twice")
        context.check_all(node.body)
        finish_routine(context, node, node.name, pulse.ReturnOp)
    qubits = tuple(None if isinstance(qubit, nodes.Name) else qubit.number for qubit in node.qubits)
    pattern = pulse.PatternAttr(pulse.Pattern(escape(node.name), params, qubits, context.origin))
    context.builder.create(pulse.CalibrationOp, properties={"pattern": pattern}, regions=[inner.region()])
