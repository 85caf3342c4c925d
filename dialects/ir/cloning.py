"""Copying ops with some values known, which folds them on the way."""

from collections.abc import Mapping, Sequence

from xdsl.ir import Attribute, Block, Operation, Region, SSAValue

from qstrata.dialects.classical.control import IfOp, YieldOp
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir.annotations import ANNOTATIONS, REGION, region_of
from qstrata.dialects.ir.builder import FALSE, Builder
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, result_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import Constant, Value, arguments_of, constant_of, is_constant_op, primitive_of, zero_of
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE, GateOp
from qstrata.dialects.qasm.qubits import SelectOp, are_distinct, repeats_a_qubit


class Cloner:
    """`values` maps the original values to those of the copy; any other stands for itself."""

    def __init__(self) -> None:
        self.values: dict[SSAValue, Value] = {}
        self._copy: tuple[object, int] = None, 0
        """Where the first copy of a body was made, and how many there are."""

    def get(self, value: Value) -> Value:
        return value if isinstance(value, Constant) else self.values.get(value, value)

    def bind(self, originals: Sequence[SSAValue], values: Sequence[Value]) -> None:
        self.values.update(zip(originals, values, strict=True))

    def copy_body(self, block: Block, builder: Builder) -> list[Value]:
        """Copy a block but for its terminator, and give what that passes on."""
        self._copy = self._copy[0] or builder.location, self._copy[1] + 1
        return self._copy_ops(block, builder)

    def _attributes(self, op: Operation) -> Mapping[str, Attribute]:
        region = region_of(op, *self._copy) if op.attributes else None
        return op.attributes if region is None else op.attributes | {REGION: region}

    def _copy_ops(self, block: Block, builder: Builder) -> list[Value]:
        *ops, terminator = ops_in(block)
        for op in ops:
            self.copy(op, builder)
        return [self.get(operand) for operand in operands_of(terminator)]

    def copy(self, op: Operation, builder: Builder) -> None:
        builder.location, builder.attributes = op.location, self._attributes(op)
        if isinstance(op, GateOp):
            self._copy_gate(op, builder)
        elif is_constant_op(op) and (known := constant_of(result_of(op))) is not None:
            self.values[result_of(op)] = known
        elif (primitive := primitive_of(op)) is not None:
            result = result_of(op)
            self.values[result] = builder.compute(primitive, *map(self.get, arguments_of(op)), result=result.type)
        elif isinstance(op, SelectOp):
            register, index = map(self.get, operands_of(op))
            self.values[op.result] = builder.select_qubit(builder.materialize(register), index)
        elif (taken := self._branch_taken(op)) is not None:
            self.bind(op.results, self._copy_ops(taken, builder))
        elif repeats_a_qubit(op, map(self.get, operands_of(op))):
            if not all(map(width_of, op.result_types)):
                raise error_at(op, SAME_QUBIT_TWICE)
            builder.require(FALSE, SAME_QUBIT_TWICE)
            self.bind(op.results, list(map(zero_of, op.result_types)))
        else:
            self._copy_whole(op, builder)

    def _copy_gate(self, op: GateOp, builder: Builder) -> None:
        operands = [self.get(operand) for operand in operands_of(op)]
        if not are_distinct([builder.materialize(qubit) for qubit in operands[op.call.run_time_operands :]]):
            builder.require(FALSE, SAME_QUBIT_TWICE)
        else:
            builder.gate(op.call, operands)

    def _branch_taken(self, op: Operation) -> Block | None:
        if not isinstance(op, IfOp) or (known := constant_of(self.get(op.condition))) is None:
            return None
        if ANNOTATIONS in op.attributes:
            return None  # Folding hands them down.
        block = op.regions[not known.value].block
        return block if isinstance(block.last_op, YieldOp) else None

    def _copy_whole(self, op: Operation, builder: Builder) -> None:
        regions = []
        for region in op.regions:
            blocks = []
            for block in region.blocks:
                inner = builder.nested(block.arg_types)
                self._name_after(block.args, inner.block.args)
                for child in ops_in(block):
                    self.copy(child, inner)
                blocks.append(inner.block)
            regions.append(Region(blocks))
        operands = [self.get(operand) for operand in operands_of(op)]
        copy = builder.create(type(op), operands, op.result_types, op.properties, regions)
        copy.attributes.update(self._attributes(op))
        self._name_after(op.results, copy.results)

    def _name_after(self, originals: Sequence[SSAValue], copies: Sequence[SSAValue]) -> None:
        for original, copy in zip(originals, copies, strict=True):
            self.values[original] = copy
            if original.name_hint:
                copy.name_hint = original.name_hint
