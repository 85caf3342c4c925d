"""Branches, loops and boxes as labels and jumps, on one controller."""

from collections.abc import Sequence

from xdsl.ir import Operation

from qstrata.dialects import classical, timing
from qstrata.dialects.ir.fast_ir import blocks_of
from qstrata.dialects.ir.loops import trip_count
from qstrata.dialects.ir.rewriting import terminator_of
from qstrata.dialects.semantics.instructions import WORD_BITS, Argument
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.distribution import Way
from qstrata.transforms.codegen.controllers.resources import LABEL, Line, Resources


class ConstructWriter:
    def __init__(self, op: Operation, controller: int, resources: Resources) -> None:
        self.op, self.controller, self.resources = op, controller, resources
        self.lines: list[Line] = []

    def _emit(self, mnemonic: str, *arguments: Argument) -> None:
        self.lines.append((mnemonic, arguments, self.op.location))

    def _moves_from(self, feeder: Operation) -> dict[Argument, Argument]:
        distribution, argument = self.resources.distribution, self.resources.argument
        moves = {}
        for result, value in zip(reversed(self.op.results), reversed(feeder.operands), strict=False):
            if distribution.holds(result, self.controller) and distribution.way(result, self.controller) is Way.CARRIED:
                moves[argument(result, self.controller)] = argument(value, self.controller)
        return {register: source for register, source in reversed(moves.items()) if register != source}

    def _saved(self, source: Argument, moves: dict[Argument, Argument]) -> Argument:
        if source not in moves:
            return source
        self._emit("move", copy := self.resources.temporary(), source)
        return copy

    def _carry(self, feeder: Operation) -> None:
        """Write the carried registers, as if all at once."""
        moves = self._moves_from(feeder)
        for register, source in [(register, self._saved(source, moves)) for register, source in moves.items()]:
            self._emit("move", register, source)

    def _run(self, index: int, bodies: Sequence[list[Line]]) -> None:
        self.lines += bodies[index]
        self._carry(terminator_of(blocks_of(self.op)[index]))

    def write(self, bodies: Sequence[list[Line]]) -> list[Line]:
        if isinstance(self.op, classical.IfOp):
            self._write_branch(self.op, bodies)
        elif isinstance(self.op, classical.WhileOp):
            self._write_open_loop(self.op, bodies)
        elif isinstance(self.op, classical.ForOp):
            self._write_counted_loop(self.op, bodies)
        elif (
            timing.DEADLINE in self.op.attributes
            and self.controller != GLOBAL_CONTROLLER
            and (slot := timing.slot_of(self.op))
        ):
            self._emit("clock", start := self.resources.temporary())
            self._run(0, bodies)
            self._emit("wait_until", start, slot.duration)
        else:
            self._run(0, bodies)
        return self.lines

    def _write_branch(self, op: classical.IfOp, bodies: Sequence[list[Line]]) -> None:
        otherwise = self.resources.label("else")
        self._emit("branch_unless", self.resources.argument(op.condition, self.controller), otherwise)
        self._run(0, bodies)
        if not bodies[1] and not self._moves_from(terminator_of(op.otherwise.block)):
            self._emit(LABEL, otherwise)
            return
        self._emit("jump", join := self.resources.label("join"))
        self._emit(LABEL, otherwise)
        self._run(1, bodies)
        self._emit(LABEL, join)

    def _write_open_loop(self, op: classical.WhileOp, bodies: Sequence[list[Line]]) -> None:
        top, done, test = self.resources.label("while"), self.resources.label("done"), terminator_of(op.test.block)
        self._carry(op)
        self._emit(LABEL, top)
        self.lines += bodies[0]
        condition = self._saved(self.resources.argument(test.operands[0], self.controller), self._moves_from(test))
        self._carry(test)
        self._emit("branch_unless", condition, done)
        self._run(1, bodies)
        self._emit("jump", top)
        self._emit(LABEL, done)

    def _write_counted_loop(self, op: classical.ForOp, bodies: Sequence[list[Line]]) -> None:
        resources, counter = self.resources, op.body.block.args[0]
        top, left = resources.label("for"), resources.temporary()
        counts = self.controller == GLOBAL_CONTROLLER and resources.distribution.holds(counter, GLOBAL_CONTROLLER)
        self._carry(op)
        self._emit("move", left, trip_count(op) or 0)
        if counts:
            self._emit(
                "move", resources.argument(counter, GLOBAL_CONTROLLER), resources.argument(op.start, GLOBAL_CONTROLLER)
            )
        self._emit(LABEL, top)
        self._run(0, bodies)
        if counts:
            register = resources.argument(counter, GLOBAL_CONTROLLER)
            self._emit("add.64", register, register, resources.argument(op.step, GLOBAL_CONTROLLER))
        self._emit(f"sub.{WORD_BITS}", left, left, 1)
        self._emit("branch_if", left, top)
