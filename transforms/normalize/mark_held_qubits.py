"""The mark-held-qubits pass."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.annotations import is_verbatim
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import blocks_of, ops_in, ops_under
from qstrata.dialects.ir.summaries import Summary
from qstrata.dialects.ir.traits import Calibrated, has_trait
from qstrata.dialects.ir.traversal import program_blocks, program_ops
from qstrata.dialects.semantics.gates import GATES
from qstrata.target.frames import Frames
from qstrata.transforms.analysis.calibrations import Calibrations, gate_of, order_for
from qstrata.transforms.analysis.ports import qubits_reached
from qstrata.transforms.analysis.wires import Wire, numbers_of, qubit_operands, wire_of
from qstrata.transforms.normalize.verbatim import mark_verbatim


@Summary
def _wires_named(block: Block) -> list[Wire]:
    """The wires of a block at every depth. Marking a box names only these, so the answer never goes stale."""
    wires: list[Wire] = []
    for op in ops_in(block):
        if not isinstance(op, qasm.RegisterOp | timing.DurationOfOp):
            wires += (wire for wire in map(wire_of, qubit_operands(op)) if wire is not None)
            wires += (wire for inner in blocks_of(op) for wire in _wires_named(inner))
    return list(dict.fromkeys(wires))


def _qubit(builder: Builder, wire: Wire) -> SSAValue:
    return builder.physical(wire) if isinstance(wire, int) else wire


def _mark_box(box: timing.Enclosure) -> None:
    block = box.body.block
    marked = {wire_of(op.qubit) for op in ops_in(block) if isinstance(op, timing.NopOp)}
    builder = Builder(block, box.location, block.first_op)
    for wire in _wires_named(block):
        if wire not in marked:
            builder.create(timing.NopOp, [_qubit(builder, wire)])
    if is_verbatim(box):
        mark_verbatim(box)  # Subroutines may have been inlined in it since.


def _may_fit(calibration: pulse.CalibrationOp, wires: Sequence[Wire | None]) -> bool:
    """Whether a calibration matches a call on these wires, or may match once the virtual qubits are placed."""
    numbers = [wire for wire in wires if isinstance(wire, int)]
    if len(numbers) == len(wires):
        return order_for(calibration, numbers) is not None
    fixed = calibration.pattern.data.qubits
    return None in fixed or set(numbers).issubset(fixed)


class _Spectators:
    """Finds spectator qubits: those that the program's own calibrations drive besides the qubits of a call."""

    def __init__(self, module: ModuleOp) -> None:
        frames = Frames(module)
        self.basis, self.calibrated = frames.target.gate_names, Calibrations(module)
        own = [op for op in self.calibrated.ops if op.pattern.data.origin != "target"]
        self.driven: dict[pulse.CalibrationOp, set[int]] = {op: set() for op in own}
        for calibration in own:
            for op in ops_under(calibration.body.block):
                if isinstance(op, qasm.PhysicalOp):
                    self.driven[calibration].add(op.index.data)
                # A missing port is an error only in a calibration that is used.
                with suppress(Error):
                    self.driven[calibration].update(q for q in qubits_reached(op, frames) if isinstance(q, int))

    def _may_become(self, op: Operation, gate: str, qubits: Sequence[int | None]) -> bool:
        """Whether an op may play a gate, through basis translation or inside the built-in `reset` or `ecr`."""
        if type(op) is qasm.ResetOp:
            wire = wire_of(op.qubit)
            return gate in ("x", "measure") and (not isinstance(wire, int) or qubits[0] in (None, wire))
        if type(op) is not qasm.GateOp or len(qubits) > len(op.qubits):
            return False
        if gate not in self.basis and not (len(op.qubits) > 1 and gate in GATES):
            return False
        numbers = numbers_of(op.qubits)
        if numbers is None:
            return True
        return {None, *numbers}.issuperset(qubits) and not self.calibrated.program_serves(
            op.call.name, op.call.params, numbers
        )

    def of(self, op: Operation, seen: frozenset[Operation] = frozenset()) -> set[int]:
        wires, found = list(map(wire_of, qubit_operands(op))), set[int]()
        for calibration, driven in self.driven.items():
            gate, _, qubits, _ = calibration.pattern.data
            if calibration in self.calibrated.of_gate(gate_of(op)):
                is_reached = _may_fit(calibration, wires)
            else:
                is_reached = self._may_become(op, gate, qubits)
            if is_reached and calibration not in seen:
                calls = (call for call in ops_under(calibration.body.block) if has_trait(call, Calibrated))
                found |= driven.union(*(self.of(call, seen | {calibration}) for call in calls)) - set(qubits)
        return found.difference(wires)


def _fence(op: Operation, spectators: set[int], virtual: list[SSAValue]) -> None:
    """Put barriers around an op. Before placement, any virtual qubit may turn out to be a spectator."""
    assert op.parent is not None
    wires: list[Wire] = [wire for wire in map(wire_of, qubit_operands(op)) if wire is not None]
    wires += sorted(spectators) if all(isinstance(wire, int) for wire in wires) else virtual
    for before in (op, op.next_op):
        builder = Builder(op.parent, op.location, before)
        builder.create(qasm.BarrierOp, [_qubit(builder, wire) for wire in dict.fromkeys(wires)])


@dataclass(frozen=True)
class MarkHeldQubits(ModulePass):
    """Make explicit the qubits that an op occupies without naming them, so that no rewrite overlooks one.

    Expects a target. A box gets a `timing.nop` for each of its qubits, so it keeps its position and duration on them
    even if its gates cancel. The option `calibrations` expects resolved qubits. With it, a call to a calibration that
    drives other qubits than its own gets a barrier on those before and after it.

        timing.box { qasm.gate id %q }    ->    timing.box { timing.nop %q; qasm.gate id %q }
    """

    name = "mark-held-qubits"
    calibrations: bool = False

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        spectators = _Spectators(op)
        if self.calibrations and any(spectators.driven.values()):
            ops = program_ops(op.body.block)
            virtual: list[SSAValue] = [qubit.result for qubit in ops if isinstance(qubit, qasm.QubitOp)]
            for call in ops:
                if has_trait(call, Calibrated) and (others := spectators.of(call)):
                    _fence(call, others, virtual)
        with _wires_named.remembered():
            for block in program_blocks(op.body.block):
                box = block.parent_op()
                is_beside_stretches = isinstance(box, timing.ScopeOp) and isinstance(box.parent_op(), timing.Enclosure)
                if isinstance(box, timing.Enclosure) and (is_beside_stretches or isinstance(box, timing.BoxOp)):
                    _mark_box(box)
