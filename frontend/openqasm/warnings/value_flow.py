"""Abstract interpretation of a program's IR: the range of each integer, and the inexact quotients in each value.

Loops are followed iteration by iteration, and calls one by one, for a fixed amount of work. After that, each loop and
subroutine keeps one state that only grows (Cousot and Cousot's widening, 1977), so the rest takes polynomial time.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from xdsl.dialects.builtin import IntegerType, SymbolRefAttr
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.dialects import classical, pulse, qasm
from qstrata.dialects.classical.types import BitsType, width_of
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import fold
from qstrata.dialects.ir.values import Constant, Value, arguments_of, constant_of, defined_by, primitive_of
from qstrata.dialects.semantics.arithmetic import signed, split_word, wrap
from qstrata.dialects.semantics.errors import ExecutionError
from qstrata.frontend.openqasm.warnings.integer_ranges import Range, divides_exactly, range_of
from qstrata.frontend.openqasm.warnings.quotients import Quotient, Quotients, Truncated, quotient_carriers

_MOST_EXACT_STEPS = 10_000
_MOST_EXACT_ITERATIONS = 128
_DEEPEST_CALL = 32
_OPPOSITE = {"lt": "ge", "ge": "lt", "gt": "le", "le": "gt", "eq": "ne", "ne": "eq"}
_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}


class Fact(NamedTuple):
    """What is known of a value, or of every element of an array. The range of anything but an integer is 0."""

    range: Range
    quotients: frozenset[Quotient] = frozenset()

    def joined(self, other: "Fact") -> "Fact":
        return self if self is other else Fact(self.range.joined(other.range), self.quotients | other.quotients)


State = dict[SSAValue, Fact]
"""The fact of each variable. Unreachable code has None instead of a state."""
_ZERO = Fact(Range(0, 0, 0))


def _bits_of(type_: Attribute) -> int:
    while isinstance(type_, classical.RefType | classical.ArrayType):
        type_ = type_.element
    return width_of(type_) if isinstance(type_, IntegerType | BitsType | classical.AngleType) else 0


def _unknown(value: SSAValue, quotients: frozenset[Quotient] = frozenset()) -> Fact:
    return Fact(Range.whole(_bits_of(value.type)), quotients)


def _of_constant(constant: Constant) -> Fact:
    quotients = constant.quotients if isinstance(constant, Truncated) else frozenset()
    if not (width := _bits_of(constant.type)):
        return Fact(_ZERO.range, quotients)
    count = constant.type.count.data if isinstance(constant.type, classical.ArrayType) else 1
    elements = split_word(constant.value, width, count) if count > 1 else [constant.value]
    # Both the signed and the unsigned range are sound. The tighter one is likelier to be what the program means.
    readings = Range.of(signed(element, width) for element in elements), Range.of(elements)
    return Fact(min(readings, key=lambda found: found.high - found.low), quotients)


def _joined(states: Iterable[State | None]) -> State | None:
    reached = [state for state in states if state is not None]
    for state in reached[1:]:
        for variable, fact in state.items():
            reached[0][variable] = reached[0].get(variable, fact).joined(fact)
    return reached[0] if reached else None


def _widened(old: State, new: State) -> State:
    grown = dict(old)
    for variable, fact in new.items():
        if (known := old.get(variable, fact)) != fact:
            fact = Fact(known.range.widened(fact.range, _bits_of(variable.type)), known.quotients | fact.quotients)
        grown[variable] = fact
    return grown


@dataclass
class _Exits:
    """The states that leave a loop or a subroutine early, and what the subroutine returns."""

    breaks: list[State | None] = field(default_factory=list)
    continues: list[State | None] = field(default_factory=list)
    returns: list[State | None] = field(default_factory=list)
    returned: list[Fact] = field(default_factory=list)


class ValueFlow:
    """`observe` is called with each value that an op gives, every time that the op is reached."""

    def __init__(self, top: Block, quotients: Quotients, observe: Callable[[SSAValue], None]) -> None:
        self.top, self.quotients, self.observe = top, quotients, observe
        self.facts: State = {}
        self.reaching: dict[SSAValue, frozenset[Quotient]] = {}
        """The quotients that a value, or a variable, has on any path."""
        self.steps = 0
        self.exits = _Exits()
        self.functions = {op.properties["sym_name"]: op for op in top.ops if op.name == "func.func"}
        self.shared = {op.attributes[pulse.SHARED]: op.results[0] for op in top.ops if pulse.SHARED in op.attributes}
        self.entry_states: dict[Operation, State] = {}
        self.summaries: dict[Operation, tuple[Fact | None, State]] = {}
        self.calls: list[Operation] = []

    def run(self) -> None:
        self._run_block(self.top, {})
        given: dict[SSAValue, frozenset[Quotient]] = {}
        for value, argument in self.quotients.passed:
            found = _of_constant(value).quotients if isinstance(value, Constant) else self.reaching.get(value)
            given[argument] = given.get(argument, frozenset()).union(found or ())
        # Callers stand after what they call, so going backwards leaves only subroutines that nothing has called.
        for op in reversed(fast_ir.ops_in(self.top)):
            is_uncalled = op.name == "func.func" and op not in self.summaries
            if is_uncalled or isinstance(op, qasm.DefineOp | pulse.CalibrationOp):
                arguments = op.regions[0].block.args
                self._run_routine(op, {arg: _unknown(arg, given.get(arg, frozenset())) for arg in arguments})

    def fact(self, value: Value) -> Fact:
        return _of_constant(value) if isinstance(value, Constant) else self.facts.get(value) or _unknown(value)

    def _note_reach(self, value: SSAValue, fact: Fact) -> None:
        if fact.quotients:
            self.reaching[value] = self.reaching.get(value, frozenset()) | fact.quotients

    def _define(self, value: SSAValue, fact: Fact) -> None:
        if value in self.quotients.rounded:
            fact = Fact(fact.range)
        elif value in self.quotients.inherited:
            fact = Fact(fact.range, fact.quotients | self.quotients.inherited[value])
        self.facts[value] = fact
        self._note_reach(value, fact)
        self.observe(value)

    def _computed(self, op: Operation, primitive: str) -> Fact:
        arguments, result = arguments_of(op), op.results[0]
        facts = [self.fact(argument) for argument in arguments]
        quotients = frozenset[Quotient]().union(*(fact.quotients for fact in quotient_carriers(primitive, facts)))
        ranges, widths = [fact.range for fact in facts], [_bits_of(argument.type) for argument in arguments]
        if (division := self.quotients.divisions.get(result)) is not None:
            if not divides_exactly(*(given.read_as(widths[0], primitive == "sdiv") for given in ranges)):
                quotients |= {division}
        if primitive in ("get_element", "set_element"):
            return Fact(ranges[0] if primitive == "get_element" else ranges[0].joined(ranges[1]), quotients)
        if not (width := _bits_of(result.type)) or not all(widths):
            return _unknown(result, quotients)
        if all(given.single is not None for given in ranges) and not isinstance(result.type, classical.ArrayType):
            operands = [
                Constant(wrap(given.low, bits), argument.type)
                for given, bits, argument in zip(ranges, widths, arguments, strict=True)
            ]
            try:
                known = fold(primitive, operands, result.type)
            except ExecutionError:
                known = None
            return Fact(_of_constant(known).range, quotients) if known else _unknown(result, quotients)
        return Fact(range_of(primitive, ranges, widths, width), quotients)

    def _run_block(self, block: Block, state: State | None) -> State | None:
        for op in block.ops:
            if state is None:
                break
            self.steps += block is not self.top
            if type(op) is not qasm.GateOp:
                state = self._run_op(op, state)
        return state

    def _run_op(self, op: Operation, state: State) -> State | None:
        if isinstance(op, classical.LoadOp):
            self._define(op.result, state.get(op.variable) or _unknown(op.variable))
        elif isinstance(op, classical.StoreOp):
            state[op.variable] = self.fact(op.value)
            self._note_reach(op.variable, state[op.variable])
        elif isinstance(op, classical.VariableOp):
            state[op.result] = _ZERO
        elif isinstance(op, pulse.SharedOp):
            variable = self.shared.get(op.label, op.result)
            self._define(op.result, _unknown(op.result, self.reaching.get(variable, frozenset())))
        elif op.name == "func.call":
            self._call(op, state)
        elif op.regions:
            return self._run_region_op(op, state)
        elif primitive := primitive_of(op):
            self._define(op.results[0], self._computed(op, primitive))
        elif op.results:
            for result in op.results:
                known = constant_of(result)
                self._define(result, _unknown(result) if known is None else _of_constant(known))
        else:
            return self._after_exit(op, state)
        return state

    def _after_exit(self, op: Operation, state: State) -> State | None:
        if isinstance(op, classical.BreakOp | classical.ContinueOp):
            (self.exits.breaks if isinstance(op, classical.BreakOp) else self.exits.continues).append(state)
        elif isinstance(op, classical.ReturnOp) or op.name == "func.return":
            self.exits.returns.append(state)
            self.exits.returned += map(self.fact, op.operands)
        elif not isinstance(op, classical.EndOp):
            return state
        return None

    def _run_region_op(self, op: Operation, state: State) -> State | None:
        if op.name == "func.func" or isinstance(op, qasm.DefineOp | pulse.CalibrationOp):
            return state
        if isinstance(op, classical.ForOp | classical.WhileOp):
            after = self._run_loop(op, state)
        elif isinstance(op, classical.IfOp):
            sides = zip(fast_ir.blocks_of(op), (True, False), strict=True)
            after = _joined(self._run_block(side, self._assuming(op.condition, holds, state)) for side, holds in sides)
        else:
            after = _joined(self._run_block(block, dict(state)) for block in fast_ir.blocks_of(op))
        for position, result in enumerate(op.results):
            ends = [block.last_op for block in fast_ir.blocks_of(op)]
            yielded = [self.fact(end.operands[position]) for end in ends if end and position < len(end.operands)]
            self._define(result, _unknown(result, frozenset[Quotient]().union(*(fact.quotients for fact in yielded))))
        return after

    def _assuming(self, condition: Value, holds: bool, state: State) -> State | None:
        """A copy of the state, narrowed by a comparison of variables with values or by `n % k == 0`."""
        if self.fact(condition).range.read_as(1, False).single == int(not holds):
            return None
        primitive, parts = defined_by(condition)
        if primitive == ("and" if holds else "or"):
            first = self._assuming(parts[0], holds, state)
            return None if first is None else self._assuming(parts[1], holds, first)
        if primitive == "xor" and (flip := constant_of(parts[1])) is not None:
            return self._assuming(parts[0], holds != bool(flip.value), state)
        state = dict(state)
        if primitive and primitive[0] != "f" and (test := primitive[-2:]) in _OPPOSITE and len(primitive) < 4:
            test, is_signed = test if holds else _OPPOSITE[test], primitive[0] == "s"
            self._narrow(parts[0], test, parts[1], is_signed, state)
            self._narrow(parts[1], _MIRRORED[test], parts[0], is_signed, state)
        return state

    def _narrow(self, value: Value, test: str, other: Value, is_signed: bool, state: State) -> None:
        bound, stride = self.fact(other).range.read_as(_bits_of(other.type), is_signed), 0
        primitive, parts = defined_by(value)
        if primitive in ("srem", "urem") and (test, bound.single) == ("eq", 0):
            value, is_signed = parts[0], primitive == "srem"
            stride = abs(self.fact(parts[1]).range.read_as(_bits_of(value.type), is_signed).single or 1)
            primitive, parts = defined_by(value)
        if primitive == "zext" or (primitive == "sext" and is_signed):
            value, is_signed = parts[0], primitive == "sext"
        load = value.owner if isinstance(value, SSAValue) else None
        # A variable that a call in the condition has changed no longer holds what was compared.
        if not isinstance(load, classical.LoadOp) or state.get(load.variable) is not self.facts.get(load.result):
            return
        known = self.fact(value).range.read_as(_bits_of(value.type), is_signed)
        low, high = known.low, known.high
        if stride:
            known = known if known.common_factor % stride == 0 else Range(0, stride, stride)
        elif test != "ne":
            low = max(low, bound.low + (test == "gt")) if test in ("gt", "ge", "eq") else low
            high = min(high, bound.high - (test == "lt")) if test in ("lt", "le", "eq") else high
        state[load.variable] = Fact(known.between(low, high), state[load.variable].quotients)

    def _counter_of(self, loop: classical.ForOp) -> tuple[Range, range | None]:
        """The range of a loop's counter, and its values in order if they are known."""
        start, stop, step = (self.fact(bound).range.read_as(64, True) for bound in loop.operands[:3])
        if start.single is not None and stop.single is not None and step.single:
            values = range(start.low, stop.low + (1 if step.low > 0 else -1), step.low)
            return Range.of([*values[:2], *values[-1:]] or [start.low]), values
        in_step = start.joined(Range.of([start.low + step.common_factor]))
        low = start.low if step.low > 0 else min(start.low, stop.low)
        return in_step.between(low, start.high if step.high < 0 else max(start.high, stop.high)), None

    def _iterate(self, loop: classical.ForOp | classical.WhileOp, state: State | None) -> State | None:
        if isinstance(loop, classical.WhileOp):
            state, end = self._run_block(loop.test.block, state), loop.test.block.last_op
            if state is None or not isinstance(end, classical.ConditionOp):
                return None
            self.exits.breaks.append(self._assuming(end.condition, False, state))
            state = self._assuming(end.condition, True, state)
        self.exits.continues = []
        return _joined([self._run_block(loop.body.block, state), *self.exits.continues])

    def _run_loop(self, loop: classical.ForOp | classical.WhileOp, entry: State) -> State | None:
        outer, state = self.exits, _joined([entry])
        self.exits = exits = _Exits(returns=outer.returns, returned=outer.returned)
        counter, values = self._counter_of(loop) if isinstance(loop, classical.ForOp) else (None, None)
        is_short = counter is None or (values is not None and not values[_MOST_EXACT_ITERATIONS:])
        done = 0
        while state is not None and is_short and done < _MOST_EXACT_ITERATIONS and self.steps < _MOST_EXACT_STEPS:
            if values is not None and done == len(values):
                break
            if values is not None:
                self._define(loop.body.block.args[0], Fact(Range.of([values[done]])))
            before = dict(state)
            state = self._iterate(loop, state)
            done += 1
            is_short = values is not None or state != before
        if state is not None and (values is None or values[done:]):
            if counter is not None:
                self._define(loop.body.block.args[0], Fact(counter))
            state = self._fixed_point(loop, state)
        self.exits = outer
        return _joined([state if counter is not None else None, *exits.breaks])

    def _fixed_point(self, loop: classical.ForOp | classical.WhileOp, state: State) -> State:
        """A state that holds at the start of every further iteration."""
        if self.steps >= _MOST_EXACT_STEPS:
            state = _widened(self.entry_states.get(loop, state), state)
        while (grown := _widened(state, self._iterate(loop, dict(state)) or state)) != state:
            state = grown
        self.entry_states[loop] = state
        return dict(state)

    def _run_routine(self, routine: Operation, arguments: State) -> None:
        outer, self.exits = self.exits, _Exits()
        self.calls.append(routine)
        self.summaries.pop(routine, None)
        for argument, fact in arguments.items():
            self._define(argument, fact)
        self._run_block(routine.regions[0].block, dict(arguments))
        result = None
        for fact in self.exits.returned:
            result = fact if result is None else result.joined(fact)
        # A recursive call may have left a summary already, which holds for more arguments than these.
        self.summaries.setdefault(routine, (result, _joined(self.exits.returns) or {}))
        self.calls.pop()
        self.exits = outer

    def _call(self, call: Operation, state: State) -> None:
        callee = call.properties["callee"]
        assert isinstance(callee, SymbolRefAttr)
        function = self.functions[callee.root_reference]
        pairs = list(zip(function.regions[0].block.args, call.operands, strict=True))
        given = {argument: state.get(operand) or self.fact(operand) for argument, operand in pairs}
        known = self.entry_states.get(function)
        is_recursive = function in self.calls
        if known is not None and (is_recursive or self.steps >= _MOST_EXACT_STEPS):
            given = _widened(known, given)
        if given != known and len(self.calls) < _DEEPEST_CALL:
            # The caller may be the same subroutine, whose values must outlast this call.
            saved_facts = dict(self.facts) if is_recursive else {}
            self.entry_states[function] = given
            self._run_routine(function, given)
            self.facts.update(saved_facts)
        is_summarised = function in self.summaries and len(self.calls) < _DEEPEST_CALL
        result, after = self.summaries[function] if is_summarised else (None, {})
        for argument, operand in pairs:
            if operand in state:
                state[operand] = after.get(argument) or _unknown(operand, state[operand].quotients)
        for value in call.results:
            self._define(value, result or _unknown(value))
