"""The lower-loops pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp, i1, i64

from qstrata.dialects import classical
from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.builder import TRUE, Builder, index_constant
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.loops import has_exits, is_counted, trip_count
from qstrata.dialects.ir.rewriting import Pattern, PatternPass, Rewritten
from qstrata.dialects.ir.values import Constant, Value
from qstrata.dialects.semantics.instructions import WORD_BITS


class ForToWhile(Pattern):
    """The loop carries a flag that says whether another iteration is due, so the counter cannot wrap around."""

    kinds = (classical.ForOp,)

    def rewrite(self, op: classical.ForOp) -> Rewritten:
        if is_counted(op):
            return None
        if has_exits(op):
            raise needs_pass(op, "this loop has exits", "lower-exits")
        builder, zero = Builder.in_front_of(op), index_constant(0)
        start, stop, step, *initial = operands_of(op)
        builder.require(builder.compute("ne", step, zero), "the step of a range cannot be zero")
        upward = builder.compute("sgt", step, zero)

        def oriented(up: Value, down: Value) -> Value:
            return builder.compute("select", upward, up, down)

        due = oriented(builder.compute("sle", start, stop), builder.compute("sge", start, stop))
        span = oriented(builder.compute("sub", stop, start), builder.compute("sub", start, stop))
        remaining = builder.compute("udiv", span, oriented(step, builder.compute("sub", zero, step)))
        if (iterations := trip_count(op)) is not None and not iterations >> WORD_BITS:
            # A count this narrow fits the local controllers, which then need no messages.
            remaining = builder.resize(remaining, WORD_BITS)
        types = [i1, remaining.type, i64, *op.result_types]
        test, body = builder.nested(types), builder.nested(types)
        test.create(classical.ConditionOp, [test.block.args[0], *test.block.args])
        _, left, counter, *carried = body.block.args
        for old, new in zip(op.body.block.args, [counter, *carried], strict=True):
            old.replace_all_uses_with(new)
        *ops, terminator = ops_in(op.body.block)
        fast_ir.move(ops, body.block)
        values = list[Value](operands_of(terminator))
        proceed = values.pop(0) if isinstance(terminator, classical.ConditionOp) else TRUE
        none_left, one = Constant(0, left.type), Constant(1, left.type)
        proceed = body.compute("and", proceed, body.compute("ne", left, none_left))
        counted = [proceed, body.compute("sub", left, one), body.compute("add", counter, step)]
        regions = [test.region(), body.yielding([*counted, *values])]
        return builder.create(classical.WhileOp, [due, remaining, start, *initial], types, regions=regions).results[3:]


@dataclass(frozen=True)
class LowerLoops(PatternPass):
    """Turn each `for` loop whose trip count is not known at compile time into a `while` loop.

    Expects exits to be lowered. Leaves only the `for` loops that are certain to run from 1 to 2**32 - 1 iterations,
    which each controller can count by itself.

        classical.for %i = 0 to %n step 1 { A }    ->    classical.while carry(%due, %left, %i) { ... } do { A }
    """

    name = "lower-loops"

    def patterns(self, module: ModuleOp) -> list[Pattern]:
        return [ForToWhile()]
