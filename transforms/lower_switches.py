"""The lower-switches pass."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, Region
from xdsl.passes import ModulePass

from qstrata.dialects import classical
from qstrata.dialects.builder import FALSE, Builder
from qstrata.dialects.semantics import Constant, Value
from qstrata.transforms.support.rewriting import Pattern, Sweep


class SwitchToBranches(Pattern):
    """Split the cases in halves, so that the branches nest only logarithmically deep."""

    kinds = (classical.SwitchOp,)

    def rewrite(self, op: Operation) -> Sequence[Value] | None:
        assert isinstance(op, classical.SwitchOp)
        builder, value, types = Builder.in_front_of(op), op.operands[0], op.result_types
        labels, bodies = op.labels, [op.detach_region(region) for region in op.regions]
        if not labels:
            labels, bodies = [[]], [bodies[0].clone(), bodies[0]]

        def branch(into: Builder, first: int, last: int) -> Sequence[Value]:
            middle = (first + last + 1) // 2
            chosen: Value = FALSE
            for label in (label for case in labels[first:middle] for label in case):
                chosen = into.compute("or", chosen, into.compute("eq", value, Constant(label, value.type)))
            regions = [side(into, first, middle - 1), side(into, middle, last)]
            return into.create(classical.IfOp, [chosen], types, regions=regions).results

        def side(outer: Builder, first: int, last: int) -> Region:
            inner = outer.nested()
            return bodies[first] if first == last else inner.yielding(branch(inner, first, last))

        return branch(builder, 0, len(labels))


@dataclass(frozen=True)
class LowerSwitches(ModulePass):
    """Turn each switch into branches.

    Expects nothing. Leaves no `classical.switch`.

        classical.switch %v : i8 case [3] { A } default { B }    ->    classical.if (%v == 3) { A } else { B }
    """

    name = "lower-switches"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        Sweep([SwitchToBranches()]).run(op.body.block)
