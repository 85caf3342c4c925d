"""The share-variables pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ArrayAttr, ModuleOp, StringAttr, UnitAttr
from xdsl.ir import Attribute, Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.dialects.ir.rewriting import Pattern, PatternDriver, PatternPass, Rewritten, replace
from qstrata.dialects.ir.traits import Calibrated, has_trait
from qstrata.dialects.ir.traversal import Scope
from qstrata.dialects.ir.values import Constant, Value, constant_of, defined_by, zero_of
from qstrata.transforms.analysis.calibrations import Calibrations, gate_of, is_built_in, params_of
from qstrata.transforms.analysis.wires import numbers_of, qubit_operands, wires_of
from qstrata.transforms.calibration.active_reset import build_active_reset

_MAX_DEPTH = 12


def _only_value(variable: SSAValue) -> Value | None:
    """Return the value of a global variable that is assigned at most once, before anything reads it."""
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


def _rebuilt(value: Value | None, builder: Builder, depth: int = _MAX_DEPTH) -> Value | None:
    """Recompute a value that depends only on constants and inputs. Return None for any other."""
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


def _inline_value(read: pulse.SharedOp, variable: SSAValue) -> None:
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
        elif has_trait(op, Calibrated) and gate_of(op) not in seen:
            labels |= _labels_read(gate_of(op), calibrations, seen)
    return labels


class PassSharedVariables(Pattern):
    """Convert a call of a calibration that reads variables to an invocation with their current values."""

    scope = Scope.PROGRAM

    def __init__(self, calibrations: Calibrations, read: dict[str, dict[str, SSAValue]]) -> None:
        self.calibrations, self.read = calibrations, read

    def matches(self, op: Operation) -> bool:
        return has_trait(op, Calibrated)

    def rewrite(self, call: Operation) -> Rewritten:
        if isinstance(call, qasm.ResetOp) and self._reads_through_built_in(call):
            PatternDriver([self]).run_once(build_active_reset(call))
            return []
        if not (variables := self.read.get(gate_of(call))) or "shared" in call.properties:
            return None
        params, qubits, builder = params_of(call), qubit_operands(call), Builder.in_front_of(call)
        if isinstance(call, qasm.GateOp):
            known = [param.value if isinstance(param, Constant) else None for param in params]
            is_served = self.calibrations.program_serves(call.call.name, known, numbers_of(qubits))
            if call.call.modifiers or timing.FILLS in call.attributes or not is_served:
                return None
        properties: dict[str, Attribute] = {
            "gate": StringAttr(gate_of(call)),
            "shared": ArrayAttr(map(StringAttr, variables)),
        }
        operands = [*params, *map(builder.load, variables.values()), *qubits]
        return builder.create(pulse.InvokeOp, operands, call.result_types, properties).results

    def _reads_through_built_in(self, reset: qasm.ResetOp) -> bool:
        """The built-in reset calls `measure` and `x`. Where one of them reads a variable, the program must call it."""
        calibrations, qubits = self.calibrations, numbers_of([reset.qubit])
        resets = calibrations.of_gate("reset")
        chosen = next(iter(resets), None) if qubits is None else calibrations.choose("reset", (), qubits)
        if chosen is None or not is_built_in(chosen):
            return False
        return any(self.read.get(gate) and calibrations.program_serves(gate, (), qubits) for gate in ("measure", "x"))


@dataclass(frozen=True)
class ShareVariables(PatternPass):
    """Pass calibrations the global variables that they read.

    Expects subroutines to be inlined, and variables not yet promoted. A variable that depends only on constants and
    inputs is recomputed inside the calibration. Any other is passed as an argument at each call in the program.

        qasm.gate @probe %q    ->    %v = classical.load %gain; pulse.invoke "probe"(%v : f64) ["gain"] %q
    """

    name = "share-variables"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        top = module.body.block
        variables: dict[str, SSAValue] = {
            label.data: variable.result
            for variable in ops_in(top)
            if type(variable) is classical.VariableOp
            and isinstance(label := variable.attributes.pop(pulse.SHARED, None), StringAttr)
        }
        if not variables:
            return []
        for read in ops_under(top):
            if isinstance(read, pulse.SharedOp) and read.is_input is None:
                if read.label.data not in variables:
                    raise error_at(read, f"no variable is shared as '{text_of(read.label)}'")
                _inline_value(read, variables[read.label.data])
        # A calibration may be called before what it reads is declared.
        early = [first for first in ops_in(top) if isinstance(first, classical.InputOp | classical.VariableOp)]
        fast_ir.move(dict.fromkeys(early + ops_in(top)), top)
        calibrations = Calibrations(module)
        labels = {gate: sorted(_labels_read(gate, calibrations, set())) for gate in calibrations.own}
        by_gate = {gate: {label: variables[label] for label in labels[gate]} for gate in labels}
        return [PassSharedVariables(calibrations, by_gate)]
