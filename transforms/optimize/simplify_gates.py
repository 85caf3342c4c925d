"""The simplify-gates pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import ANNOTATIONS
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.traversal import Scope, program_blocks
from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.large_angles import LARGE_ANGLE, reduced
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.analysis.wires import Wire, wire_of, wires_of
from qstrata.transforms.rewriting.assumed_zeros import assume_zero
from qstrata.transforms.synthesis.one_qubit import ROUNDING, is_multiple


class DropIdentity(Pattern):
    """Drop a gate that changes only the global phase, and reduce a large angle by whole periods."""

    kinds = (qasm.GateOp,)
    scope = Scope.SUBROUTINES

    def __init__(self, calibrated: frozenset[str]) -> None:
        self.calibrated = calibrated

    def rewrite(self, op: qasm.GateOp) -> Rewritten:
        name, params, modifiers, defined = op.call
        if modifiers or defined or name in self.calibrated or None in params or ANNOTATIONS in op.attributes:
            return None
        if params and max(map(abs, params)) > LARGE_ANGLE:  # type: ignore[arg-type]
            angles = tuple(reduced(param) for param in params if param is not None)
            Builder.in_front_of(op).plain_gate(op.call._replace(params=angles), op.qubits)
            return []
        period = GATES[name].period
        return [] if name in ("id", "u0") or (period and is_multiple(params[0], period, ROUNDING)) else None


def _drop_repeated_resets(block: Block, starts_in_zero: bool) -> set[Wire]:
    """Drop resets of qubits known to be in |0⟩. Return the qubits for which that relied on their initial state."""
    ops = ops_in(block)
    named = (wire_of(op.results[0]) for op in ops if type(op) in (qasm.QubitOp, qasm.PhysicalOp))
    fresh: set[Wire] = {wire for wire in named if wire is not None} if starts_in_zero else set()
    were_reset, assumed = set[Wire](), set[Wire]()
    for op in ops if any(type(op) is qasm.ResetOp for op in ops) else ():
        wires = wires_of(op)
        if wires is None:
            fresh.clear()
        elif type(op) is not qasm.ResetOp:
            fresh.difference_update(wires)
        elif wires[0] in fresh and ANNOTATIONS not in op.attributes:
            assumed.update(set(wires) - were_reset)
            fast_ir.erase(op)
        else:
            fresh.add(wires[0])
            were_reset.add(wires[0])
    return assumed


@dataclass(frozen=True)
class SimplifyGates(PatternPass):
    """Remove identity gates, rotations by zero, and resets of qubits that are known to be in |0⟩.

    Expects modifiers to be resolved. A qubit is known to be in |0⟩ after a reset, and at the start of a shot if the
    target guarantees that. Leaves the gates that the program calibrates as they are written.

        qasm.reset %q; qasm.gate rz(0.0) %q; qasm.reset %q    ->    qasm.reset %q
    """

    name = "simplify-gates"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        return [DropIdentity(Calibrations(module).own)]

    @outermost_first()
    def finish(self, module: ModuleOp) -> None:
        top = module.body.block
        for block in program_blocks(top) if "reset" not in Calibrations(module).own else ():
            starts_in_zero = block is top and has_target(module) and target_of(module).starts_in_zero
            assume_zero(module, _drop_repeated_resets(block, starts_in_zero))
