"""The reorder-gates pass."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from qstrata.dialects import qasm
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.traversal import Scope, program_blocks
from qstrata.dialects.semantics.gates import GATES
from qstrata.target.chosen import chosen_instruction
from qstrata.target.embedding import target_of
from qstrata.target.resources import Claim
from qstrata.transforms.analysis.calibrations import Calibrations
from qstrata.transforms.analysis.circuits import is_plain
from qstrata.transforms.analysis.nesting import outermost_first
from qstrata.transforms.analysis.wires import physical_qubits, wires_of
from qstrata.transforms.scheduling.list_schedule import list_schedule

Length = Callable[[Operation], int]
_TYPICAL_LENGTHS = {1: 2, 2: 5}
"""The relative durations of one-qubit and two-qubit gates, for when only calibrations know the real ones."""


def _reordered(gates: list[qasm.GateOp], length_of: Length) -> list[qasm.GateOp]:
    """List-schedule gates. Consecutive commuting gates on a qubit may run in any order, but one at a time."""
    lengths, after, claims = [0], list[list[int]]([[]]), dict[int, list[Claim]]()
    groups: dict[int, tuple[str, int, list[int]]] = {}
    nodes = []
    for gate in gates:
        qubits = physical_qubits(gate)
        for qubit, axis in zip(qubits, GATES[gate.call.name].axes, strict=True):
            current, _, members = groups.get(qubit, ("-", 0, [0]))
            if axis == "-" or axis != current:
                groups[qubit] = axis, len(after), []
                lengths.append(0)
                after.append(members)
        nodes.append(node := len(after))
        lengths.append(length_of(gate))
        after.append([groups[qubit][1] for qubit in qubits])
        for qubit in qubits:
            groups[qubit][2].append(node)
        if lengths[node]:
            claims[node] = [Claim(qubit, node) for qubit in qubits]
    starts = list_schedule([*lengths, 0], [*after, nodes], claims)
    return [gate for _, gate in sorted(zip(nodes, gates, strict=True), key=lambda pair: (starts[pair[0]], pair[0]))]


def _duration(ops: list[Operation], length_of: Length) -> int:
    ends: dict[object, int] = {}
    for op in ops:
        wires = list(ends) if (own := wires_of(op)) is None else own
        ends.update(dict.fromkeys(wires, max((ends.get(wire, 0) for wire in wires), default=0) + length_of(op)))
    return max(ends.values(), default=0)


@dataclass(frozen=True)
class ReorderGates(ModulePass):
    """Reorder commuting gates, where that shortens their block.

    Expects basis gates on physical qubits. No gate moves across an op that is not a plain gate. The pass uses the
    target's gate durations, or typical ones if the target has pulses, and ignores shared resources. It is a list
    schedule, in O(n log n).

        cz %p0, %p1; cz %p1, %p2; cz %p2, %p3    ->    cz %p0, %p1; cz %p2, %p3; cz %p1, %p2
    """

    name = "reorder-gates"

    @outermost_first()
    def apply(self, ctx: Context, op: ModuleOp) -> None:
        target, calibrated = target_of(op), Calibrations(op).own

        def can_move(gate: Operation) -> bool:
            return type(gate) is qasm.GateOp and is_plain(gate, calibrated)

        def length_of(gate: Operation) -> int:
            if type(gate) is not qasm.GateOp or not is_plain(gate, calibrated):
                return 0
            if (chosen := chosen_instruction(gate, target)) is not None:
                return chosen.duration
            qubits = physical_qubits(gate)
            typical = 0 if GATES[gate.call.name].axes == "z" else _TYPICAL_LENGTHS.get(len(qubits), 0)
            return typical if target.family else target.duration_of(gate.call.name, qubits) or 0

        for block in program_blocks(op.body.block):
            if block.first_op is None or not Scope.PROGRAM.holds(block.first_op):
                continue  # The qubits of a function that is left are never placed.
            ops, order = ops_in(block), list[Operation]()
            for are_plain, group in groupby(ops, can_move):
                run = list(group)
                order += _reordered([g for g in run if type(g) is qasm.GateOp], length_of) if are_plain else run
            if _duration(order, length_of) < _duration(ops, length_of):
                fast_ir.move(order, block)
