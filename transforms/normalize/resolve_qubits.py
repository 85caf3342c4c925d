"""The resolve-qubits pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, Region, SSAValue

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import FALSE, Builder, index_constant
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.constructs import construct_of
from qstrata.dialects.ir.dead_code import remove_dead_code
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten, replace
from qstrata.dialects.ir.traits import ActsOnQubits, has_trait
from qstrata.dialects.ir.traversal import program_ops
from qstrata.dialects.ir.values import Value, constant_of, defined_by
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.semantics.limits import Limits
from qstrata.transforms.analysis.stretch_flow import stretchy_values
from qstrata.transforms.analysis.wires import qubit_operands, wire_of

_OPS_PER_COPY = 5
"""The estimated ops for each copy: a gate and its share of the branches around it."""


class _BranchOnQubit(Pattern):
    def matches(self, op: Operation) -> bool:
        return has_trait(op, ActsOnQubits) and not op.regions


def _copy_on(op: Operation, chosen: SSAValue, qubit: SSAValue, builder: Builder) -> list[Value]:
    cloner = Cloner()
    cloner.bind([chosen], [qubit])
    cloner.copy(op, builder)
    return [cloner.get(result) for result in op.results]


class BranchOnCondition(_BranchOnQubit):
    """Turn an op on a qubit that an `arith.select` chooses into a branch with a copy for each choice."""

    def rewrite(self, op: Operation) -> Rewritten:
        chosen = next((qubit for qubit in qubit_operands(op) if defined_by(qubit)[0] == "select"), None)
        if chosen is None:
            return None
        condition, *candidates = operands_of(construct_of(chosen))
        builder, regions = Builder.in_front_of(op), []
        for qubit in candidates:
            side = builder.nested()
            regions.append(side.yielding(_copy_on(op, chosen, qubit, side)))
        return builder.create(classical.IfOp, [condition], op.result_types, regions=regions).results


class BranchOnIndex(_BranchOnQubit):
    """Turn an op on a qubit with a run-time index into branches, with a copy for each qubit of the register."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.copies = limits, 0

    def rewrite(self, op: Operation) -> Rewritten:
        select = next((q.owner for q in qubit_operands(op) if isinstance(q.owner, qasm.SelectOp)), None)
        if select is None or not isinstance(select.register.owner, qasm.RegisterOp):
            return None
        candidates, builder = operands_of(select.register.owner), Builder.in_front_of(op)
        if (known := constant_of(select.index)) is not None and known.value >= len(candidates):
            builder.require(FALSE, f"index {known.value} is out of range for size {len(candidates)}")
        self.copies += len(candidates)
        if self.copies * _OPS_PER_COPY > self.limits.expansion:
            raise error_at(op, self.limits.too_large("the gates on qubits chosen at run time"))
        bits = (len(candidates) - 1).bit_length()
        index = builder.resize(select.index, max(1, bits))

        def choose(into: Builder, first: int, bit: int) -> Sequence[Value]:
            if bit < 0:
                return _copy_on(op, select.result, candidates[first], into)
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
class ResolveQubits(PatternPass):
    """Make every op name its qubits directly.

    Expects subroutines to be inlined. Leaves each qubit defined once, at the top of the module. A barrier or a delay on
    `all` gets an explicit list without duplicates. An op on a qubit that is chosen at run time becomes branches on the
    bits of the index.

        %q = qasm.select %r[%i]; qasm.gate x %q    ->    classical.if (bit 0 of %i) { x %r1 } else { x %r0 }
    """

    name = "resolve-qubits"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        block = module.body.block
        ops = program_ops(block)
        _list_each_once(ops, _gather_qubits(block, ops))
        if not any(op.name in ("qasm.select", "arith.select") and op.results[0].type == qasm.QUBIT for op in ops):
            return []
        stretchy = stretchy_values(module)
        for op in program_ops(block):
            if isinstance(op, timing.DelayOp) and op.duration in stretchy and None in map(wire_of, op.qubits):
                raise error_at(op, "a stretch cannot stand on a qubit that is chosen at run time")
        return [BranchOnIndex(limits_of(module)), BranchOnCondition()]

    def finish(self, module: ModuleOp) -> None:
        block = module.body.block
        ops = program_ops(block)
        _list_each_once(ops, _gather_qubits(block, ops))
        remove_dead_code(block)
