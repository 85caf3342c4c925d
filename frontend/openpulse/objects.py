"""Declarations of ports, frames and waveforms.

A calibration cannot use an SSA value from outside its region. So a global pulse object is stored as a recipe: a
function that builds its ops again wherever it is used.
"""

import math
from collections.abc import Callable
from functools import partial

from xdsl.dialects.builtin import FloatAttr, f64
from xdsl.ir import Attribute, Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import operands_of, result_of
from qstrata.dialects.ir.locations import text_attr, text_of
from qstrata.dialects.ir.values import Constant, Value, constant_of, is_pure
from qstrata.dialects.semantics.arithmetic import to_radians
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse import frames
from qstrata.frontend.openpulse.functions import is_pulse_function
from qstrata.frontend.openpulse.sharing import local_copy
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.conversions import value_as
from qstrata.frontend.openqasm.qubits import qubits_of
from qstrata.frontend.openqasm.symbols import (
    ANGLE,
    FRAME,
    PORT,
    WAVEFORM,
    PulseObject,
    Typed,
    Variable,
    source_type_for,
)
from qstrata.frontend.openqasm.syntax import nodes

Recipe = Callable[[], Value]


def _frame(context: Context, label: str) -> Value:
    return context.builder.create(pulse.FrameOp, (), [pulse.FRAME], {"label": text_attr(label)}).result


def _snapshot(context: Context, node: nodes.Declaration, value: SSAValue) -> Recipe:
    """Store a run-time value in a variable now, and return a recipe that loads it."""
    type_ = source_type_for(value.type)
    variable = Variable(type_, context.builder.variable(node.name, value.type))
    context.builder.store(value, variable.reference)

    def load() -> Value:
        visible = variable if context.body.kind == "program" else local_copy(context, node, variable)
        return context.builder.load(visible.reference)

    return load


def _can_be_rebuilt(value: SSAValue) -> bool:
    op = value.owner
    if value.type not in (*pulse.TYPES, qasm.QUBIT):
        return True
    return isinstance(op, Operation) and is_pure(op) and all(map(_can_be_rebuilt, op.operands))


def _recipe(context: Context, node: nodes.Declaration, value: SSAValue) -> Recipe:
    op = value.owner
    if (known := constant_of(value)) is not None:
        return lambda: known
    if isinstance(op, qasm.PhysicalOp):
        return lambda: qubits_of(context, nodes.Physical(node.at, op.index.data)).items[0]
    if value.type not in pulse.TYPES:
        return _snapshot(context, node, value)
    assert isinstance(op, Operation)
    parts, location = [_recipe(context, node, operand) for operand in operands_of(op)], op.location

    def build() -> Value:
        built = context.builder.create(type(op), [part() for part in parts], [value.type], op.properties)
        built.location = location
        return result_of(built)

    return build


def _port_name(port: Value) -> str | None:
    op = port.owner if isinstance(port, SSAValue) else None
    if isinstance(op, pulse.PortOp):
        numbers = [str(qubit.owner.index.data) for qubit in op.qubits if isinstance(qubit.owner, qasm.PhysicalOp)]
        return " ".join([text_of(op.role), *numbers]) if len(numbers) == len(op.qubits) else None
    return text_of(op.label) if isinstance(op, pulse.NamedPortOp) else None


def _is_read_from_a_frame(phase: SSAValue) -> bool:
    sources, seen = [phase], {phase}
    for value in sources:
        if isinstance(op := value.owner, pulse.GetPhaseOp | pulse.InvokeOp):
            return True
        if isinstance(op, Operation):
            stores = (use.operation for use in value.uses if isinstance(use.operation, classical.StoreOp))
            parts = {part for user in (op, *stores) for part in operands_of(user)} - seen
            seen |= parts
            sources += parts
    return False


def _declare_frame(context: Context, node: nodes.Declaration, call: nodes.Call) -> Recipe:
    """Declare a global frame, whose carrier starts with the shot. A run-time frequency or phase is set here."""
    port, frequency, phase = frames.frame_settings(context, call)
    if (port_name := _port_name(port)) is None:
        raise context.error(call, "the port of a global frame must be a named port, or a port of physical qubits")
    label = frames.new_label(context, node.name)
    properties: dict[str, Attribute] = {"label": text_attr(label), "port": text_attr(port_name)}
    if isinstance(frequency, Constant):
        if not math.isfinite(frequency.value):
            raise context.error(call, f"the frequency of a frame must be finite, not {frequency.value}")
        properties["frequency"] = FloatAttr(frequency.value, f64)
    if isinstance(phase, Constant) and phase.value:
        properties["phase"] = FloatAttr(to_radians(phase.value, ANGLE.width), f64)
    context.builder.create(pulse.DeclareFrameOp, properties=properties)
    if isinstance(frequency, SSAValue):
        context.builder.create(pulse.SetFrequencyOp, [_frame(context, label), frequency])
    if isinstance(phase, SSAValue):
        # A phase copied from another frame applies at this moment. Any other applies at the start of the shot.
        update = pulse.SetPhaseOp if _is_read_from_a_frame(phase) else pulse.ShiftPhaseOp
        context.builder.create(update, [_frame(context, label), phase])
    return partial(_frame, context, label)


def _drop_unused(context: Context, last: Operation | None, named: set[int]) -> None:
    """Erase the ops and the physical qubits that only a declaration needed.

    Declaring a frame must not count as using its qubits, nor leave pulse ops that the interpreter cannot run.
    """
    for op in reversed(fast_ir.ops_after(last, context.top)):
        if is_pure(op) and op.results[0].first_use is None and type(op) is not qasm.PhysicalOp:
            fast_ir.erase(op)
    for number in context.body.physical.keys() - named:
        if (qubit := context.body.physical[number]).first_use is None and isinstance(qubit.owner, Operation):
            fast_ir.erase(qubit.owner)
            del context.body.physical[number]


def declare_extern(context: Context, node: nodes.Declaration | nodes.Name, type_: SourceType) -> None:
    """Declare a port or a frame of the target. Several includes may declare the same one."""
    name, known = node.name, context.scope.names.get(node.name)
    if type_ == WAVEFORM:
        raise context.error(node, "a waveform needs a value")
    if not (isinstance(known, PulseObject) and (known.type, known.extern) == (type_, name)):
        location = context.builder.location

        def build() -> Value:
            value = frames.named_port(context, name).value if type_ == PORT else _frame(context, name)
            assert isinstance(value, SSAValue) and isinstance(value.owner, Operation)
            value.owner.location = location
            return value

        context.declare(node, name, PulseObject(type_, build, name))


def declare_pulse_object(context: Context, node: nodes.Declaration, type_: SourceType) -> None:
    if node.qualifier in ("input", "output"):
        raise context.error(node, f"a {type_} cannot be an {node.qualifier}")
    if node.value is None:
        declare_extern(context, node, type_)
        return
    call = None
    if isinstance(node.value, nodes.Call) and node.value.name == "newframe":
        if type_ == FRAME and is_pulse_function(context, "newframe"):
            call = node.value
    if not context.is_global:
        value = frames.new_frame(context, call, node.name).value if call else value_as(context, node.value, type_)
        context.declare(node, node.name, Typed(type_, value))
        return
    context.require_undeclared(node, node.name)
    last, named = context.top.last_op, set(context.body.physical)
    if call is not None:
        context.declare(node, node.name, PulseObject(type_, _declare_frame(context, node, call)))
    elif isinstance(value := value_as(context, node.value, type_), SSAValue) and _can_be_rebuilt(value):
        context.declare(node, node.name, PulseObject(type_, _recipe(context, node, value)))
    else:
        context.declare(node, node.name, Typed(type_, value))
        return
    _drop_unused(context, last, named)
