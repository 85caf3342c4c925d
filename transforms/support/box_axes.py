"""Which gates can pass a whole box."""

from qstrata.dialects import timing
from qstrata.dialects.directives import ANNOTATIONS
from qstrata.dialects.gates import GATES, Step
from qstrata.transforms.support.circuits import items_of
from qstrata.transforms.support.wires import Wire
from qstrata.transforms.synthesis.linear import Linear

ALL_AXES = "xyz"
_MOST_QUBITS_IN_A_MATRIX = 4


def _by_matrix(steps: list[Step], wires: list[Wire]) -> dict[Wire, str]:
    import numpy as np

    from qstrata.dialects.matrices import matrix_of, product

    whole = product(len(wires), ((matrix_of(n, params), list(map(wires.index, qubits))) for n, params, qubits in steps))

    def commutes(axis: str, at: int) -> bool:
        pauli = product(len(wires), [(matrix_of(axis, ()), [at])])
        return bool(np.abs(pauli @ whole - whole @ pauli).max() < 1e-12)

    return {wire: "".join(axis for axis in ALL_AXES if commutes(axis, at)) for at, wire in enumerate(wires)}


def commuting_axes(box: timing.BoxOp, wires: list[Wire], kept: frozenset[str], past_delays: bool) -> dict[Wire, str]:
    """For each wire, the Pauli operators that commute with the box there. It has none where no gate acts."""
    items = [item for item in items_of(box.body.block, kept) if type(item.op) is not timing.NopOp]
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
