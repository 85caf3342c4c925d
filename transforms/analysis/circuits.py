"""A block viewed as a circuit: the gates that may be rewritten, and the optimisation barriers between them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import qasm
from qstrata.dialects.ir.annotations import ANNOTATIONS
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.transforms.analysis.angles import angles_of
from qstrata.transforms.analysis.wires import Wire, wire_of, wires_of
from qstrata.transforms.synthesis.parities import FLIPS

DIAGONAL = frozenset(name for name, gate in GATES.items() if set(gate.axes) == {"z"})
LIKE_CX = frozenset(("cx", "CX", "cy", "cz", "ch", "ecr"))
"""The gates that equal one CNOT up to one-qubit gates."""


class Item(NamedTuple):
    """An op that acts on qubits."""

    op: Operation
    wires: tuple[Wire, ...] | None
    """None if the op may act on any qubit."""
    step: Step | None = None
    """The gate on those wires, or None if the op is an optimisation barrier."""


def is_plain(op: qasm.GateOp, calibrated: frozenset[str]) -> bool:
    """Whether a gate may be rewritten: it is a standard gate with no modifier, calibration or annotation."""
    name, _, modifiers, defined = op.call
    return not (modifiers or defined or name in calibrated or ANNOTATIONS in op.attributes)


def items_of(block: Block, calibrated: frozenset[str]) -> list[Item]:
    """List the ops of a block that act on qubits. `calibrated` names the gates that the program calibrates."""
    return list(items_from(ops_in(block), calibrated))


def items_from(ops: Iterable[Operation], calibrated: frozenset[str]) -> Iterator[Item]:
    known: dict[object, tuple[Wire, ...] | None] = {}
    new = tuple.__new__  # A named tuple's own constructor is twice as slow, and this is the hottest loop.
    for op in ops:
        if type(op) is qasm.GateOp:
            name, params, modifiers, defined = op.call
            if not (modifiers or defined or name in calibrated or ANNOTATIONS in op.attributes):
                qubits = operands_of(op)
                if None in params:
                    params, qubits = angles_of(params, qubits), qubits[params.count(None) :]
                if (wires := known.get(key := tuple(map(id, qubits)))) is None:
                    found = tuple([wire for wire in map(wire_of, qubits) if wire is not None])
                    wires = known[key] = found if len(found) == len(qubits) else None
                if wires != ():
                    yield new(Item, (op, wires, wires and new(Step, (name, params, wires))))
                continue
        if (touched := wires_of(op)) != []:
            yield Item(op, None if touched is None else tuple(touched))


def qubits_by_wire(item: Item) -> dict[Wire, SSAValue]:
    assert item.wires is not None
    return dict(zip(item.wires, operands_of(item.op)[-len(item.wires) :], strict=True))


def unobservable_phases(block: Block, calibrated: frozenset[str]) -> dict[Operation, tuple[bool, ...]]:
    """Find the wires on which a phase just after a gate is unobservable, since a measurement or a reset erases it.

    The result has one flag for each wire of a gate, and leaves out the gates that have no such wire. A diagonal gate on
    flagged wires alone would change no result.
    """
    ops, lost, found = ops_in(block), set[Wire](), dict[Operation, tuple[bool, ...]]()
    left = sum([type(op) is qasm.MeasureOp or type(op) is qasm.ResetOp for op in ops])
    for op, wires, step in items_from(reversed(ops), calibrated):
        if not (left or lost):
            break
        left -= type(op) is qasm.MeasureOp or type(op) is qasm.ResetOp
        if step is not None:
            if lost.isdisjoint(step.qubits):
                continue
            found[op] = tuple([wire in lost for wire in step.qubits])
        if wires is None:
            lost.clear()
        elif type(op) in (qasm.MeasureOp, qasm.ResetOp) and op.name.removeprefix("qasm.") not in calibrated:
            lost.add(wires[0])
        elif step is None:
            lost.difference_update(wires)
        elif not (all(found[op]) and (step.name in FLIPS or step.name in ("swap", "cswap", "iswap"))):
            lost.difference_update(wire for wire, axis in zip(wires, GATES[step.name].axes, strict=True) if axis != "z")
    return found
