"""Noting each qubit that a rewrite takes to start in |0⟩, so that emitted text can say so."""

from collections.abc import Collection, Sequence

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects import qasm
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.qasm.attributes import AssumedZero
from qstrata.transforms.analysis.wires import Wire, wire_of


def _noted(module: ModuleOp) -> tuple[set[int], set[int]]:
    """The numbers of the virtual qubits, and of the physical ones."""
    noted = qasm.AssumedZeroAttr.find(module) or AssumedZero()
    return set(noted.virtual), set(noted.physical)


def assume_zero(module: ModuleOp, wires: Collection[Wire]) -> None:
    if not wires:
        return
    virtual, physical = _noted(module)
    qubits = [op.result for op in program_ops(module.body.block) if type(op) is qasm.QubitOp]
    virtual.update(number for number, qubit in enumerate(qubits) if qubit in wires)
    physical.update(wire for wire in wires if isinstance(wire, int))
    qasm.AssumedZeroAttr.attach(module, AssumedZero(tuple(sorted(virtual)), tuple(sorted(physical))))


def assume_clean_ancillas(module: ModuleOp) -> None:
    """The ancillas of a gate must be in |0⟩, so those that are not reset before it must start there."""
    were_reset, ancillas = set[Wire | None](), set[Wire | None]()
    for op in program_ops(module.body.block):
        if type(op) is qasm.ResetOp and op.parent is module.body.block:
            were_reset.add(wire_of(op.operands[0]))
        elif type(op) is qasm.GateOp and (modifiers := op.call.modifiers) and modifiers[0].kind == qasm.ANCILLA:
            ancillas |= set(map(wire_of, op.qubits[: int(modifiers[0].value or 0)])) - were_reset
    assume_zero(module, {wire for wire in ancillas if wire is not None})


def place_assumed_zeros(module: ModuleOp, homes: Sequence[int], by_routing: Collection[int]) -> None:
    """Once the virtual qubits are gone, each is known by the physical qubit that it starts on."""
    virtual, physical = _noted(module)
    physical.update(by_routing, (home for number, home in enumerate(homes) if number in virtual))
    qasm.AssumedZeroAttr.attach(module, AssumedZero(physical=tuple(sorted(physical))))
