"""The resolve-qubits pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.passes import ModulePass

from qstrata.dialects import classical, fast_ir, pulse, qasm, timing
from qstrata.dialects.builder import FALSE, Builder, index_constant
from qstrata.dialects.directives import limits_of
from qstrata.dialects.fast_ir import operands_of
from qstrata.dialects.limits import Limits
from qstrata.dialects.locations import error_at
from qstrata.dialects.semantics import Value, constant_of
from qstrata.dialects.stretch_flow import stretchy_values
from qstrata.transforms.support.cloning import Cloner
from qstrata.transforms.support.dead_code import remove_dead_code
from qstrata.transforms.support.rewriting import Pattern, Sweep, replace
from qstrata.transforms.support.wires import program_ops, qubit_operands, wire_of

_OPS_A_COPY = 5
"""A gate, with its share of the branches around it."""


class BranchOnIndex(Pattern):
    """Give an op on a qubit that is chosen at run time one copy for each qubit that it can be."""

    kinds = (qasm.GateOp, qasm.MeasureOp, qasm.ResetOp, qasm.BarrierOp, timing.DelayOp, timing.NopOp, pulse.InvokeOp)

    def __init__(self, limits: Limits) -> None:
        self.limits, self.copies = limits, 0

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        select = next((q.owner for q in qubit_operands(op) if isinstance(q.owner, qasm.SelectOp)), None)
        if select is None or not isinstance(select.register.owner, qasm.RegisterOp):
            return None
        candidates, builder = operands_of(select.register.owner), Builder.in_front_of(op)
        if (known := constant_of(select.index)) is not None and known.value >= len(candidates):
            builder.require(FALSE, f"index {known.value} is out of range for size {len(candidates)}")
        self.copies += len(candidates)
        if self.copies * _OPS_A_COPY > self.limits.expansion:
            raise error_at(op, self.limits.too_large("the gates on qubits chosen at run time"))
        bits = (len(candidates) - 1).bit_length()
        index = builder.resize(select.index, max(1, bits))

        def choose(into: Builder, first: int, bit: int) -> Sequence[Value]:
            if bit < 0:
                cloner = Cloner()
                cloner.bind([select.result], [candidates[first]])
                cloner.copy(op, into)
                return [cloner.get(result) for result in op.results]
            if first + (1 << bit) >= len(candidates):
                return choose(into, first, bit - 1)
            regions = [side(into.nested(), start, bit - 1) for start in (first + (1 << bit), first)]
            is_set = into.compute("get_bit", index, index_constant(bit))
            return into.create(classical.IfOp, [is_set], op.result_types, regions=regions).results

        def side(inner: Builder, first: int, bit: int) -> Region:
            return inner.yielding(choose(inner, first, bit))

        return choose(builder, 0, bits - 1)


def _gather_qubits(block: Block, ops: list[Operation]) -> list[SSAValue]:
    physical: dict[int, qasm.PhysicalOp] = {}
    for op in ops:
        if type(op) is qasm.PhysicalOp and (first := physical.setdefault(op.index.data, op)) is not op:
            replace(op, [first.result])
    named = [*(op for op in ops if type(op) is qasm.QubitOp), *(physical[number] for number in sorted(physical))]
    for op in reversed(named):
        fast_ir.detach(op)
        fast_ir.insert(op, block, block.first_op)
    return [op.results[0] for op in named]


def _list_each_once(ops: list[Operation], every_qubit: list[SSAValue]) -> None:
    """A barrier or a delay may name a qubit twice, or name none and mean all."""
    for op in ops:
        if type(op) in (qasm.BarrierOp, timing.DelayOp):
            qubits = qubit_operands(op)
            others = operands_of(op)[: len(op.operands) - len(qubits)]
            op.operands = [*others, *dict.fromkeys(qubits or every_qubit)]
            if not every_qubit:
                fast_ir.erase(op)


@dataclass(frozen=True)
class ResolveQubits(ModulePass):
    """Make every op name its qubits outright.

    Expects subroutines to be inlined. Leaves each qubit defined once, at the top of the module. A barrier or a
    delay on `all` gets its list, with each qubit once, and an op on a qubit chosen at run time becomes branches on
    the bits of the index.

        %q = qasm.select %r[%i]; qasm.gate x %q    ->    classical.if (bit 0 of %i) { x %r1 } else { x %r0 }
    """

    name = "resolve-qubits"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        block = op.body.block
        ops = program_ops(block)
        every_qubit = _gather_qubits(block, ops)
        _list_each_once(ops, every_qubit)
        if any(type(select) is qasm.SelectOp for select in ops):
            stretchy = stretchy_values(op)
            for delay in program_ops(block):
                if (
                    isinstance(delay, timing.DelayOp)
                    and delay.duration in stretchy
                    and None in map(wire_of, delay.qubits)
                ):
                    raise error_at(delay, "a stretch cannot stand on a qubit that is chosen at run time")
            Sweep([BranchOnIndex(limits_of(op))]).run(block)
            _list_each_once(program_ops(block), every_qubit)
            remove_dead_code(block)
