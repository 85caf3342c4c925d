"""Finding where a swap can be removed by relabelling its qubits in all later ops."""

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.traits import TimingBarrier, has_trait
from qstrata.dialects.ir.traversal import program_ops
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import Item
from qstrata.transforms.analysis.wires import Wire


def can_relabel_after(module: ModuleOp, items: list[Item]) -> list[bool]:
    """Return, for each item of the top-level block, whether its qubits can be relabelled after it.

    The program must measure, or its unitary would be its result. The qubits must be virtual, and no optimisation
    barrier may follow on them, except for a final barrier before measurements.
    """
    ops = program_ops(module.body.block)
    if Calibrations(module).own or any(item.wires is None for item in items) or qasm.MeasureOp not in map(type, ops):
        return [False] * len(items)
    first_barriers: dict[Wire, int] = {}
    last_barriers: dict[Wire, int] = {}
    last_gates: dict[Wire, int] = {}
    for at, (op, wires, _) in enumerate(items):
        is_barrier = any(has_trait(part, TimingBarrier) for part in (op.walk() if op.regions else (op,)))
        for wire in wires or ():
            if is_barrier:
                first_barriers.setdefault(wire, at)
                last_barriers[wire] = at
            if type(op) not in (qasm.BarrierOp, qasm.MeasureOp):
                last_gates[wire] = at

    def is_free(wire: Wire, at: int) -> bool:
        return isinstance(wire, SSAValue) and (
            last_barriers.get(wire, -1) < at or last_gates[wire] < first_barriers[wire]
        )

    return [
        step is not None and all(is_free(wire, at) for wire in step.qubits) for at, (_, _, step) in enumerate(items)
    ]
