"""Calls of calibrations whose parameters or results a gate cannot have. They become `pulse.invoke` ops."""

from collections.abc import Sequence

from xdsl.ir import SSAValue

from qstrata._base.diagnostics import plural
from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openqasm.context import Context, Located
from qstrata.frontend.openqasm.conversions import real_of, value_as
from qstrata.frontend.openqasm.qubits import qubits_of
from qstrata.frontend.openqasm.symbols import BIT, DURATION, Signature, Typed, ir_type
from qstrata.frontend.openqasm.syntax import nodes

_REAL_KINDS = ("float", "angle", "int", "uint", "bool", "bit")


def is_real(type_: SourceType) -> bool:
    """Whether a value of this type can be passed as the parameter of a gate."""
    return type_.kind in _REAL_KINDS and not type_.is_register


def needs_invoke_op(context: Context, node: nodes.GateCall) -> bool:
    for params, _, result in context.pulses.signatures.get(node.name, ()):
        is_stretchy = params[-1:] == (DURATION,) and len(node.arguments) < len(params)
        if result is not None or not all(map(is_real, params[: len(params) - is_stretchy])):
            return True
    return False


def _signature_on(context: Context, name: str, qubits: Sequence[SSAValue]) -> Signature | None:
    """Return the signature of the most specific calibration that fits these qubits, as far as they are known."""
    named = {value: number for number, value in context.body.physical.items()}
    numbers = [q.owner.index.data if isinstance(q.owner, qasm.PhysicalOp) else named.get(q) for q in qubits]
    fitting = [
        signature
        for signature in context.pulses.signatures.get(name, ())
        if all(None in pair or pair[0] == pair[1] for pair in zip(numbers, signature.qubits, strict=False))
    ]
    return min(fitting, key=lambda signature: signature.qubits.count(None), default=None)


def invoke(
    context: Context, node: Located, name: str, arguments: Sequence[nodes.Expression], qubits: Sequence[SSAValue]
) -> Typed | None:
    params, wanted, result = _signature_on(context, name, qubits) or context.pulses.signatures[name][0]
    if context.body.kind == "gate":
        what = f"calling '{name}' from a gate, since it has a result or a parameter that is not a real number"
        raise context.unsupported(node, what)
    if len(arguments) != len(params):
        raise context.error(node, f"'{name}' takes {plural(len(params), 'parameter')}, not {len(arguments)}")
    if len(qubits) != len(wanted):
        raise context.error(node, f"'{name}' acts on {plural(len(wanted), 'qubit')}, not {len(qubits)}")
    if len(set(qubits)) < len(qubits):
        raise context.error(node, "the same qubit is given twice")
    # A number stays real until the calibration is chosen, as a gate's parameter does.
    pairs = zip(arguments, params, strict=True)
    values = [real_of(context, given) if is_real(type_) else value_as(context, given, type_) for given, type_ in pairs]
    for position, value in enumerate(values):
        context.quotients.use_as_parameter(value, name, position)
    types = [] if result is None else [ir_type(result)]
    op = context.builder.create(pulse.InvokeOp, [*values, *qubits], types, {"gate": text_attr(name)})
    return result and Typed(result, op.results[0])


def invoke_for_value(context: Context, node: nodes.Call) -> Typed | None:
    qubits = [qubit for operand in node.qubits for qubit in qubits_of(context, operand).items]
    return invoke(context, node, node.name, node.arguments, qubits)


def calibrated_measurement(context: Context, node: nodes.Measure, qubits: Sequence[SSAValue]) -> Typed | None:
    """The value of a measurement whose calibration gives something other than a bit."""
    signatures = (_signature_on(context, "measure", [qubit]) for qubit in qubits)
    if all(signature is None or signature.result in (None, BIT) for signature in signatures):
        return None
    return invoke(context, node, "measure", (), qubits)
