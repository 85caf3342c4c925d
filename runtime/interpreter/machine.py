"""The reference interpreter: it runs gate-level IR as it stands, with ideal gates and no notion of time."""

import copy
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.control import Terminator
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.classical.types import first_unsupported
from qstrata.dialects.ir.fast_ir import ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, place_of, text_of
from qstrata.dialects.ir.traits import declared_matrix
from qstrata.dialects.ir.values import (
    Constant,
    arguments_of,
    can_fail,
    constant_of,
    function_of_op,
    is_constant_op,
    primitive_of,
    zero_of,
)
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.qasm.gates import SAME_QUBIT_TWICE
from qstrata.dialects.semantics.arithmetic import checked_index, wrap
from qstrata.dialects.semantics.durations import ONE_SECOND, Duration, UnknownRatio
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.dialects.semantics.matrices import Matrix
from qstrata.runtime.host.externs import Externs, bind_extern
from qstrata.runtime.host.values import Declared, bind_inputs
from qstrata.runtime.interpreter.endless_loops import GateWatcher
from qstrata.runtime.interpreter.gate_actions import GateActions, counted
from qstrata.runtime.interpreter.stack import Cell, StackFrame
from qstrata.runtime.simulation.world import World
from qstrata.target.embedding import has_target, target_of
from qstrata.transforms.analysis.call_graph import functions_of, recursive_among, symbol_of
from qstrata.transforms.analysis.stretch_flow import values_from

_NO_EFFECT = (
    *(qasm.BarrierOp, qasm.DefineOp, qasm.OpaqueOp, qasm.PragmaOp, timing.WaitOp, timing.NopOp, timing.SyncOp),
    *(classical.ExternOp, pulse.CalibrationOp, pulse.DeclareFrameOp),
)


class Interpreter:
    def __init__(
        self,
        module: ModuleOp,
        inputs: Mapping[str, Any],
        externs: Externs,
        lengths: Mapping[Attribute, Duration] | None = None,
    ) -> None:
        """`lengths` maps the location of each `durationof` to its value. A missing one counts as zero."""
        ops = ops_under(module.body.block)
        self.limits, self.lengths = limits_of(module), lengths or {}
        functions = functions_of(module)
        self.recursive = recursive_among(functions)
        self.untimed = values_from(module, (timing.StretchOp, timing.DurationOfOp, timing.BoxLengthOp))
        dt = target_of(module).dt if has_target(module) else math.nan
        self.symbols = {symbol_of(op): op for op in ops_in(module.body.block) if "sym_name" in op.properties}
        self.actions = GateActions(self.symbols, self.limits)
        virtual = (op for op in ops if isinstance(op, qasm.QubitOp))
        self.qubits = {op: -1 - number for number, op in enumerate(virtual)}
        given = [op for op in ops if isinstance(op, classical.InputOp)]
        values = bind_inputs([_declared(op, op.label, op.source_type) for op in given], inputs, place_of(module), dt)
        self.inputs = dict(zip(given, values, strict=True))
        called = {symbol_of(op) for op in ops if isinstance(op, classical.CallOp)}
        self.externs = {
            name: bind_extern(_declared(op, op.linked_name, op.gives, *op.takes), externs)
            for name, op in self.symbols.items()
            if isinstance(op, classical.ExternOp) and name in called
        }
        self.variables = {text_of(op.label): op for op in ops if isinstance(op, classical.VariableOp) and op.output}
        declared = [_declared(op, op.label, op.output) for op in self.variables.values()]
        declared += (_declared(op, op.label, op.source_type) for op in ops if isinstance(op, classical.OutputOp))
        self.outputs = list({entry.name: entry for entry in declared}.values())
        self.steps: dict[Operation, Callable[[Interpreter, StackFrame], None]] = {}
        self.world = World(self.limits)
        self.cells: dict[Cell, Any] = {}
        self.frames = [StackFrame(module.body.block, module, {})]
        self.written: dict[str, Any] = {}
        self.executed, self.budget = 0, self.limits.instructions + len(ops)
        self.watcher = GateWatcher()
        ends = (op for op in ops if isinstance(op, classical.EndOp))
        self.can_end_in_a_call = any(function.is_ancestor(end) for end in ends for function in functions.values())

    def copy(self) -> Self:
        other = copy.copy(self)
        other.world, other.written, other.cells = self.world.copy(), dict(self.written), dict(self.cells)
        other.watcher = self.watcher.copy()
        copies: dict[int, dict[SSAValue, Any]] = {}
        other.frames = list(map(copy.copy, self.frames))
        for frame in other.frames:
            if id(frame.values) not in copies:
                copies[id(frame.values)] = dict(frame.values)
            frame.values = copies[id(frame.values)]
        return other

    def advance(self) -> list[Any]:
        while self.frames and (op := (frame := self.frames[-1]).next_op) is not None:
            try:
                self.executed += 1
                if self.executed > self.budget:
                    raise ExecutionError(self.limits.too_long())
                (self.steps.get(op) or self.steps.setdefault(op, _step_for(op)))(self, frame)
            except ExecutionError as error:
                raise error_at(op, str(error)) from None
            except UnknownRatio:
                raise error_at(op, "a duration in dt needs a target to be compared with one in seconds") from None
            # An op that must be retried raises before this line. After a jump, `frame` is no longer on the stack.
            frame.next_op = op.next_op
            if self.executed >= self.watcher.due:
                self.watcher.observe(self, op, frame.values)
        return [self._final_value(output) for output in self.outputs]

    def _final_value(self, output: Declared) -> Any:
        variable = self.variables.get(output.name)
        value = self.cells.get((variable, 0), 0) if variable else self.written.get(output.name, 0)
        if output.type.kind != "duration" or variable is None or not value:
            return value
        try:
            return self.world.compute(Duration.ratio, [value, ONE_SECOND], False)
        except UnknownRatio:
            raise error_at(variable, "a duration in dt needs a target to be given in seconds") from None

    def enter(
        self, block: Block, owner: Operation, values: dict[SSAValue, Any], *given: Any, iterations: range = range(0)
    ) -> None:
        values.update(zip(block.args, given, strict=True))
        self.frames.append(StackFrame(block, owner, values, iterations))

    def next_iteration(
        self, loop: Operation, values: dict[SSAValue, Any], iterations: range, carried: list[Any]
    ) -> None:
        if isinstance(loop, classical.WhileOp):
            self.enter(loop.test.block, loop, values, *carried)
        elif iterations:
            self.enter(
                loop.regions[0].block, loop, values, wrap(iterations[0], 64), *carried, iterations=iterations[1:]
            )
        else:
            values.update(zip(loop.results, carried, strict=True))

    def leave(self, op: Operation, passed: list[Any]) -> None:
        """Execute a terminator: leave its block, and pass its operands to where control goes next."""
        continues = not isinstance(op, classical.ConditionOp) or self.world.decided(passed.pop(0))
        if isinstance(op, classical.EndOp):
            self.frames.clear()
            return
        frame = self.frames.pop()
        is_return = isinstance(op, classical.ReturnOp)
        leaves_loop = isinstance(op, classical.BreakOp | classical.ContinueOp)
        while (is_return and frame.owner.name != "func.call") or (leaves_loop and not _is_loop(frame.owner)):
            frame = self.frames.pop()
        owner = frame.owner
        if not _is_loop(owner) or not continues or isinstance(op, classical.BreakOp):
            self.frames[-1].values.update(zip(owner.results, passed, strict=True))
        elif isinstance(owner, classical.WhileOp) and isinstance(op, classical.ConditionOp):
            self.enter(owner.body.block, owner, frame.values, *passed)
        else:
            self.next_iteration(owner, frame.values, frame.iterations, passed)

    def apply_gate(self, op: qasm.GateOp, operands: list[Any]) -> None:
        operands = list(map(self.world.decided, operands))
        for qubit in operands[op.call.run_time_operands :]:
            self.world.release(qubit)
        for kind, count in op.call.modifiers[:1]:
            ancillas = operands[op.call.run_time_operands :][: int(count or 0)] if kind == qasm.ANCILLA else []
            if any(self.world.state.chance_of_one(qubit) > 1e-9 for qubit in ancillas):
                raise ExecutionError("an ancilla of this gate is not in |0⟩")
        for action in self.actions.of(op.call, operands):
            self.world.state.apply(action.matrix, action.targets, action.controls)

    def apply_matrix(self, matrix: Matrix, qubits: list[Any]) -> None:
        qubits = list(map(self.world.decided, qubits))
        if len(set(qubits)) < len(qubits):
            raise ExecutionError(SAME_QUBIT_TWICE)
        for qubit in qubits:
            self.world.release(qubit)
        self.world.state.apply(matrix, tuple(reversed(qubits)), ())

    def measure(self, qubit: int) -> Any:
        reading = self.world.reading()
        self.world.measure(qubit, reading)
        return reading

    def reset(self, qubit: int) -> None:
        state = self.world.state
        if state.is_entangled(qubit):
            self.world.measure(qubit)
        self.world.release(qubit)
        state.collapse(qubit, 0)

    def branch(self, op: classical.IfOp | classical.SwitchOp, frame: StackFrame, value: Any) -> None:
        value = self.world.decided(value)
        labels = op.labels if isinstance(op, classical.SwitchOp) else [[1]]
        # The last region is the `else` or the `default`.
        taken = next((index for index, case in enumerate(labels) if value in case), -1)
        self.enter(op.regions[taken].block, op, frame.values)

    def call_extern(self, op: Operation, frame: StackFrame, operands: list[Any]) -> None:
        arguments = list(map(self.world.decided, operands))
        answers = self.world.call(partial(self.externs[symbol_of(op)], arguments, partial(place_of, op)))
        frame.values.update(zip(reversed(op.results), reversed(answers), strict=False))

    def _calls(self) -> list[Operation]:
        return [frame.owner for frame in self.frames if frame.owner.name == "func.call"]

    def new_variable(self, op: classical.VariableOp) -> Cell:
        cell = op, len(self._calls())
        self.cells[cell] = zero_of(op.result.type.element).value
        return cell

    def delay(self, op: timing.DelayOp, duration: Any) -> None:
        if op.duration in self.untimed:
            return
        known = self.world.decided(duration)
        if known.seconds < 0 and known.samples <= 0:
            raise ExecutionError(f"a delay of {known} is negative")

    def call(self, op: Operation, operands: list[Any]) -> None:
        if sum(symbol_of(call) in self.recursive for call in (*self._calls(), op)) > self.limits.recursion:
            raise ExecutionError(self.limits.too_deep())
        if not (body := self.symbols[symbol_of(op)].regions[0]).blocks:
            raise ExecutionError("this function has no body")
        self.enter(body.blocks[0], op, {}, *operands)

    def check(self, op: classical.AssertOp, condition: Any) -> None:
        if not self.world.decided(condition):
            raise ExecutionError(text_of(op.message))


def _is_loop(op: Operation) -> bool:
    return isinstance(op, classical.ForOp | classical.WhileOp)


def _declared(op: Operation, name: StringAttr, *types: StringAttr | None) -> Declared:
    return Declared(text_of(name), [None if type_ is None else source_type_of(type_) for type_ in types], place_of(op))


Action = Callable[[Interpreter, StackFrame, list[Any]], Any]


def _action_for(op: Operation) -> Action:
    """Return the function that executes an op on the values of its operands.

    For an op with no region, that function returns the op's result.
    """
    is_arithmetic = op.dialect_name() in ("arith", "math")
    if is_arithmetic and (type_ := first_unsupported((*op.operand_types, *op.result_types))) is not None:
        raise ExecutionError(f"the reference interpreter has no values of type {type_}")
    if (primitive := primitive_of(op)) is not None:
        function, may_fail = function_of_op(op, primitive), can_fail(op) or primitive == "ratio"
        return lambda machine, _, given: machine.world.compute(function, given, may_fail)
    if is_constant_op(op) and (known := constant_of(op.results[0])) is not None:
        return lambda *_: known.value
    match op:
        case qasm.GateOp():
            return lambda machine, _, given: machine.apply_gate(op, given)
        case qasm.MeasureOp():
            return lambda machine, _, given: machine.measure(given[0])
        case qasm.ResetOp():
            return lambda machine, _, given: machine.reset(given[0])
        case qasm.QubitOp():
            return lambda machine, *_: machine.qubits[op]
        case qasm.PhysicalOp():
            return lambda *_: op.index.data
        case qasm.RegisterOp():
            return lambda _, __, given: given
        case qasm.SelectOp():
            return lambda machine, _, given: given[0][checked_index(machine.world.decided(given[1]), len(given[0]))]
        case classical.VariableOp():
            return lambda machine, *_: machine.new_variable(op)
        case timing.StretchOp():
            return lambda *_: Duration()
        case timing.DurationOfOp() | timing.BoxLengthOp():
            return lambda machine, *_: machine.lengths.get(op.location, Duration())
        case timing.DelayOp():
            return lambda machine, _, given: machine.delay(op, given[0])
        case classical.LoadOp():
            return lambda machine, _, given: machine.cells[given[0]]
        case classical.StoreOp():
            return lambda machine, _, given: machine.cells.__setitem__(given[1], given[0])
        case classical.InputOp():
            return lambda machine, *_: machine.inputs[op]
        case classical.OutputOp():
            return lambda machine, _, given: machine.written.__setitem__(text_of(op.label), given[0])
        case classical.AssertOp():
            return lambda machine, _, given: machine.check(op, given[0])
        case classical.CallOp():
            return lambda machine, frame, given: machine.call_extern(op, frame, given)
        case classical.IfOp() | classical.SwitchOp():
            return lambda machine, frame, given: machine.branch(op, frame, given[0])
        case classical.ForOp():
            return lambda m, frame, given: m.next_iteration(
                op, frame.values, counted(*map(m.world.decided, given[:3])), given[3:]
            )
        case classical.WhileOp():
            return lambda machine, frame, given: machine.next_iteration(op, frame.values, range(0), given)
        case timing.Enclosure():
            return lambda machine, frame, _: machine.enter(op.body.block, op, frame.values)
    if (matrix := declared_matrix(op)) is not None:
        qubits = [at for at, operand in enumerate(op.operands) if operand.type == qasm.QUBIT]
        return lambda machine, _, given: machine.apply_matrix(matrix, [given[at] for at in qubits])
    if op.name == "func.call":
        return lambda machine, _, given: machine.call(op, given)
    if isinstance(op, Terminator | classical.ConditionOp) or op.name == "func.return":
        return lambda machine, _, given: machine.leave(op, given)
    if isinstance(op, _NO_EFFECT) or op.name == "func.func":
        return lambda *_: None
    if op.dialect_name() == "pulse" and not isinstance(op, pulse.CallOp | pulse.SequenceOp):
        raise ExecutionError("pulses have no meaning at the level of gates; run the program as streams")
    raise ExecutionError(f"the reference interpreter runs gates, and cannot run {op.name}")


def _step_for(op: Operation) -> Callable[[Interpreter, StackFrame], None]:
    action, arguments = _action_for(op), arguments_of(op)
    sets_own_results = (op.regions and not isinstance(op, timing.DurationOfOp)) or "callee" in op.properties
    result = op.results[0] if op.results and not sets_own_results else None

    def step(machine: Interpreter, frame: StackFrame) -> None:
        values = frame.values
        value = action(machine, frame, [v.value if isinstance(v, Constant) else values[v] for v in arguments])
        if result is not None:
            values[result] = value

    return step
