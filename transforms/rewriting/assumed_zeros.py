"""Recording which qubits a rewrite assumes to start in |0⟩, so that emitted text can say so."""

from collections.abc import Collection, Sequence

from xdsl.dialects.builtin import ModuleOp

from qstrata.dialects import qasm
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.qasm.attributes import AssumedZero
from qstrata.transforms.analysis.wires import Wire, wire_of


def _recorded(module: ModuleOp) -> tuple[set[int], set[int]]:
    """Return the numbers of the virtual qubits and of the physical qubits recorded so far."""
    recorded = qasm.AssumedZeroAttr.find(module) or AssumedZero()
    return set(recorded.virtual), set(recorded.physical)


def assume_zero(module: ModuleOp, wires: Collection[Wire]) -> None:
    if not wires:
        return
    virtual, physical = _recorded(module)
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


def place_assumed_zeros(module: ModuleOp, initial_layout: Sequence[int], by_routing: Collection[int]) -> None:
    """After placement, record each virtual qubit under the physical qubit that it starts on."""
    virtual, physical = _recorded(module)
    physical.update(by_routing, (start for number, start in enumerate(initial_layout) if number in virtual))
    qasm.AssumedZeroAttr.attach(module, AssumedZero(physical=tuple(sorted(physical))))
