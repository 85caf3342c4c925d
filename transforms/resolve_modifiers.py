"""The resolve-modifiers pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir, qasm
from qstrata.dialects.fast_ir import ops_in
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.support.angle_checks import AngleChecks
from qstrata.transforms.support.assumed_zeros import assume_clean_ancillas
from qstrata.transforms.support.calibrations import Calibrations
from qstrata.transforms.support.circuits import spare_qubits
from qstrata.transforms.support.expansion import Expander
from qstrata.transforms.support.merging import ControlledMerger, is_only_controlled
from qstrata.transforms.support.wires import program_blocks
from qstrata.transforms.synthesis.one_qubit import Basis


def _needs_toffolis(module: ModuleOp) -> bool:
    """With only gates of fixed angles, no circuit for three controls is exact unless it borrows a qubit."""
    target = target_of(module) if has_target(module) else None
    return target is not None and target.platform is None and not Basis(target.gate_names).is_universal


def _has_many_controls_twice(block: Block) -> bool:
    return sum(is_only_controlled(gate) and len(gate.operands) > 2 for gate in ops_in(block)) > 1


def _gates_with_angles(block: Block) -> list[qasm.GateOp]:
    return [op for op in ops_in(block) if type(op) is qasm.GateOp and op.call.params]


@dataclass(frozen=True)
class ResolveModifiers(ModulePass):
    """Expand gate definitions and the modifiers `ctrl`, `negctrl`, `inv` and `pow`.

    Expects nothing. Leaves gates of the table with no modifiers, equal to the source up to a phase of the
    whole program, and gates that are opaque or that the program calibrates. A power of a rotation scales
    its angle, even at run time; any other power is synthesised, unless it is whole and repeating the gate is cheaper
    or is the only way. Large constant angles are reduced, and run-time angles are checked to be within 1e12.
    Of A·B·A†, only B takes controls or a power. Many controls cost a linear number of gates, and fewer with
    `borrow`: in a program with no timing or pulses of its own, it lets a gate use other qubits, in any state, and
    first cancels and merges gates on the same controls. On a target with only fixed angles, a gate always borrows.

        qasm.gate ctrl inv phase(0.5) %a, %b    ->    qasm.gate cphase(-0.5) %a, %b
    """

    name = "resolve-modifiers"
    borrow: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        assume_clean_ancillas(op)
        kept = Calibrations(op).own
        expander = Expander(op, kept, spare_qubits(op) if self.borrow or _needs_toffolis(op) else ())
        opened = ("gphase", "c3x", "c4x") if expander.has_few_angles else ("gphase",)
        for block in program_blocks(op.body.block):
            checks, written = AngleChecks(kept), dict.fromkeys(_gates_with_angles(block))
            for rotation in written:
                checks.check(rotation)
            if self.borrow and expander.spare and _has_many_controls_twice(block):
                ControlledMerger(kept, False).run(block)
            for gate in ops_in(block):
                if type(gate) is not qasm.GateOp:
                    continue
                name, _, modifiers, defined = gate.call
                if modifiers or (name in expander.definitions and name not in kept if defined else name in opened):
                    expander.expand(gate)
                    fast_ir.erase(gate)
            for rotation in _gates_with_angles(block):
                checks.reduce(rotation)
                if rotation not in written:
                    checks.check(rotation)
        if not kept:
            for definition in expander.definitions.values():
                fast_ir.erase(definition)
