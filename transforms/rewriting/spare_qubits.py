"""Finding the qubits that a multi-controlled gate may borrow."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue

from qstrata._base.graphs import connected_components
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.traversal import program_ops
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.reserved_qubits import reserved_qubits


def spare_qubits(module: ModuleOp) -> list[SSAValue]:
    """Return the qubits that a gate may borrow as dirty ancillas, and move their definitions to the top of the module.

    These are all the virtual qubits. There are none if the program has timing, pulses or subroutines of its own, or if
    they would not fit in one connected component of the coupling map without the physical qubits that it names.
    """
    ops = program_ops(module.body.block)
    cares = (timing.DelayOp, timing.WaitOp, timing.BoxOp, timing.DurationOfOp, pulse.InvokeOp, classical.EndOp)
    if Calibrations(module).own or any(type(op) in cares or op.name in ("func.call", "func.func") for op in ops):
        return []
    qubits = [op for op in ops if type(op) is qasm.QubitOp]
    if has_target(module) and not (target := target_of(module)).is_complete:
        named = (op.index.data for op in ops if type(op) is qasm.PhysicalOp)
        parts = connected_components(
            target.usable_neighbours, range(target.qubits), target.unusable.union(named, reserved_qubits(module))
        )
        if max(map(len, parts), default=0) < len(qubits):
            return []
    top = module.body.block
    for op in reversed(qubits):
        fast_ir.detach(op)
        fast_ir.insert(op, top, top.first_op)
    return [op.result for op in qubits]
