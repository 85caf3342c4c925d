"""Folds and exact simplifications of gates. Each keeps the global phase, so it holds in a definition too."""

from xdsl.ir import Operation

from qstrata.dialects.classical.canonicalization import FoldOperands, KeepingTimes
from qstrata.dialects.ir.builder import FALSE, Builder
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.plain_gates import calibrated_gates
from qstrata.dialects.ir.rewriting import Pattern, Rewritten
from qstrata.dialects.ir.values import constant_of
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE, GateCall, GateOp, Modifier
from qstrata.dialects.qasm.qubits import QubitType, RegisterOp, SelectOp, are_distinct
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.timing.boxes import BoxOp


class FoldGate(Pattern):
    """Make constant operands part of the gate. A gate whose qubits have turned out equal is a run-time error."""

    kinds = (GateOp,)

    def rewrite(self, op: GateOp) -> Rewritten:
        if len(operands := operands_of(op)) == 1 and type(operands[0].type) is QubitType:
            return None
        count = op.call.run_time_operands
        if len(operands) > count + 1 and not are_distinct(operands[count:]):
            Builder.in_front_of(op).require(FALSE, SAME_QUBIT_TWICE)
            return []
        if count and any(known and known.value - known.value == 0 for known in map(constant_of, operands[:count])):
            Builder.in_front_of(op).gate(op.call, operands)
            return []
        return None


class FoldSelect(Pattern):
    """Name the qubit at a constant index."""

    kinds = (SelectOp,)

    def rewrite(self, op: SelectOp) -> Rewritten:
        index, register = constant_of(op.index), op.register.owner
        if index is None or not isinstance(register, RegisterOp) or index.value >= len(register.operands):
            return None
        return [register.operands[index.value]]


class SimplifyGate(Pattern):
    """Drop `pow(1)` and a pair of `inv`, name the inverse of a standard gate, and drop a rotation by zero."""

    kinds = (GateOp,)

    def rewrite(self, op: GateOp) -> Rewritten:
        if op.attributes or _is_boxed(op) or op.call.name in calibrated_gates(op):
            return None
        name, params, modifiers, is_defined = op.call
        simpler = _without_identities(modifiers)
        gate = None if is_defined else GATES[name]
        if gate is not None and gate.period and params == (0,):
            return []
        is_inverted = simpler[-1:] == (_INVERSE,) and None not in params
        if gate is not None and is_inverted and gate.inverse and gate.inverse not in calibrated_gates(op):
            name, simpler = gate.inverse, simpler[:-1]
            params = tuple(-param for param in params if param is not None)
        if simpler == modifiers:
            return None
        Builder.in_front_of(op).plain_gate(GateCall(name, params, simpler, is_defined), operands_of(op))
        return []


_INVERSE = Modifier("inv")


def _without_identities(modifiers: tuple[Modifier, ...]) -> tuple[Modifier, ...]:
    kept: list[Modifier] = []
    for modifier in modifiers:
        if modifier == _INVERSE and kept[-1:] == [_INVERSE]:
            kept.pop()
        elif modifier != Modifier("pow", 1):
            kept.append(modifier)
    return tuple(kept)


def _is_boxed(op: Operation) -> bool:
    """A box may be verbatim, and it occupies each qubit that is named in it."""
    owner = op.parent_op()
    return owner is not None and (type(owner) is BoxOp or _is_boxed(owner))


CANONICALIZATIONS = (KeepingTimes(FoldOperands(), FoldGate(), FoldSelect(), SimplifyGate()),)
