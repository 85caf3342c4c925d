"""The absorb-swaps pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.circuits import Item, items_of
from qstrata.transforms.analysis.wires import Wire
from qstrata.transforms.optimize.relabelling import can_relabel_after


def _pairs(items: list[Item], absorbed: set[Operation]) -> int:
    """Count the distinct pairs of qubits that interact once the given swaps are absorbed."""
    names: dict[Wire, Wire] = {}
    pairs: set[frozenset[Wire]] = set()
    for op, wires, _ in items:
        if wires is not None and op in absorbed:
            names[wires[0]], names[wires[1]] = names.get(wires[1], wires[1]), names.get(wires[0], wires[0])
        elif wires is not None and type(op) is qasm.GateOp and len(wires) > 1:
            pairs.add(frozenset(names.get(wire, wire) for wire in wires))
    return len(pairs)


@dataclass(frozen=True)
class AbsorbSwaps(ModulePass):
    """Remove swaps by relabelling their qubits in all later ops.

    Expects resolved qubits that are not placed yet. It acts only on the top-level block of a program that measures. It
    does not relabel across a barrier, a delay or a box, except for a final barrier before measurements. On a target
    with a coupling map, it does nothing if more pairs of qubits would then interact. The module records the
    permutation, for the final layout.

        swap %a, %b; h %a; %m = measure %b    ->    h %b; %m = measure %a
    """

    name = "absorb-swaps"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        top = op.body.block
        if not any(type(gate) is qasm.GateOp and gate.call.name == "swap" for gate in ops_in(top)):
            return
        items = items_of(top, frozenset())
        free = zip(items, can_relabel_after(op, items), strict=True)
        absorbed = {item.op for item, is_free in free if is_free and item.step is not None and item.step.name == "swap"}
        is_sparse = has_target(op) and target_of(op).couplings is not None
        if not absorbed or (is_sparse and _pairs(items, absorbed) > _pairs(items, set())):
            return
        qubits = [qubit.results[0] for qubit in ops_in(top) if type(qubit) is qasm.QubitOp]
        earlier = qasm.PermutationAttr.of_qubits(op, len(qubits))
        names: dict[SSAValue, SSAValue] = {qubit: qubit for qubit in qubits}
        for user in ops_under(top):
            operands = operands_of(user)
            if user in absorbed:
                names[operands[0]], names[operands[1]] = names[operands[1]], names[operands[0]]
                fast_ir.erase(user)
            elif (renamed := tuple([names.get(value, value) for value in operands])) != operands:
                fast_ir.set_operands(user, renamed)
        numbers: dict[SSAValue, int] = {qubit: number for number, qubit in enumerate(qubits)}
        qasm.PermutationAttr.attach(op, tuple(numbers[names[qubits[number]]] for number in earlier))
