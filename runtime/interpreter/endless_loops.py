"""Detection of endless loops in the interpreter: the state repeats, or a loop cannot change its own condition."""

from functools import partial
from typing import Any, Protocol

from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, qasm
from qstrata.dialects.classical.control import LoopExit, Terminator, enclosing_loop
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import is_constant_op, primitive_of
from qstrata.runtime.interpreter.stack import Cell, StackFrame
from qstrata.runtime.simulation.recurrence import ENDLESS, OUTSIDE, QUBITS, Watch, Watcher, comparable, state_of_qubits
from qstrata.runtime.simulation.world import World
from qstrata.transforms.analysis.call_graph import symbol_of

Loop = tuple[int, Operation]
"""The depth of the stack, and the `while` op."""


class InterpreterState(Protocol):
    """The part of the interpreter that the search for endless loops reads."""

    world: World
    frames: list[StackFrame]
    cells: dict[Cell, Any]
    executed: int
    recursive: set[str]
    can_end_in_a_call: bool


def _may_leave(op: Operation, loop: classical.WhileOp, machine: InterpreterState) -> bool:
    if op.name == "func.call":
        return machine.can_end_in_a_call
    if isinstance(op, LoopExit):
        return isinstance(op, classical.BreakOp) and enclosing_loop(op) is loop
    return isinstance(op, classical.ReturnOp | classical.EndOp) or op.name == "func.return"


def _never_exits(loop: classical.WhileOp, condition: SSAValue, machine: InterpreterState) -> bool:
    """Return whether a loop has no exit, and a condition that stays true once it has been true."""
    inside = set(loop.walk())
    if any(_may_leave(op, loop, machine) for op in inside):
        return False
    values, seen = [condition], {condition}
    for value in values:
        op = value.owner
        if not isinstance(op, Operation):
            if op.parent_op() in inside:
                return False
        elif op not in inside or is_constant_op(op):
            continue
        elif isinstance(op, classical.LoadOp):
            # A variable that was passed in may have another name here.
            users = (use.operation for use in op.variable.uses if use.operation in inside)
            if not isinstance(op.variable.owner, classical.VariableOp) or op.variable.owner in inside:
                return False
            if not all(isinstance(user, classical.LoadOp) for user in users):
                return False
        elif primitive_of(op) is not None:
            values += (operand for operand in operands_of(op) if operand not in seen)
            seen.update(operands_of(op))
        else:
            return False
    return True


def _position(machine: InterpreterState) -> list[Any]:
    return [(frame.owner, frame.next_op, frame.iterations) for frame in machine.frames]


def _all_values(machine: InterpreterState) -> dict[Any, Any]:
    contents: dict[Any, Any] = dict(machine.cells)
    for values in {id(frame.values): frame.values for frame in machine.frames}.values():
        contents.update(values)
    return contents


def _value_of(machine: InterpreterState, cell: Any) -> Any:
    if cell == QUBITS:
        return state_of_qubits(machine.world)
    holders: list[dict[Any, Any]] = [machine.cells, *(frame.values for frame in reversed(machine.frames))]
    return next((comparable(machine.world, values[cell]) for values in holders if cell in values), None)


def _record_data_flow(
    watch: Watch[Loop], machine: InterpreterState, op: Operation, values: dict[SSAValue, Any]
) -> None:
    operands = operands_of(op)
    if isinstance(op, classical.LoadOp):
        watch.flow([*operands, values[op.variable]], op.results)
    elif isinstance(op, classical.StoreOp):
        watch.flow(operands, [values[op.variable]])
    elif isinstance(op, classical.VariableOp):
        watch.flow((), [op.result, values[op.result]])
    elif isinstance(op, qasm.GateOp | qasm.MeasureOp | qasm.ResetOp):
        watch.flow([QUBITS, *operands], [QUBITS, *op.results])
    elif isinstance(op, classical.CallOp):
        watch.flow([OUTSIDE], op.results)
    elif op.name == "func.call" and symbol_of(op) in machine.recursive:
        # The calls of a recursive function would share their cells here, so no repetition can be proved.
        watch.decide([OUTSIDE])
    elif op.regions or op.name.startswith("func.") or isinstance(op, Terminator | classical.ConditionOp):
        # The values passed to a block count as decisions, so they need not be tracked further.
        watch.decide(operands)
    else:
        watch.flow(operands, op.results)


class GateWatcher(Watcher[Loop]):
    def observe(self, machine: InterpreterState, op: Operation, values: dict[SSAValue, Any]) -> None:
        """Observe an op that has just run, with the values of its call, and raise if the shot can never end."""
        if self.is_over(machine.executed):
            return
        if self.watch is not None:
            _record_data_flow(self.watch, machine, op, values)
        if not isinstance(op, classical.ConditionOp) or not isinstance(loop := op.parent_op(), classical.WhileOp):
            return
        if machine.frames[-1].owner is not loop:
            return
        here = len(machine.frames), loop
        if (watch := self.watch) is None:
            contents = {cell: comparable(machine.world, value) for cell, value in _all_values(machine).items()}
            self.watch = Watch[Loop](_position(machine), contents | {QUBITS: state_of_qubits(machine.world)}, here)
            return
        if here[0] < watch.loop[0]:
            watch.loop = here
        if loop not in watch.tried and _never_exits(loop, op.condition, machine):
            raise error_at(loop, ENDLESS)
        watch.tried.add(loop)
        if _position(machine) == watch.position and watch.repeats(partial(_value_of, machine)):
            raise error_at(watch.loop[1], ENDLESS)
