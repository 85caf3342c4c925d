"""The resolve-modifiers pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.rewriting import Pattern, PatternDriver, Rewritten
from qstrata.dialects.ir.traversal import Scope, program_blocks
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.normalize.angle_checks import AngleChecks
from qstrata.transforms.normalize.expansion import Expander
from qstrata.transforms.optimize.merging import ControlledMerger, is_only_controlled
from qstrata.transforms.rewriting.assumed_zeros import assume_clean_ancillas
from qstrata.transforms.rewriting.spare_qubits import spare_qubits
from qstrata.transforms.synthesis.one_qubit import Basis


def _needs_toffolis(module: ModuleOp) -> bool:
    """With only fixed-angle basis gates, no circuit for three controls is exact unless it borrows a qubit."""
    target = target_of(module) if has_target(module) else None
    return target is not None and target.platform is None and not Basis(target.gate_names).is_universal


def _has_many_controls_twice(block: Block) -> bool:
    return sum(is_only_controlled(gate) and len(gate.operands) > 2 for gate in ops_in(block)) > 1


def _gates_with_angles(block: Block) -> list[qasm.GateOp]:
    return [op for op in ops_in(block) if type(op) is qasm.GateOp and op.call.params]


class ExpandGate(Pattern):
    """Expand a gate that has modifiers or a definition."""

    kinds = (qasm.GateOp,)
    scope = Scope.SUBROUTINES

    def __init__(self, expander: Expander, calibrated: frozenset[str]) -> None:
        self.expander, self.defined = expander, expander.definitions.keys() - calibrated
        self.standard = ("gphase", "c3x", "c4x") if expander.has_few_angles else ("gphase",)

    def rewrite(self, op: qasm.GateOp) -> Rewritten:
        name, _, modifiers, is_defined = op.call
        if not modifiers and name not in (self.defined if is_defined else self.standard):
            return None
        self.expander.expand(op)
        return []


@dataclass(frozen=True)
class ResolveModifiers(ModulePass):
    """Expand gate definitions and the modifiers `ctrl`, `negctrl`, `inv` and `pow`.

    Expects nothing. Leaves unmodified standard gates, opaque gates and gates that the program calibrates. The result
    equals the source up to a global phase.

    A power of a rotation scales its angle, even at run time. Any other power is synthesised, unless it is an integer
    and repeating the gate is cheaper or is the only way. Large constant angles are reduced, and run-time angles are
    checked to be within 1e12. In a conjugation A·B·A†, only B takes the controls or the power.

    A multi-controlled gate costs a number of gates that is linear in its controls. With `borrow` it costs fewer: in a
    program with no timing or pulses of its own, gates on the same controls are first cancelled and merged, and a gate
    may then use other qubits as dirty ancillas. On a target with only fixed-angle basis gates, a gate always borrows.

        qasm.gate ctrl inv phase(0.5) %a, %b    ->    qasm.gate cphase(-0.5) %a, %b
    """

    name = "resolve-modifiers"
    borrow: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        assume_clean_ancillas(op)
        calibrated = Calibrations(op).own
        expander = Expander(op, calibrated, spare_qubits(op) if self.borrow or _needs_toffolis(op) else ())
        driver = PatternDriver([ExpandGate(expander, calibrated)])
        for block in program_blocks(op.body.block):
            checks, written = AngleChecks(calibrated), dict.fromkeys(_gates_with_angles(block))
            for rotation in written:
                checks.check(rotation)
            if self.borrow and expander.spare and _has_many_controls_twice(block):
                ControlledMerger(calibrated, False).run(block)
            driver.run_once(ops_in(block))
            for rotation in _gates_with_angles(block):
                checks.reduce(rotation)
                if rotation not in written:
                    checks.check(rotation)
        if not calibrated:
            for definition in expander.definitions.values():
                fast_ir.erase(definition)
