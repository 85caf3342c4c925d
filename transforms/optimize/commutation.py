"""Which gates commute with a whole box, or with a host's op that declares its matrix."""

from typing import TYPE_CHECKING

from xdsl.ir import Operation

from qstrata.dialects import timing
from qstrata.dialects.ir.annotations import ANNOTATIONS
from qstrata.dialects.ir.traits import declared_matrix
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.transforms.analysis.circuits import items_of
from qstrata.transforms.analysis.wires import Wire
from qstrata.transforms.synthesis.linear import Linear

if TYPE_CHECKING:
    from qstrata.dialects.semantics.matrices import Matrix

ALL_AXES = "xyz"
_MOST_QUBITS_IN_A_MATRIX = 4


def _axes_of_matrix(whole: "Matrix", wires: list[Wire]) -> dict[Wire, str]:
    from qstrata.dialects.semantics.matrices import matrix_of, product

    def commutes(axis: str, at: int) -> bool:
        pauli = product(len(wires), [(matrix_of(axis, ()), [at])])
        return bool(abs(pauli @ whole - whole @ pauli).max() < 1e-12)

    return {wire: "".join(axis for axis in ALL_AXES if commutes(axis, at)) for at, wire in enumerate(wires)}


def _by_matrix(steps: list[Step], wires: list[Wire]) -> dict[Wire, str]:
    from qstrata.dialects.semantics.matrices import matrix_of, product

    factors = ((matrix_of(name, params), list(map(wires.index, qubits))) for name, params, qubits in steps)
    return _axes_of_matrix(product(len(wires), factors), wires)


def declared_axes(op: Operation, wires: list[Wire]) -> dict[Wire, str]:
    """Return, for each wire, the Pauli operators that commute with a unitary op there."""
    is_small = len(wires) <= _MOST_QUBITS_IN_A_MATRIX and len(set(wires)) == len(wires)
    matrix = declared_matrix(op) if is_small and ANNOTATIONS not in op.attributes else None
    return dict.fromkeys(wires, "") if matrix is None else _axes_of_matrix(matrix, wires[::-1])


def commuting_axes(
    box: timing.BoxOp, wires: list[Wire], calibrated: frozenset[str], past_delays: bool
) -> dict[Wire, str]:
    """Return, for each wire, the Pauli operators that commute with a box there. A wire with no gate has none."""
    items = [item for item in items_of(box.body.block, calibrated) if type(item.op) is not timing.NopOp]
    steps = [item.step for item in items if item.step is not None]
    delays = sum(type(item.op) is timing.DelayOp for item in items)
    is_timed, axes = delays or box.duration is not None, dict.fromkeys(wires, "")
    if len(steps) + delays < len(items) or ANNOTATIONS in box.attributes or (is_timed and not past_delays):
        return axes
    acting = list(dict.fromkeys(wire for step in steps for wire in step.qubits))
    if len(acting) <= _MOST_QUBITS_IN_A_MATRIX and not any(Linear in map(type, step.params) for step in steps):
        found = _by_matrix(steps, acting)
    else:
        found = {}
        for step in steps:
            for wire, axis in zip(step.qubits, GATES[step.name].axes, strict=True):
                found[wire] = axis if found.get(wire, axis) == axis != "-" else ""
    return axes | {wire: listed for wire, listed in found.items() if listed == ALL_AXES or not is_timed}
