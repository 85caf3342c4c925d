"""The insert-stretches pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, takewhile

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, StringAttr, UnitAttr
from xdsl.ir import Operation, SSAValue
from xdsl.passes import ModulePass
from xdsl.traits import IsTerminator

from qstrata._base.diagnostics import Error
from qstrata.dialects import pulse, qasm, timing
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.fast_ir import ops_after, ops_under
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.ir.loops import has_exits
from qstrata.dialects.ir.traversal import is_declaration, program_blocks
from qstrata.transforms.analysis.wires import Wire, qubit_operands, wire_of
from qstrata.transforms.scheduling.scopes import enclose, isolate_stretches, split_block

_GATES = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp, qasm.BarrierOp, pulse.CallOp, pulse.InvokeOp)


def _ends_basic_block(op: Operation) -> bool:
    if isinstance(op, timing.Enclosure | timing.DurationOfOp):
        return has_exits(op)
    return op.has_trait(IsTerminator) or op.name == "func.call" or (bool(op.regions) and not is_declaration(op))


def _idle_positions(run: Sequence[Operation], is_late: bool) -> list[tuple[Operation, SSAValue, bool]]:
    """Return where each qubit may idle, as an op, the qubit, and whether the idle time comes after that op.

    The list starts from the end that the policy pushes gates toward, since stretches are minimised in that order.
    """
    positions: list[tuple[Operation, SSAValue, bool]] = []
    nearest: dict[Wire | None, tuple[Operation, SSAValue]] = {}
    for op in reversed(run) if is_late else run:
        qubits = qubit_operands(op)
        if len(qubits) > 1 or isinstance(op, qasm.BarrierOp):
            positions += ((op, qubit, is_late) for qubit in qubits)
        nearest.update((wire_of(qubit), (op, qubit)) for qubit in qubits)
    return positions + [(op, qubit, not is_late) for op, qubit in nearest.values()]


def _insert(run: list[Operation], positions: list[tuple[Operation, SSAValue, bool]], names: Iterator[str]) -> None:
    block, before, after = run[0].parent, run[0].prev_op, run[-1].next_op
    assert block is not None
    gates = {gate for gate, _, _ in positions}
    head = Builder(block, positions[0][0].location, next(op for op in run if op in gates))
    for gate, qubit, is_behind in positions:
        stretch = head.create(timing.StretchOp, (), [timing.DURATION], {"label": StringAttr(next(names))})
        stretch.attributes[timing.INSERTED] = UnitAttr()
        beside = Builder(block, gate.location, gate.next_op if is_behind else gate)
        beside.create(timing.DelayOp, [stretch.result, qubit])
    if not isinstance(block.parent_op(), timing.Enclosure) or before is not None or after is not block.last_op:
        enclose(list(takewhile(lambda op: op is not after, ops_after(before, block))), positions[0][0])


@dataclass(frozen=True)
class InsertStretches(ModulePass):
    """Express a scheduling policy, `alap` or `asap`, as stretches, without knowing any duration.

    Expects resolved qubits. In each basic block of plain gates, a qubit gets a stretchy delay wherever it may have to
    idle. Solving the stretches later gives that policy's schedule on any target. A block that already has a delay or a
    box is left as it is.

        x %a; cz %a, %b    ->    delay[%s3] %a; x %a; delay[%s2] %b; cz %a, %b; delay[%s0] %a; delay[%s1] %b
    """

    name = "insert-stretches"
    policy: str = "alap"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if self.policy not in ("alap", "asap"):
            raise Error(f"only alap and asap can be stated as stretches, and not {self.policy!r}")
        taken = {text_of(s.label) for s in ops_under(op.body.block) if isinstance(s, timing.StretchOp)}
        names = (name for number in count() if (name := f"s{number}") not in taken)
        for block in program_blocks(op.body.block):
            for run in split_block(block, _ends_basic_block):
                gates = [gate for gate in run if isinstance(gate, _GATES) and qubit_operands(gate)]
                is_timed = any(
                    isinstance(o, timing.DelayOp | timing.Enclosure) or timing.FILLS in o.attributes for o in run
                )
                if not gates or is_timed:
                    continue
                _insert(run, _idle_positions(gates, self.policy == "alap"), names)
        isolate_stretches(op)
