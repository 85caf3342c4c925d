"""A block as a circuit: the gates that may be rewritten, and the walls between them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import ANNOTATIONS
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.semantics.gates import GATES, Step
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.angles import angles_of, emit_step
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.coupling_graphs import parts_of
from qstrata.transforms.analysis.reserved_qubits import reserved_qubits
from qstrata.transforms.analysis.wires import Wire, wire_of, wires_of
from qstrata.transforms.synthesis.parities import FLIPS

DIAGONAL = frozenset(name for name, gate in GATES.items() if set(gate.axes) == {"z"})
LIKE_CX = frozenset(("cx", "CX", "cy", "cz", "ch", "ecr"))
"""The gates that are one CNOT between gates on one qubit."""


class Item(NamedTuple):
    op: Operation
    wires: tuple[Wire, ...] | None
    """None if it could act on any."""
    step: Step | None = None
    """On those wires, if it is a gate that may be rewritten."""


def is_plain(op: qasm.GateOp, kept: frozenset[str]) -> bool:
    name, _, modifiers, defined = op.call
    return not (modifiers or defined or name in kept or ANNOTATIONS in op.attributes)


def items_of(block: Block, kept: frozenset[str]) -> list[Item]:
    """Without the ops that act on no qubit. `kept` are the gates that the program calibrates."""
    return list(items_from(ops_in(block), kept))


def items_from(ops: Iterable[Operation], kept: frozenset[str]) -> Iterator[Item]:
    known: dict[object, tuple[Wire, ...] | None] = {}
    new = tuple.__new__  # A named tuple's own constructor is twice as slow, and this is the hottest loop.
    for op in ops:
        if type(op) is qasm.GateOp:
            name, params, modifiers, defined = op.call
            if not (modifiers or defined or name in kept or ANNOTATIONS in op.attributes):
                qubits = operands_of(op)
                if None in params:
                    params, qubits = angles_of(params, qubits), qubits[params.count(None) :]
                if (wires := known.get(key := tuple(map(id, qubits)))) is None:
                    found = tuple([wire for wire in map(wire_of, qubits) if wire is not None])
                    wires = known[key] = found if len(found) == len(qubits) else None
                if wires != ():
                    yield new(Item, (op, wires, wires and new(Step, (name, params, wires))))
                continue
        if (held := wires_of(op)) != []:
            yield Item(op, None if held is None else tuple(held))


def qubits_by_wire(item: Item) -> dict[Wire, SSAValue]:
    assert item.wires is not None
    return dict(zip(item.wires, operands_of(item.op)[-len(item.wires) :], strict=True))


def emit(steps: Iterable[Step], qubits: Mapping[Wire, SSAValue], before: Operation) -> None:
    builder = Builder.in_front_of(before)
    for name, params, wires in steps:
        emit_step(builder, Step(name, params, tuple([qubits[wire] for wire in wires])))


def losing_phase(block: Block, kept: frozenset[str]) -> dict[Operation, tuple[bool, ...]]:
    """For each wire of a gate: whether only measurements lie ahead, as far as its phase goes. Some have none such.

    A diagonal gate just after one, on such wires alone, would change no result.
    """
    ops, lost, found = ops_in(block), set[Wire](), dict[Operation, tuple[bool, ...]]()
    left = sum([type(op) is qasm.MeasureOp or type(op) is qasm.ResetOp for op in ops])
    for op, wires, step in items_from(reversed(ops), kept):
        if not (left or lost):
            break
        left -= type(op) is qasm.MeasureOp or type(op) is qasm.ResetOp
        if step is not None:
            if lost.isdisjoint(step.qubits):
                continue
            found[op] = tuple([wire in lost for wire in step.qubits])
        if wires is None:
            lost.clear()
        elif type(op) in (qasm.MeasureOp, qasm.ResetOp) and op.name.removeprefix("qasm.") not in kept:
            lost.add(wires[0])
        elif step is None:
            lost.difference_update(wires)
        elif not (all(found[op]) and (step.name in FLIPS or step.name in ("swap", "cswap", "iswap"))):
            lost.difference_update(wire for wire, axis in zip(wires, GATES[step.name].axes, strict=True) if axis != "z")
    return found


def spare_qubits(module: ModuleOp) -> list[SSAValue]:
    """Those that a gate may borrow: the virtual ones, unless the program cares when or how they are driven.

    There are none if all would not fit in one connected part of the target, between its named qubits.
    They are moved to the top of the module, where every gate can reach them.
    """
    ops = program_ops(module.body.block)
    cares = (timing.DelayOp, timing.WaitOp, timing.BoxOp, timing.DurationOfOp, pulse.InvokeOp, classical.EndOp)
    if Calibrations(module).own or any(type(op) in cares or op.name in ("func.call", "func.func") for op in ops):
        return []
    qubits = [op for op in ops if type(op) is qasm.QubitOp]
    if has_target(module) and not (target := target_of(module)).is_complete:
        named = (op.index.data for op in ops if type(op) is qasm.PhysicalOp)
        parts = parts_of(
            target.usable_neighbours, range(target.qubits), target.unusable.union(named, reserved_qubits(module))
        )
        if max(map(len, parts), default=0) < len(qubits):
            return []
    top = module.body.block
    for op in reversed(qubits):
        fast_ir.detach(op)
        fast_ir.insert(op, top, top.first_op)
    return [op.result for op in qubits]
