"""`cal` and `defcal` blocks."""

from qstrata._base.diagnostics import plural
from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir.builder import suggest_name
from qstrata.dialects.ir.locations import escape
from qstrata.dialects.ir.values import Constant
from qstrata.frontend.openpulse.grammars import read_body
from qstrata.frontend.openqasm.context import Body, Context
from qstrata.frontend.openqasm.conversions import is_bool_or_bit, is_integer, real_of, resolve_type
from qstrata.frontend.openqasm.declarations import declare_argument
from qstrata.frontend.openqasm.definitions import declare_opaque
from qstrata.frontend.openqasm.subroutines import finish_routine
from qstrata.frontend.openqasm.symbols import BIT, DURATION, FLOAT, Qubits, Scope, Signature, ir_type
from qstrata.frontend.openqasm.syntax import nodes


def check_cal(context: Context, node: nodes.Cal) -> None:
    """The statements of a `cal` block are part of the program, and may use OpenPulse."""
    statements = read_body(context, node)
    with context.inside(context.builder, context.scope.cal()):
        context.check_all(statements)


def _match_or_declare_gate(context: Context, node: nodes.Defcal, is_stretchy: bool) -> None:
    """Check a calibration against the signature of its gate, or declare the gate if it is new."""
    if node.name == "delay":
        raise context.unsupported(node, "a calibration of delay")
    signature = len(node.params) - is_stretchy, len(node.qubits)
    if node.name in ("measure", "reset"):
        if is_stretchy:
            raise context.unsupported(node, f"a duration on a calibration of '{node.name}'")
        wanted = 0, 1
    elif (gate := context.gates.get(node.name)) is not None:
        if gate.timed:
            raise context.unsupported(node, "a calibration of a gate whose definition contains delays")
        wanted = gate.params, gate.qubits
        context.gates[node.name] = gate._replace(is_stretchy=gate.is_stretchy or is_stretchy)
    else:
        declare_opaque(context, node, node.name, *signature)
        wanted = signature
    if signature != wanted:
        raise context.error(
            node, f"'{node.name}' has {plural(wanted[0], 'parameter')} and {plural(wanted[1], 'qubit')}"
        )


def _signature(context: Context, node: nodes.Defcal) -> Signature:
    types = []
    for param in node.params:
        type_ = resolve_type(context, param.type) if isinstance(param, nodes.Declaration) and param.type else FLOAT
        if type_.kind in ("qubit", "array"):
            raise context.unsupported(param, f"a {type_} as the parameter of a calibration")
        types.append(type_)
    result = None if node.result is None else resolve_type(context, node.result)
    if result is not None and node.name == "reset":
        raise context.error(node, "a calibration of 'reset' returns nothing")
    qubits = tuple(None if isinstance(qubit, nodes.Name) else qubit.number for qubit in node.qubits)
    return Signature(tuple(types), qubits, BIT if result is not None and is_bool_or_bit(result) else result)


def _constant_parameter(context: Context, node: nodes.Expression) -> float:
    if isinstance(node, nodes.Name) and node.name != "euler_gamma" and context.scope.find(node.name)[0] is None:
        raise context.error(node, f"unknown name '{node.name}'; a free parameter has a type, as in 'angle {node.name}'")
    value = context.quotients.use(real_of(context, node), "the parameter of a gate")
    if not isinstance(value, Constant):
        raise context.error(node, "the parameter of a calibration is either a constant, or a type and a name")
    return float(value.value)


def check_defcal(context: Context, node: nodes.Defcal) -> None:
    context.require_global(node, "a calibration")
    signature = _signature(context, node)
    is_stretchy = signature.params[-1:] == (DURATION,)
    _match_or_declare_gate(context, node, is_stretchy)
    context.pulses.signatures.setdefault(node.name, []).append(signature)
    params = tuple(
        None if isinstance(param, nodes.Declaration) else _constant_parameter(context, param)
        for param in node.params[: len(node.params) - is_stretchy]
    )
    free = [
        (param, type_)
        for param, type_ in zip(node.params, signature.params, strict=True)
        if isinstance(param, nodes.Declaration)
    ]
    inner = context.builder.nested([*(ir_type(type_) for _, type_ in free), *(qasm.QUBIT for _ in node.qubits)])
    body = Body("calibration", inner.block, signature.result)
    statements = read_body(context, node)
    with context.inside(inner, Scope(context.calibration_scope, isolated=True), body):
        for (param, type_), argument in zip(free, inner.block.args, strict=False):
            suggest_name(argument, param.name)
            declare_argument(context, param, type_, argument)
            if is_integer(type_) or type_.kind in ("bit", "bool"):
                position = node.params.index(param)
                context.quotients.integer_parameters.setdefault((node.name, position), []).append(argument)
        for qubit, argument in zip(node.qubits, inner.block.args[len(free) :], strict=True):
            if isinstance(qubit, nodes.Name):
                suggest_name(argument, qubit.name)
                context.declare(qubit, qubit.name, Qubits([argument], False))
            elif body.physical.setdefault(qubit.number, argument) is not argument:
                raise context.error(qubit, "the same qubit is given twice")
        context.check_all(statements)
        finish_routine(context, node, node.name, pulse.ReturnOp)
    pattern = pulse.PatternAttr(pulse.Pattern(escape(node.name), params, signature.qubits, context.origin))
    context.builder.create(pulse.CalibrationOp, properties={"pattern": pattern}, regions=[inner.region()])
