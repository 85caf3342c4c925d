"""The share-variables pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ArrayAttr, ModuleOp, StringAttr, UnitAttr
from xdsl.ir import Attribute, Operation, SSAValue
from xdsl.passes import ModulePass

from qstrata.dialects import classical, fast_ir, pulse, qasm, timing
from qstrata.dialects.builder import Builder
from qstrata.dialects.directives import inherit_annotations
from qstrata.dialects.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.locations import error_at, text_of
from qstrata.dialects.semantics import Constant, Value, constant_of, defined_by, zero_of
from qstrata.transforms.support.active_reset import expand_reset
from qstrata.transforms.support.calibrations import CALIBRATED, Calibrations, gate_of, is_built_in, params_of
from qstrata.transforms.support.rewriting import replace
from qstrata.transforms.support.wires import numbers_of, program_ops, qubit_operands, wires_of

_DEEPEST_LOOK = 12


def _only_value(variable: SSAValue) -> Value | None:
    """That of a global variable that is assigned at most once, before anything reads it."""
    declared, users = variable.owner, [use.operation for use in variable.uses]
    stores = [user for user in users if not isinstance(user, classical.LoadOp)]
    if not isinstance(declared, classical.VariableOp) or len(stores) > 1:
        return None
    if not stores:
        return zero_of(declared.result.type.element)
    return stores[0].value if isinstance(stores[0], classical.StoreOp) and _is_next(declared, stores[0]) else None


def _is_next(declared: classical.VariableOp, store: Operation) -> bool:
    """Whether nothing can see the variable before this store."""
    op = declared.next_op
    while op is not None and op is not store and wires_of(op) == []:
        if any(declared.result in operands_of(part) for part in op.walk()):
            break
        op = op.next_op
    return op is store


def _rebuilt(value: Value | None, builder: Builder, depth: int = _DEEPEST_LOOK) -> Value | None:
    """A value that only constants and inputs decide, computed afresh."""
    if value is None or isinstance(value, Constant) or not depth:
        return value if depth else None
    op, (primitive, parts) = value.owner, defined_by(value)
    if isinstance(op, classical.InputOp):
        return builder.create(pulse.SharedOp, (), [value.type], {"label": op.label, "is_input": UnitAttr()}).result
    if isinstance(op, classical.LoadOp):
        return _rebuilt(_only_value(op.variable), builder, depth - 1)
    if primitive is None:
        return constant_of(value)
    known = [rebuilt for part in parts if (rebuilt := _rebuilt(part, builder, depth - 1)) is not None]
    return builder.compute(primitive, *known, result=value.type) if len(known) == len(parts) else None


def _settle(read: pulse.SharedOp, variable: SSAValue) -> None:
    scratch = Builder.in_front_of(read).nested()
    if (value := _rebuilt(_only_value(variable), scratch)) is not None and read.parent is not None:
        fast_ir.move(ops_in(scratch.block), read.parent, read)
        replace(read, [value])


def _labels_read(gate: str, calibrations: Calibrations, seen: set[str]) -> set[str]:
    seen.add(gate)
    labels = set()
    for op in (op for calibration in calibrations.of_gate(gate) for op in ops_under(calibration.body.block)):
        if isinstance(op, pulse.SharedOp) and op.is_input is None:
            labels.add(op.label.data)
        elif isinstance(op, CALIBRATED) and gate_of(op) not in seen:
            labels |= _labels_read(gate_of(op), calibrations, seen)
    return labels


def _hand_over(call: Operation, variables: dict[str, SSAValue], calibrations: Calibrations) -> None:
    params, qubits, builder = params_of(call), qubit_operands(call), Builder.in_front_of(call)
    if isinstance(call, qasm.GateOp):
        known = [param.value if isinstance(param, Constant) else None for param in params]
        is_served = calibrations.program_serves(call.call.name, known, numbers_of(qubits))
        if call.call.modifiers or timing.FILLS in call.attributes or not is_served:
            return
    properties: dict[str, Attribute] = {
        "gate": StringAttr(gate_of(call)),
        "shared": ArrayAttr(map(StringAttr, variables)),
    }
    operands = [*params, *map(builder.load, variables.values()), *qubits]
    invocation = builder.create(pulse.InvokeOp, operands, call.result_types, properties)
    inherit_annotations(invocation, call)
    replace(call, invocation.results)


def _expand_resets(module: ModuleOp, readers: list[str], calibrations: Calibrations) -> None:
    """The built-in reset calls `measure` and `x`. Where one of them reads a variable, the program must call it."""
    resets = calibrations.of_gate("reset")
    for reset in program_ops(module.body.block) if readers and resets else ():
        if isinstance(reset, qasm.ResetOp):
            qubits = numbers_of([reset.qubit])
            chosen = resets[0] if qubits is None else calibrations.choose("reset", (), qubits)
            if chosen and is_built_in(chosen) and any(calibrations.program_serves(g, (), qubits) for g in readers):
                expand_reset(reset)


@dataclass(frozen=True)
class ShareVariables(ModulePass):
    """Give calibrations the global variables that they read.

    Expects subroutines to be inlined, and variables not yet promoted. One that only constants and inputs
    decide is worked out in the calibration. Any other is handed over at each call that the program writes.

        qasm.gate @probe %q    ->    %v = classical.load %gain; pulse.invoke "probe"(%v : f64) ["gain"] %q
    """

    name = "share-variables"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        top = op.body.block
        variables: dict[str, SSAValue] = {
            label.data: variable.result
            for variable in ops_in(top)
            if type(variable) is classical.VariableOp
            and isinstance(label := variable.attributes.pop(pulse.SHARED, None), StringAttr)
        }
        if not variables:
            return
        for read in ops_under(top):
            if isinstance(read, pulse.SharedOp) and read.is_input is None:
                if read.label.data not in variables:
                    raise error_at(read, f"no variable is shared as '{text_of(read.label)}'")
                _settle(read, variables[read.label.data])
        # A calibration may be called before what it reads is declared.
        early = [first for first in ops_in(top) if isinstance(first, classical.InputOp | classical.VariableOp)]
        fast_ir.move(dict.fromkeys(early + ops_in(top)), top)
        calibrations = Calibrations(op)
        wanted = {gate: sorted(_labels_read(gate, calibrations, set())) for gate in calibrations.own}
        _expand_resets(op, [gate for gate in ("measure", "x") if wanted.get(gate)], calibrations)
        for call in program_ops(top):
            if isinstance(call, CALIBRATED) and (labels := wanted.get(gate_of(call))):
                _hand_over(call, {label: variables[label] for label in labels}, calibrations)
