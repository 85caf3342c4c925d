"""Promoting variables to SSA values, in one walk that tracks each variable's current value."""

from collections.abc import Sequence

from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.control import LoopExit, Terminator
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import inherit_annotations
from qstrata.dialects.ir.builder import Builder, suggest_name
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import text_of
from qstrata.dialects.ir.rewriting import rebuilt, replace
from qstrata.dialects.ir.traits import Construct, has_trait
from qstrata.dialects.ir.values import Value, zero_of

State = dict[SSAValue, Value]


def _reaches(ops: list[Operation], top: Block) -> dict[Block | None, Block]:
    """Map each block to the outermost block from which constructs can carry a value into it."""
    reaches: dict[Block | None, Block] = {top: top}
    for op in ops:
        for block in blocks_of(op) if op.regions else ():
            reaches[block] = (
                reaches[op.parent] if has_trait(op, Construct) or type(op) is timing.DurationOfOp else block
            )
    return reaches


def _can_promote(variable: classical.VariableOp, reaches: dict[Block | None, Block]) -> bool:
    """Whether a variable is only loaded and stored, and only inside constructs that can carry it."""
    users = (use.operation for use in variable.result.uses)
    return pulse.SHARED not in variable.attributes and all(
        isinstance(user, classical.LoadOp | classical.StoreOp) and reaches.get(user.parent) is reaches[variable.parent]
        for user in users
    )


class Promotion:
    def __init__(self, block: Block) -> None:
        ops = ops_under(block)
        # An `end` in a function must write the outputs, which the function cannot see until it is inlined.
        hidden_end = any(
            isinstance(inner, classical.EndOp) for op in ops if op.name == "func.func" for inner in op.walk()
        )
        reaches = _reaches(ops, block)
        variables = (op for op in ops if type(op) is classical.VariableOp and _can_promote(op, reaches))
        self.variables: dict[SSAValue, classical.VariableOp] = {
            op.result: op for op in variables if not (hidden_end and op.output is not None)
        }
        self.outputs = [op for op in self.variables.values() if op.output is not None]
        self.block = block
        self._stores: dict[Operation, dict[SSAValue, None]] = {}

    def run(self) -> None:
        if not self.variables:
            return
        state: State = {}
        self._walk(self.block, state, [], [])
        if not isinstance(self.block.last_op, classical.EndOp):
            self._write_outputs(self.block, None, state)
        for variable in self.variables.values():
            fast_ir.erase(variable)

    def _write_outputs(self, block: Block, before: Operation | None, state: State) -> None:
        for variable in self.outputs:
            builder = Builder(block, variable.location, before)
            value = state.get(variable.result) or zero_of(variable.result.type.element)
            if value.type == timing.DURATION:
                value = builder.seconds(value)
            assert variable.output is not None
            properties = {"label": variable.label, "source_type": variable.output}
            inherit_annotations(builder.create(classical.OutputOp, [value], properties=properties), variable)

    def _walk(self, block: Block, state: State, yielded: Sequence[SSAValue], carried: Sequence[SSAValue]) -> None:
        """The block's terminator passes on the `yielded` variables, and an exit of its loop the `carried` ones."""
        for op in ops_in(block):
            if type(op) is qasm.GateOp:
                continue
            if isinstance(op, classical.VariableOp):
                if op.result in self.variables:
                    state[op.result] = zero_of(op.result.type.element)
            elif isinstance(op, classical.LoadOp):
                if op.variable in state:
                    replace(op, [state[op.variable]])
            elif isinstance(op, classical.StoreOp):
                if op.variable in state:
                    state[op.variable] = op.value
                    if op.value.name_hint is None:
                        suggest_name(op.value, text_of(self.variables[op.variable].label))
                    fast_ir.erase(op)
            elif isinstance(op, classical.EndOp):
                self._write_outputs(block, op, state)
            elif isinstance(op, Terminator | classical.ConditionOp):
                leaving = carried if isinstance(op, LoopExit) else () if isinstance(op, classical.ReturnOp) else yielded
                builder = Builder.in_front_of(op)
                op.operands = [*operands_of(op), *(builder.materialize(state[variable]) for variable in leaving)]
            elif has_trait(op, Construct):
                self._carry_through(op, state, carried)
            elif isinstance(op, timing.DurationOfOp):
                self._walk(op.body.block, dict(state), [], [])
            else:
                for inner in blocks_of(op) if op.regions else ():
                    self._walk(inner, {}, [], [])

    def _stored_in(self, construct: Operation) -> dict[SSAValue, None]:
        """Return the outer variables that a construct stores to, in the order of their first stores."""
        if construct not in self._stores:
            stored = self._stores[construct] = {}
            ops = [op for block in blocks_of(construct) for op in ops_in(block)]
            for op in ops:
                if type(op) is classical.StoreOp:
                    stored[op.variable] = None
                elif op.regions:
                    stored.update(self._stored_in(op))
            for op in ops:
                if type(op) is classical.VariableOp:
                    stored.pop(op.result, None)
        return self._stores[construct]

    def _carry_through(self, op: Operation, state: State, carried: Sequence[SSAValue]) -> None:
        changed = [variable for variable in self._stored_in(op) if variable in state]
        before = [state[variable] for variable in changed]
        types = [value.type for value in before]
        is_loop = isinstance(op, classical.Loop)
        for block in blocks_of(op):
            inside = [block.insert_arg(type_, len(block.args)) for type_ in types] if is_loop else before
            self._set(state, changed, inside)
            self._walk(block, state, changed, changed if is_loop else carried)
        if changed:
            new = rebuilt(op, [*operands_of(op), *(before if is_loop else ())], [*op.result_types, *types])
            self._set(state, changed, new.results[len(op.results) :])
            replace(op, new.results[: len(op.results)])

    def _set(self, state: State, variables: Sequence[SSAValue], values: Sequence[Value]) -> None:
        for variable, value in zip(variables, values, strict=True):
            state[variable] = value
            if isinstance(value, SSAValue) and value.name_hint is None:
                value.name_hint = variable.name_hint
