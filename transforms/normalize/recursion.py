"""Inlining recursive subroutines, up to a depth limit.

An unconditional recursive call is inlined at once, so constants end the recursion where they can. Calls under a
run-time condition are inlined one level at a time, until a budget runs out.
"""

from xdsl.ir import Block, Operation

from qstrata.dialects.ir.builder import FALSE, Builder
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.fast_ir import operands_of, ops_under
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.ir.rewriting import hand_down_since, replace
from qstrata.dialects.ir.values import Value, zero_of
from qstrata.dialects.semantics.limits import Limits
from qstrata.transforms.analysis.call_graph import symbol_of

_SHARE_FOR_CONDITIONAL_CALLS = 100
"""Calls that may never run can use only one part in this many of the expansion limit."""


class _CallCloner(Cloner):
    def __init__(self, recursion: "Recursion", builder: Builder, depth: int) -> None:
        super().__init__()
        self.recursion, self.builder, self.depth = recursion, builder, depth

    def copy(self, op: Operation, builder: Builder) -> None:
        is_recursive = op.name == "func.call" and symbol_of(op) in self.recursion.bodies
        if is_recursive and builder is self.builder:
            arguments = [self.get(operand) for operand in operands_of(op)]
            self.bind(op.results, self.recursion.copy_call(op, arguments, builder, self.depth + 1))
            return
        super().copy(op, builder)
        if is_recursive and (copy := builder.block.last_op) is not None:
            self.recursion.waiting.append((copy, self.depth + 1))


class Recursion:
    def __init__(self, bodies: dict[str, Block], limits: Limits) -> None:
        self.bodies, self.limits = bodies, limits
        self.sizes = {name: len(ops_under(body)) for name, body in bodies.items()}
        self.waiting: list[tuple[Operation, int]] = []
        self.copied = 0
        self.has_failed = False
        """Whether the chain of calls being inlined has hit a run-time error, after which nothing in it matters."""

    def _fail_at_run_time(self, call: Operation, builder: Builder, message: str) -> list[Value]:
        if not self.has_failed:
            builder.location, self.has_failed = call.location, True
            builder.require(FALSE, message)
        return [zero_of(type_) for type_ in call.result_types]

    def copy_call(self, call: Operation, arguments: list[Value], builder: Builder, depth: int) -> list[Value]:
        name, limits = symbol_of(call), self.limits
        if depth > limits.recursion or self.has_failed:
            return self._fail_at_run_time(call, builder, limits.too_deep())
        self.copied += self.sizes[name]
        if self.copied > limits.expansion:
            raise error_at(call, limits.too_large("subroutines"))
        cloner = _CallCloner(self, builder, depth)
        cloner.bind(self.bodies[name].args, arguments)
        return cloner.copy_body(self.bodies[name], builder)

    def inline(self, first: Operation) -> None:
        level, budget = [(first, 1)], self.limits.expansion // _SHARE_FOR_CONDITIONAL_CALLS
        while level:
            for call, depth in level:
                builder, self.has_failed = Builder.in_front_of(call), False
                previous = call.prev_op
                if budget >= 0:
                    values = self.copy_call(call, list(operands_of(call)), builder, depth)
                else:
                    name, stated = unescape(symbol_of(call)), self.limits.stated("expansion")
                    message = f"calls of '{name}' on run-time values fit only {depth - 1} deep {stated}"
                    values = self._fail_at_run_time(call, builder, message)
                hand_down_since(previous, call)
                replace(call, values)
            level, self.waiting = self.waiting, []
            budget -= sum(self.sizes[symbol_of(call)] for call, _ in level)
