"""Which physical qubits suit each virtual qubit, on a target whose basis gates or speeds differ between qubits."""

from collections.abc import Collection
from statistics import median_low

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.graphs import connected_components
from qstrata.dialects import qasm
from qstrata.dialects.ir.locations import unescape
from qstrata.dialects.semantics.openql_names import instruction_of
from qstrata.target.embedding import target_of
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.angles import step_of
from qstrata.transforms.analysis.native_gates import NativeGates
from qstrata.transforms.mapping.program_qubits import ProgramQubits
from qstrata.transforms.synthesis.one_qubit import ROUNDING


def allowed_physical_qubits(module: ModuleOp, qubits: ProgramQubits) -> dict[int, set[int]]:
    """Map each virtual qubit that cannot go just anywhere to the physical qubits that have its gates.

    A gate that no physical qubit has is ignored here, and basis translation reports it.
    """
    target = target_of(module)
    if target.family is not None or target.is_uniform:
        return {}
    native, known, allowed = NativeGates(module), dict[object, set[int]](), dict[int, set[int]]()

    def fits(op: qasm.GateOp | qasm.MeasureOp | qasm.ResetOp, physical: int) -> bool:
        if not isinstance(op, qasm.GateOp) or op.call.defined:
            name = unescape(op.call.name) if isinstance(op, qasm.GateOp) else op.name.removeprefix("qasm.")
            return target.has_gate(name, (physical,))
        basis = native.basis_on((physical,))
        if basis.is_universal or target.has_gate(op.call.name, (physical,)):
            return True
        return (
            None not in op.call.params and basis.for_run([step_of(op)[:2]], ROUNDING) is not None and bool(basis.fixed)
        )

    for op in qubits.ops:
        if isinstance(op, qasm.GateOp | qasm.MeasureOp | qasm.ResetOp) and instruction_of(op) != "":
            if len(numbers := qubits.of(op)) == 1 and numbers[0] not in qubits.pinned:
                if (key := op.call if isinstance(op, qasm.GateOp) else op.name) not in known:
                    known[key] = {physical for physical in range(target.qubits) if fits(op, physical)}
                if 0 < len(known[key]) < target.qubits:
                    allowed[numbers[0]] = allowed.get(numbers[0], known[key]) & known[key] or known[key]
    return allowed


def _slow_qubits(target: TargetModel) -> set[int]:
    """Return the qubits on which even the fastest coupling takes longer than a swap does on a typical one."""
    best = {
        physical: min(target.coupling_duration(physical, other) for other in others)
        for physical, others in enumerate(target.usable_neighbours)
        if others
    }
    typical = median_low(best.values() or [0])
    return {physical for physical, duration in best.items() if duration > 3 * typical}


def physical_qubits_to_avoid(
    target: TargetModel, allowed: dict[int, set[int]], taken: Collection[int], qubits: int, is_timed: bool
) -> set[int]:
    """Return the qubits that are slow or lack a gate of the program, if the rest are enough and are connected."""
    lacking = {
        physical for suitable in allowed.values() for physical in range(target.qubits) if physical not in suitable
    }
    for avoided in ([lacking | _slow_qubits(target)] if is_timed else []) + [lacking]:
        avoided = avoided.difference(taken)
        left = [
            physical for physical in range(target.qubits) if physical not in avoided and physical not in target.unusable
        ]
        if avoided and len(left) >= qubits and len(connected_components(target.usable_neighbours, left, avoided)) == 1:
            return avoided
    return set()
